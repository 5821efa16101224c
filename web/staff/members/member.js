// One member: their details, and each card with its fees, loans and holds.

import { Action, Badge, Empty, Loaded, Notice, Page, Section, Table } from "../../shell/components.js";
import { date, today, words } from "../../shell/format.js";
import { Fragment, h, useState } from "../../shell/h.js";
import { useQuery } from "../../shell/hooks.js";
import { MutationForm, Outcome, REFUSALS, Titled, dotted, isolated } from "../parts.js";
import { StaffPage } from "../workplace.js";
import { Fees } from "./fees.js";
import { NewCardField, PersonFields, personInput } from "./fields.js";
import { PersonLink } from "./find.js";

const MEMBER = `query Member($id: ID!, $circulates: Boolean!) {
  node(id: $id) {
    ... on Person {
      id name givenName familyName birthDate email phones address
      pendingEmailChange { id }
      guardians { id name }
      wards { id name }
      likelyDuplicates(first: 5) { nodes { id name } }
      memberships {
        id cardNumber expiresOn category { name } library { id name }
        ... @include(if: $circulates) {
          balances { amount currency }
          ledger(first: 50) { nodes { id at kind amount currency note loan { item { instance { title } } } } }
          loans(isOpen: true, first: 100) { nodes { id dueAt status item { barcode instance { title } } } }
          holds(isOpen: true, first: 100) {
            nodes {
              id status position pickupLibrary { name }
              work { title } instance { title } wantedItem { instance { title } }
            }
          }
        }
      }
    }
  }
}`;

const RENEW_LOAN = `mutation RenewLoan($id: ID!, $overrideReason: String) {
  loanRenew(id: $id, overrideReason: $overrideReason) { dueAt ${REFUSALS} }
}`;
const RENEW_CARD = `mutation RenewCard($id: ID!) { membershipRenew(id: $id) { ${REFUSALS} } }`;
const REPLACE_CARD = `mutation ReplaceCard($id: ID!, $cardNumber: String) {
  cardReplace(membershipId: $id, cardNumber: $cardNumber) { ${REFUSALS} }
}`;
const GIVE_CARD = `mutation GiveCard($input: MembershipCreateInput!) { membershipCreate(input: $input) { ${REFUSALS} } }`;
const CORRECT = `mutation Correct($id: ID!, $input: PersonUpdateInput!) {
  personUpdate(id: $id, input: $input) { ${REFUSALS} }
}`;

const Folded = ({ summary, children, ...form }) =>
  h("details", h("summary", summary), h(MutationForm, { className: "form card fields", ...form }, children));

const People = ({ label, people }) =>
  people.length > 0 && h("p.row", `${label}:`, people.map((person) => h(PersonLink, { key: person.id, ...person })));

function Dealings({ card, here, tell }) {
  const loans = {
    Loan: ({ item }) => h(Titled, item.instance, item.barcode),
    Due: ({ dueAt, status }) =>
      h("span", date(dueAt, here.timeZone), " ", status === "OVERDUE" && h(Badge, { tone: "bad" }, "Overdue")),
    "": ({ id, item }) =>
      h(MutationForm, {
        mutation: RENEW_LOAN,
        variables: (values) => ({ id, ...values }),
        submit: "Renew",
        isPlain: true,
        mayOverride: here.can("OVERRIDE"),
        onDone: ({ dueAt }) => tell(`${isolated(item.instance.title)} is now due ${date(dueAt, here.timeZone)}.`),
      }),
  };
  const holds = {
    Hold: (hold) => h(Titled, hold.wantedItem?.instance ?? hold.instance ?? hold.work),
    Status: ({ status, position }) => dotted(words(status), position && `number ${position} in line`),
    "Pick up at": (hold) => h("bdi", hold.pickupLibrary.name),
  };
  return h(
    Fragment,
    h(Fees, { card, here, tell }),
    h(Table, { rows: card.loans.nodes, columns: loans, empty: "No loans" }),
    card.holds.nodes.length > 0 && h(Table, { rows: card.holds.nodes, columns: holds }),
  );
}

function Card({ card, here, tell }) {
  const { id, cardNumber, expiresOn, category, library } = card;
  const mayChange = here.can("MEMBERS") && library.id === here.id;
  const hasExpired = expiresOn && expiresOn < today(here.timeZone);
  const renew = { mutation: RENEW_CARD, variables: { id }, onDone: () => tell("The card is renewed.") };
  return h(
    Section,
    { title: `Card ${isolated(cardNumber)}`, actions: mayChange && expiresOn && h(Action, renew, "Renew the card") },
    h(
      ".stack",
      h(
        "p.row",
        dotted(library.name, category?.name),
        expiresOn && h(Badge, { tone: hasExpired ? "bad" : "good" }, hasExpired ? "Expired " : "Until ", date(expiresOn)),
      ),
      card.loans && h(Dealings, { card, here, tell }),
      mayChange &&
        h(
          Folded,
          {
            key: cardNumber,
            summary: "Replace a lost card",
            mutation: REPLACE_CARD,
            variables: (values) => ({ id, ...values }),
            submit: "Replace",
            onDone: () => tell("The card is replaced. The old number no longer works."),
          },
          h(NewCardField),
        ),
    ),
  );
}

function Changes({ person, here, tell }) {
  const correct = {
    summary: "Correct the details",
    mutation: CORRECT,
    variables: (values) => ({ id: person.id, input: personInput(values) }),
    submit: "Save",
    onDone: () => tell("Saved."),
  };
  const give = {
    summary: `Give a card of ${isolated(here.name)}`,
    mutation: GIVE_CARD,
    variables: (values) => ({ input: { personId: person.id, libraryId: here.id, ...values } }),
    submit: "Give the card",
    onDone: () => tell("The card is made."),
  };
  return h(
    Fragment,
    h(Folded, correct, h(PersonFields, { person })),
    !person.memberships.some((card) => card.library.id === here.id) && h(Folded, give, h(NewCardField)),
  );
}

export function Member({ params, here }) {
  const result = useQuery(MEMBER, { id: params.id, circulates: here.can("CIRCULATE") });
  const [outcome, setOutcome] = useState();
  function tell(text) {
    setOutcome({ text });
    result.reload();
  }
  return h(Loaded, { result }, ({ node: person }) => {
    if (!person?.id) return h(Page, { title: "Member" }, h(Empty, { title: "There is no such member here" }));
    const { name, birthDate, email, phones, address, likelyDuplicates } = person;
    return h(
      StaffPage,
      { title: name, kind: "Member", lead: dotted(birthDate && `Born ${date(birthDate)}`, email, ...phones, address) },
      h(Outcome, { outcome }),
      likelyDuplicates.nodes.length > 0 &&
        h(Notice, { tone: "warn" }, h(People, { label: "May be the same as", people: likelyDuplicates.nodes })),
      person.pendingEmailChange &&
        h(Notice, { tone: "warn" }, "A change of the e-mail address waits to be confirmed, under My account, Security."),
      h(People, { label: "Guardian", people: person.guardians }),
      h(People, { label: "Guardian of", people: person.wards }),
      here.can("MEMBERS") && h(Changes, { person, here, tell }),
      person.memberships.map((card) => h(Card, { key: card.id, card, here, tell })),
    );
  });
}
