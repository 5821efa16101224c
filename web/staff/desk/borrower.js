// The member at the desk.

import { Loaded, Notice } from "../../shell/components.js";
import { count, date, money, today } from "../../shell/format.js";
import { Fragment, h, useEffect } from "../../shell/h.js";
import { useQuery } from "../../shell/hooks.js";
import { isolated } from "../parts.js";

const BORROWER = `query Borrower($number: String!) {
  membership(cardNumber: $number) {
    expiresOn isDebtor
    person { id }
    balances { amount currency }
    loans(isOpen: true) { totalCount }
    holds(isOpen: true, first: 100) { nodes { id status pickupLibrary { id } item { instance { title } } } }
  }
}`;

function Standing({ membership: { expiresOn, isDebtor, person, balances, loans, holds }, here }) {
  const ready = holds.nodes.filter((hold) => hold.status === "READY" && hold.pickupLibrary.id === here.id);
  const owed = balances.filter(({ amount }) => amount > 0);
  return h(
    Fragment,
    h("p", `${count(loans.totalCount, "loan")} · ${count(holds.nodes.length, "hold")}`),
    expiresOn && expiresOn < today(here.timeZone) && h(Notice, { tone: "bad" }, `The card expired on ${date(expiresOn)}`),
    isDebtor && h(Notice, { tone: "bad" }, "Has an overdue loan"),
    owed.length > 0 && h(Notice, { tone: "warn" }, `Owes ${owed.map(money).join(" and ")}`),
    ready.map(({ id, item }) => h(Notice, { key: id, tone: "good" }, `On the hold shelf: ${isolated(item.instance.title)}`)),
    h("p", h("a", { href: `#/staff/members/${person.id}` }, owed.length ? "Take a payment" : "Open the account")),
  );
}

/** It is read again when `version` changes. */
export function Borrower({ card, here, version, onFinish }) {
  const result = useQuery(BORROWER, { number: card.number }, { quiet: true });
  useEffect(() => void (version && (result.data || result.error) && result.reload()), [version]);
  return h(
    "aside.card",
    { "aria-label": "Member at the desk" },
    h("p.eyebrow", "Lending to card ", h("bdi", card.number)),
    card.name && h("h2", h("bdi", card.name)),
    h(Loaded, { result }, ({ membership }) =>
      membership ? h(Standing, { membership, here }) : h("p.muted", "This card's account is not kept here."),
    ),
    h("p", h("button", { onClick: onFinish }, "Finish ", h("kbd", "Esc"))),
  );
}
