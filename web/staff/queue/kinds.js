// What can wait for a decision. `describe` gives a row's words, and `decisions` what can be done with it: a mutation,
// the `fields` to ask for first, if any, and the `variables` that their values give beside the row's id.

import { Field } from "../../shell/components.js";
import { count, date, dateTime, money, time, words } from "../../shell/format.js";
import { Fragment, h } from "../../shell/h.js";
import { GuardianField, NewCardField, guardianIds } from "../members/fields.js";
import { REFUSALS, dotted, newKey } from "../parts.js";
import { ModelDownload, OrderFields } from "./fields.js";

export const WAITING = `query Waiting(
  $library: ID!, $applications: Boolean!, $registrations: Boolean!, $bookings: Boolean!, $prints: Boolean!,
  $requests: Boolean!
) {
  applications: formSubmissions(libraryId: $library, status: PENDING, first: 25) @include(if: $applications) {
    totalCount
    nodes { id submittedAt form { name isCardApplication } person { name } answers { key label value region { name } } }
  }
  node(id: $library) {
    ... on Library {
      registrations: pendingRegistrations(first: 25) @include(if: $registrations) {
        totalCount
        nodes { id holderName event { title startsAt seatsLeft } }
      }
      bookings: pendingBookings(first: 25) @include(if: $bookings) {
        totalCount
        nodes { id holderName startsAt endsAt groupSize purpose room { name } equipment { name } librarian { name } }
      }
    }
  }
  prints: printJobs(libraryId: $library, statuses: [SUBMITTED, ACCEPTED, READY], first: 25) @include(if: $prints) {
    totalCount
    nodes { id status name holderName copies price currency filePath printer { name } }
  }
  requests: purchaseRequests(libraryId: $library, status: PENDING, first: 25) @include(if: $requests) {
    totalCount
    nodes { id title author isbn purpose holderName requestedAt work { id } }
  }
}`;

/** A mutation on one id, with further arguments given as {name: type}. */
function on(name, types = {}, selection = "") {
  const all = Object.entries({ id: "ID!", ...types });
  const [declared, passed] = [all.map(([key, type]) => `$${key}: ${type}`), all.map(([key]) => `${key}: $${key}`)];
  return `mutation Decide(${declared.join(", ")}) { ${name}(${passed.join(", ")}) { ${selection} ${REFUSALS} } }`;
}

const ORDER = `mutation Order($input: OrderCreateInput!, $overrideReason: String) {
  orderCreate(input: $input, overrideReason: $overrideReason) { ${REFUSALS} }
}`;

const reason = (required) => h(Field, { label: "Reason", name: "reason", required });
const NAMES = ["given_name", "patronymic", "family_name"];

const applications = {
  name: "applications",
  label: "Applications",
  permission: "MEMBERS",
  describe({ form, person, answers, submittedAt }, { timeZone }) {
    const isName = ({ key }) => form.isCardApplication && NAMES.includes(key);
    return {
      kind: form.name,
      title: answers.filter(isName).map((it) => it.value).join(" ") || person?.name,
      line: `Sent ${date(submittedAt, timeZone)}`,
      facts: answers.filter((it) => !isName(it)).map((it) => [it.label, it.region?.name ?? it.value]),
    };
  },
  decisions: ({ form }) => [
    {
      label: "Approve",
      mutation: on("formSubmissionApprove", { input: "FormSubmissionApproveInput" }, "membership { cardNumber }"),
      fields: form.isCardApplication && h(Fragment, h(NewCardField), h(GuardianField)),
      variables: (values) => ({ input: { cardNumber: values.cardNumber, guardianIds: guardianIds(values) } }),
      done: ({ membership }) => (membership ? `approved, with card ${membership.cardNumber}` : "approved"),
    },
    { label: "Reject", mutation: on("formSubmissionReject", { reason: "String!" }), fields: reason(true), done: () => "rejected" },
  ],
};

