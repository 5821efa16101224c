// What a card owes, and taking a payment.

import { Field, Table } from "../../shell/components.js";
import { date, money, words } from "../../shell/format.js";
import { h, useState } from "../../shell/h.js";
import { MutationForm, REFUSALS, dotted, newKey } from "../parts.js";

const ENTRIES = {
  feePay: { label: "Payment", submit: "Take the payment", done: "Paid" },
  feeWaive: { label: "Waiver", submit: "Waive", done: "Waived" },
  feeCharge: { label: "Charge", submit: "Charge", done: "Charged" },
  feeRefund: { label: "Refund", submit: "Refund", done: "Refunded" },
};

/** Its key lasts until an entry is made, so sending again after a lost answer takes the money once. */
function Entry({ card, balance: { amount, currency }, here, tell }) {
  const [kind, setKind] = useState(amount > 0 ? "feePay" : amount < 0 ? "feeRefund" : "feeCharge");
  const [idempotencyKey, setKey] = useState(newKey);
  const fixed = { cardNumber: card.cardNumber, libraryId: here.id, currency, idempotencyKey };
  return h(
    MutationForm,
    {
      key: idempotencyKey,
      className: "form fields",
      mutation: `mutation Fee($input: FeeInput!) { ${kind}(input: $input) { ledgerEntry { amount currency } ${REFUSALS} } }`,
      variables: ({ amount, note }) => ({ input: { ...fixed, amount, note } }),
      submit: ENTRIES[kind].submit,
      onDone({ ledgerEntry }) {
        setKey(newKey());
        tell(`${ENTRIES[kind].done} ${money({ currency, amount: Math.abs(ledgerEntry.amount) })}.`);
      },
    },
    h(Field, {
      label: "Entry",
      options: Object.entries(ENTRIES).map(([name, { label }]) => [name, label]),
      value: kind,
      onChange: ({ target }) => setKind(target.value),
    }),
    h(Field, {
      label: `Amount in ${currency}`,
      name: "amount",
      type: "number",
      min: 0,
      step: "any",
      required: true,
      defaultValue: Number(amount) ? amount.replace("-", "") : "",
    }),
    h(Field, { label: "Note", name: "note" }),
  );
}

function standing({ amount, currency }) {
  if (!Number(amount)) return "Owes nothing";
  return `${amount > 0 ? "Owes" : "In credit by"} ${money({ currency, amount: Math.abs(amount) })}`;
}

export function Fees({ card, here, tell }) {
  const open = card.balances.filter(({ amount }) => Number(amount));
  const balances = open.length ? open : [{ amount: "0", currency: here.currency }];
  const columns = {
    Date: (entry) => date(entry.at, here.timeZone),
    Entry: (entry) => dotted(words(entry.kind), entry.loan?.item.instance.title, entry.note),
    Amount: money,
  };
  return h(
    ".stack",
    balances.map((balance) =>
      h(
        ".card.stack",
        { key: `${balance.currency} ${balance.amount}` },
        h("h3", standing(balance)),
        h(Entry, { card, balance, here, tell }),
      ),
    ),
    card.ledger.nodes.length > 0 &&
      h("details", h("summary", "Ledger"), h(Table, { rows: card.ledger.nodes, columns })),
  );
}
