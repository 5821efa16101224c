import { setToken } from "./api.js";
import { Errors, Field, Form, Page } from "./components.js";
import { h } from "./h.js";
import { useMutation, useShownQuery } from "./hooks.js";

const SIGN_IN = `mutation SignIn($login: String!, $password: String!) {
  signIn(login: $login, password: $password) { token userErrors { message } }
}`;

/** Shown in place of any page that needs a sign-in, so the address is kept. */
export function SignIn() {
  const { run, busy, errors } = useMutation(SIGN_IN, ({ token }) => setToken(token));
  useShownQuery(SIGN_IN);
  return h(
    ".narrow",
    h(
      Page,
      { title: "Sign in", lead: "Renew loans, place holds and book rooms." },
      h(
        Form,
        { onSubmit: run, className: "form card" },
        h(Field, { label: "Login", name: "login", required: true, autoComplete: "username" }),
        h(Field, {
          label: "Password",
          name: "password",
          type: "password",
          required: true,
          autoComplete: "current-password",
        }),
        h(Errors, { errors }),
        h("button.primary", { "aria-disabled": busy }, "Sign in"),
      ),
      h("p", "No card yet? ", h("a", { href: "#/join" }, "Apply for one"), "."),
    ),
  );
}