const registrations = {
  name: "registrations",
  label: "Registrations",
  permission: "EVENTS",
  describe: ({ holderName, event }, { timeZone }) => ({
    kind: "Event registration",
    title: event.title,
    line: dotted(holderName, dateTime(event.startsAt, timeZone), event.seatsLeft !== null && `${count(event.seatsLeft, "seat")} left`),
  }),
  decisions: () => [
    { label: "Confirm", mutation: on("registrationConfirm"), done: () => "confirmed" },
    { label: "Decline", mutation: on("registrationDecline"), confirm: "Really decline?", done: () => "declined" },
  ],
};

const bookings = {
  name: "bookings",
  label: "Bookings",
  permission: "BOOKINGS",
  describe: (it, { timeZone }) => ({
    kind: "Booking",
    title: (it.room ?? it.equipment ?? it.librarian)?.name,
    line: dotted(
      it.holderName,
      `${dateTime(it.startsAt, timeZone)} to ${time(it.endsAt, timeZone)}`,
      count(it.groupSize, "person", "people"),
    ),
    facts: [["Purpose", it.purpose]],
  }),
  decisions: () => [
    { label: "Approve", mutation: on("bookingApprove"), done: () => "approved" },
    { label: "Decline", mutation: on("bookingDecline"), confirm: "Really decline?", done: () => "declined" },
  ],
};

const amount = (label, name) => h(Field, { label, name, type: "number", min: 0, step: "any", required: true });
const PRINT_STEPS = {
  SUBMITTED: ({ currency }) => ({
    label: "Accept",
    mutation: on("printJobAccept", { price: "Decimal!" }),
    fields: amount(`Price in ${currency}`, "price"),
    done: () => "accepted",
  }),
  ACCEPTED: () => ({ label: "It is printed", mutation: on("printJobFinish"), done: () => "ready to pick up" }),
  READY: () => ({
    label: "Hand over",
    mutation: on("printJobCollect", { cardNumber: "String!", idempotencyKey: "String!" }),
    fields: h(Field, { label: "The member's card", name: "cardNumber", required: true }),
    variables: ({ cardNumber }) => ({ cardNumber, idempotencyKey: newKey() }),
    done: () => "handed over and charged",
  }),
};

const prints = {
  name: "prints",
  label: "3D jobs",
  permission: "PRINTING",
  describe: (it) => ({
    kind: `3D job · ${words(it.status)}`,
    title: it.name,
    line: dotted(it.holderName, it.printer.name, count(it.copies, "copy", "copies"), it.price && money({ ...it, amount: it.price })),
    extra: it.filePath && h(ModelDownload, it),
  }),
  decisions: (job) => [
    PRINT_STEPS[job.status](job),
    job.status !== "READY" && {
      label: "Reject",
      mutation: on("printJobReject", { reason: "String!" }),
      fields: reason(true),
      done: () => "rejected",
    },
  ],
};

const requests = {
  name: "requests",
  label: "Purchase requests",
  permission: "ACQUISITIONS",
  describe: (it, { timeZone }) => ({
    kind: "Purchase request",
    title: it.title,
    line: dotted(it.holderName, date(it.requestedAt, timeZone)),
    facts: [["Author", it.author], ["ISBN", it.isbn], ["Purpose", it.purpose]],
  }),
  decisions: ({ id, title, author, isbn, work }, here) => [
    {
      label: "Order",
      mutation: ORDER,
      fields: h(OrderFields, { here }, amount("Price of one", "unitPrice")),
      variables: ({ contractId, fundId, quantity, unitPrice, overrideReason }) => {
        const line = { title, author, isbn, workId: work?.id, quantity: Number(quantity), unitPrice, requestIds: [id] };
        return { overrideReason, input: { contractId, fundId, lines: [line] } };
      },
      done: () => "ordered",
    },
    { label: "Decline", mutation: on("purchaseRequestDecline", { reason: "String" }), fields: reason(false), done: () => "declined" },
  ],
};

/** Those with a date to meet come first. */
export const KINDS = [bookings, registrations, applications, prints, requests];
