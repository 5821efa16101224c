// Acting with a library card: the viewer's own, or a child's.

import { Field } from "../shell/components.js";
import { h } from "../shell/h.js";
import { signInHref } from "../shell/router.js";
import { useSession } from "../shell/session.js";

export function useCards() {
  const { viewer } = useSession();
  const people = viewer ? [viewer, ...viewer.wards] : [];
  return people.flatMap((person) => person.memberships.map((card) => ({ ...card, person })));
}

/** The form's `cardNumber`. It is asked for only if there is a choice. */
export function CardField(props) {
  const options = useCards().map(({ cardNumber, person }) => [cardNumber, `${person.name}, card ${cardNumber}`]);
  if (options.length === 1) return h("input", { type: "hidden", name: "cardNumber", value: options[0][0] });
  return h(Field, { label: "For", name: "cardNumber", options, ...props });
}

/** Its children if the viewer has a card, and otherwise the way to one. `to` ends "Sign in to …". */
export function WithCard({ to, children }) {
  const { viewer } = useSession();
  if (useCards().length) return children;
  return h(
    "p",
    h("a.button.primary", { href: viewer ? "#/join" : signInHref() }, `${viewer ? "Get a card" : "Sign in"} to ${to}`),
  );
}
