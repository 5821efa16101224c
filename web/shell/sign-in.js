import { setToken } from "./api.js";
import { Errors, Field, Form, Page } from "./components.js";
import { h, useEffect, useState } from "./h.js";
import { useMutation, useShownQuery } from "./hooks.js";

const SIGN_IN = `mutation SignIn($login: String!, $password: String!, $code: String) {
  signIn(login: $login, password: $password, code: $code) { token userErrors { code message } }
}`;

export const CodeField = (props) =>
  h(Field, {
    label: "Code",
    name: "code",
    hint: "From your authenticator app, or a recovery code",
    required: true,
    autoComplete: "one-time-code",
    ...props,
  });

const asksForCode = ({ code }) => code === "TOTP_REQUIRED";

/** Shown in place of any page that needs a sign-in, so the address is kept. */
export function SignIn() {
  const { run, busy, errors } = useMutation(SIGN_IN, ({ token }) => setToken(token));
  const [needsCode, setNeedsCode] = useState(false);
  useEffect(() => void (errors.some(asksForCode) && setNeedsCode(true)), [errors]);
  const onChange = () => setNeedsCode(false);
  useShownQuery(SIGN_IN);
  return h(
    ".narrow",
    h(
      Page,
      { title: "Sign in", lead: "Renew loans, place holds and book rooms." },
      h(
        Form,
        { onSubmit: run, className: "form card" },
        h(Field, { label: "Login", name: "login", required: true, autoComplete: "username", onChange }),
        h(Field, {
          label: "Password",
          name: "password",
          type: "password",
          required: true,
          autoComplete: "current-password",
        }),
        needsCode && h(CodeField, { autoFocus: true }),
        h(Errors, { errors: errors.filter((error) => !asksForCode(error)) }),
        h("button.primary", { "aria-disabled": busy }, "Sign in"),
      ),
      h("p", "No card yet? ", h("a", { href: "#/join" }, "Apply for one"), "."),
    ),
  );
}
