import { serverUrl } from "../../shell/api.js";
import { Action, Badge, Empty, Loaded, Page } from "../../shell/components.js";
import { count, longDate, time } from "../../shell/format.js";
import { h } from "../../shell/h.js";
import { useQuery } from "../../shell/hooks.js";
import { change } from "../account/changes.js";
import { useCards, WithCard } from "../cards.js";
import { cursor, joined, Pager } from "../links.js";
import { useLibrary } from "./library.js";

const EVENTS = `query Events($library: ID!, $after: String) {
  library: node(id: $library) { ... on Library { calendarPath } }
  libraryEvents(libraryId: $library, after: $after) {
    pageInfo { hasNextPage endCursor }
    nodes {
      id title description startsAt endsAt isCancelled organiser seatsLeft leastAge mostAge
      room { name }
      library { name timeZone }
    }
  }
  viewer { ...Registered wards { ...Registered } }
}
fragment Registered on Person { id registrations(first: 100) { nodes { id status position event { id } } } }`;
const REGISTER = `mutation Register($input: RegistrationCreateInput!) {
  registrationCreate(input: $input) { userErrors { message } }
}`;
const STATES = { PENDING: "Signed up, to be confirmed", CONFIRMED: "Confirmed", DECLINED: "Declined" };

export function Registration({ registration, reload, name }) {
  const { status, position } = registration;
  const state = STATES[status] ?? `Number ${position} on the waiting list`;
  return h(
    ".row",
    h(Badge, { tone: status === "CONFIRMED" ? "good" : "warn" }, joined([name, state], ": ")),
    status !== "DECLINED" && change("Cancel", "registrationCancel", registration, reload, "Really cancel?"),
  );
}

function SignUp({ event, viewer, reload }) {
  const people = [...new Set(useCards().map(({ person }) => person))];
  function one({ id, name }) {
    const { registrations } = [viewer, ...viewer.wards].find((it) => it.id === id);
    const registration = registrations.nodes.find((it) => it.event.id === event.id && it.status !== "CANCELLED");
    if (registration) return h(Registration, { key: id, registration, reload, name: people.length > 1 && name });
    const label = event.seatsLeft === 0 ? "Join the waiting list" : "Sign up";
    const variables = { input: { eventId: event.id, personId: id } };
    return h(
      Action,
      { key: id, mutation: REGISTER, variables, onDone: reload },
      id === viewer.id ? label : `${label}: ${name}`,
    );
  }
  return h(WithCard, { to: "take part" }, h(".row", people.map(one)));
}

function Event({ event, ...rest }) {
  const { title, startsAt, endsAt, library, seatsLeft, leastAge, mostAge } = event;
  const { timeZone } = library;
  const part = (options) => new Date(startsAt).toLocaleString("en", { ...options, timeZone });
  const ages = mostAge ? `Ages ${leastAge ?? 0} to ${mostAge}` : leastAge && `Ages ${leastAge} and over`;
  const seats = seatsLeft !== null && (seatsLeft ? `${count(seatsLeft, "seat")} left` : "Full");
  const action = event.organiser ? h(SignUp, { event, ...rest }) : h(Badge, "Just come along");
  return h(
    "li.card.event",
    h(".leaf", { "aria-hidden": true }, h("span", part({ month: "short" })), h("strong", part({ day: "numeric" }))),
    h(
      "div",
      h("h2", { dir: "auto" }, title),
      h("p", `${longDate(startsAt, timeZone)}, ${time(startsAt, timeZone)}–${time(endsAt, timeZone)}`),
      h("p.muted", joined([library.name, event.room?.name, ages, seats])),
      event.description && h("p.letter", { dir: "auto" }, event.description),
      event.isCancelled ? h(Badge, { tone: "bad" }, "Cancelled") : action,
    ),
  );
}

export function Events({ query }) {
  const [library, libraryField] = useLibrary(query);
  const result = useQuery(EVENTS, { library: library?.id, after: cursor(query) }, { skip: !library });
  const none = h(Empty, { title: "No events are planned" });
  const list = ({ libraryEvents, viewer, library }) =>
    h(
      "div",
      libraryEvents.nodes.length
        ? h(
            "ul.plain.stack",
            libraryEvents.nodes.map((event) => h(Event, { key: event.id, event, viewer, reload: result.reload })),
          )
        : none,
      h(Pager, libraryEvents),
      h("p.small", h("a", { href: serverUrl(library.calendarPath) }, "Add these events to your calendar")),
    );
  return h(Page, { title: "What’s on", actions: libraryField }, library ? h(Loaded, { result }, list) : none);
}
