// Applying for a card, and the way back after signing in.

import { Empty, Errors, Field, Form, Loaded, Notice, Page } from "../../shell/components.js";
import { h, useEffect, useState } from "../../shell/h.js";
import { useMutation, useQuery, useShownQuery } from "../../shell/hooks.js";
import { go } from "../../shell/router.js";
import { useSession } from "../../shell/session.js";

const AREAS = `query ServedRegions {
  libraries(first: 100, isBranch: true) { nodes { id name region { id name } servedRegions { id name } } }
  regions(first: 100) { nodes { id name } }
}`;
const APPLY =
  "mutation Apply($input: CardApplyInput!) { cardApply(input: $input) { reference userErrors { message } } }";

export function AfterSignIn({ query }) {
  const next = query.get("next");
  useEffect(() => go(`#${next && !/^\/(sign-in|join|$)/.test(next) ? next : "/account"}`, { replace: true }), []);
  return null;
}

function Application({ libraries, regions }) {
  const { viewer } = useSession();
  const [library, setLibrary] = useState(libraries[0]);
  const { run, busy, errors, done } = useMutation(APPLY);
  useShownQuery(APPLY);
  if (done) {
    const reference = h("p", "Your reference is ", h("strong", done.reference), ".");
    return h(Notice, { tone: "good" }, h("p", `Thank you. ${library.name} will look at your application.`), reference);
  }
  const options = (records) => records.map(({ id, name }) => [id, name]);
  const served = library.servedRegions.length ? library.servedRegions : library.region ? [library.region] : regions;
  const onChange = ({ target }) => setLibrary(libraries[target.selectedIndex]);
  const field = (label, name, autoComplete, more) => h(Field, { label, name, autoComplete, ...more });
  return h(
    Form,
    { className: "form card", onSubmit: (values) => run({ input: { ...values, personId: viewer?.id } }) },
    field("Given name", "givenName", "given-name", { required: true }),
    field("Family name", "familyName", "family-name"),
    field("Date of birth", "birthDate", "bday", { type: "date" }),
    field("Address", "address", "street-address", { type: "textarea", required: true }),
    h(Field, { label: "Library", name: "libraryId", options: options(libraries), onChange }),
    h(Field, { label: "I live in", name: "regionId", options: options(served), required: true }),
    field("E-mail", "email", "email", { type: "email" }),
    field("Phone", "phone", "tel", { type: "tel" }),
    !viewer &&
      field("Password", "password", "new-password", {
        type: "password",
        hint: "Choose one to use your account online.",
      }),
    h(Field, {
      label: "My card",
      name: "cardDelivery",
      options: [
        ["COLLECT", "I will collect it"],
        ["POST", "Post it to me"],
      ],
    }),
    h(Errors, { errors }),
    h("button.primary", { "aria-disabled": busy }, "Apply"),
  );
}

export function Join() {
  const form = ({ libraries, regions }) =>
    libraries.nodes.length
      ? h(Application, { libraries: libraries.nodes, regions: regions.nodes })
      : h(Empty, { title: "No library takes applications yet" });
  const head = { title: "Apply for a library card", lead: "Borrow, place holds and book rooms." };
  return h(".narrow", h(Page, head, h(Loaded, { result: useQuery(AREAS) }, form)));
}
