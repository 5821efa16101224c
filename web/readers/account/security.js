// The e-mail address, and the authenticator app.

import { Action, Field, Notice, Section } from "../../shell/components.js";
import { dateTime } from "../../shell/format.js";
import { Fragment, h, useState } from "../../shell/h.js";
import { useSession } from "../../shell/session.js";
import { CodeField } from "../../shell/sign-in.js";
import { MutationForm, REFUSALS } from "../../staff/parts.js";

const CHANGE_EMAIL = `mutation ChangeEmail($id: ID!, $email: String, $password: String) {
  personUpdate(id: $id, input: {email: $email}, currentPassword: $password) { ${REFUSALS} }
}`;
const CONFIRM_EMAIL = `mutation ConfirmEmail($code: String!) { emailChangeConfirm(code: $code) { ${REFUSALS} } }`;
const CANCEL_EMAIL = `mutation CancelEmail($id: ID!) { emailChangeCancel(id: $id) { ${REFUSALS} } }`;
const ENROL = `mutation Enrol($password: String!) { totpEnrol(currentPassword: $password) { secret uri ${REFUSALS} } }`;
const CONFIRM_APP = `mutation ConfirmApp($code: String!) { totpConfirm(code: $code) { recoveryCodes ${REFUSALS} } }`;
const DISABLE = `mutation Disable($password: String!, $code: String!) {
  totpDisable(currentPassword: $password, code: $code) { ${REFUSALS} }
}`;

const PasswordField = () =>
  h(Field, { label: "Your password", name: "password", type: "password", required: true, autoComplete: "current-password" });

const form = (mutation, submit, onDone, ...fields) =>
  h(MutationForm, { key: submit, className: "form card", mutation, submit, onDone, variables: (it) => it }, ...fields);

function WaitingChange({ change: { id, newEmail, isMailed, expiresAt }, reload }) {
  const what = newEmail ? `The change to ${newEmail}` : "The removal of the address";
  const how = isMailed ? "Enter the code that was mailed to the old address, or save" : "Save";
  return h(
    Fragment,
    h(Notice, { tone: "warn" }, `${what} waits until ${dateTime(expiresAt)}. ${how} it again with your password.`),
    isMailed &&
      form(CONFIRM_EMAIL, "Confirm the change", reload, h(Field, { label: "Mailed code", name: "code", required: true })),
    h(Action, { mutation: CANCEL_EMAIL, variables: { id }, onDone: reload }, "Cancel the change"),
  );
}

function Email({ person: { id, email, pendingEmailChange }, reload }) {
  const variables = (values) => ({ id, ...values });
  return h(
    Section,
    { title: "E-mail address" },
    h(
      ".stack",
      h("p", { role: "status" }, email ? `Mail goes to ${email}.` : "There is no address."),
      pendingEmailChange && h(WaitingChange, { change: pendingEmailChange, reload }),
      h(
        MutationForm,
        { key: email, className: "form card", mutation: CHANGE_EMAIL, variables, submit: "Save", onDone: reload },
        h(Field, { label: "E-mail", name: "email", type: "email", defaultValue: email }),
        h(PasswordField),
      ),
    ),
  );
}

function Authenticator({ account, reload }) {
  const session = useSession();
  const [{ secret, uri, recoveryCodes }, setShown] = useState({});
  function changed(payload) {
    setShown(payload);
    reload();
    session.reload();
  }
  if (recoveryCodes)
    return h(
      Fragment,
      h(Notice, { tone: "good" }, "Keep these recovery codes. Each signs you in once, and they are not shown again."),
      h("ul.plain", recoveryCodes.map((code) => h("li", { key: code }, h("code", code)))),
    );
  if (account.hasTotp)
    return h(
      Fragment,
      h("p", `Signing in takes a code from your app. Recovery codes left: ${account.recoveryCodesLeft}.`),
      form(DISABLE, "Turn off", changed, h(PasswordField), h(CodeField)),
    );
  if (secret)
    return h(
      Fragment,
      h("p", "Type this key into your authenticator app, or ", h("a", { href: uri }, "open it there"), "."),
      h("p", h("code", secret.match(/.{4}/g).join(" "))),
      form(CONFIRM_APP, "Turn on", changed, h(CodeField, { hint: "The six digits that the app shows" })),
    );
  return h(
    Fragment,
    account.mustEnrolTotp && h(Notice, { tone: "warn" }, "The library requires this before you can work as staff."),
    form(ENROL, "Set up an app", setShown, h(PasswordField)),
  );
}

export const security = {
  label: "Security",
  isPersonal: true,
  query: `query Security($id: ID!) {
  node(id: $id) { ... on Person { id email pendingEmailChange { id newEmail isMailed expiresAt } } }
  viewer { id account { hasTotp mustEnrolTotp recoveryCodesLeft } }
}`,
  draw: ({ node: person, viewer, reload }) =>
    h(
      ".narrow",
      h(Email, { person, reload }),
      person.id === viewer.id &&
        viewer.account &&
        h(Section, { title: "Authenticator app" }, h(".stack", h(Authenticator, { account: viewer.account, reload }))),
    ),
};
