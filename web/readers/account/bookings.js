import { Badge, Section, Table } from "../../shell/components.js";
import { dateTime, time, words } from "../../shell/format.js";
import { Fragment, h } from "../../shell/h.js";
import { Pager } from "../links.js";
import { Registration } from "../visiting/events.js";
import { change } from "./changes.js";

const STATES = { PENDING: "Awaiting approval", WAITING: "Waiting for it to come free", OFFERED: "Now free to book" };
const CHECK_IN_MS = 15 * 60_000;
const when = ({ startsAt, endsAt, library: { timeZone } }) =>
  `${dateTime(startsAt, timeZone)}–${time(endsAt, timeZone)}`;

export const bookings = {
  label: "Bookings",
  query: `query Bookings($id: ID!, $after: String) {
  node(id: $id) {
    ... on Membership {
      bookings(isOpen: true, first: 100, after: $after) {
        pageInfo { hasNextPage endCursor }
        nodes {
          id status startsAt endsAt purpose
          library { name timeZone } room { name } equipment { name } librarian { name }
        }
      }
      person {
        registrations(first: 100) {
          nodes { id status position event { title startsAt endsAt library { timeZone } } }
        }
      }
    }
  }
}`,
  draw({ node, reload }) {
    const isDue = (it) => it.status === "CONFIRMED" && new Date(it.startsAt) - Date.now() < CHECK_IN_MS;
    const columns = {
      What: (it) => h("span", h("strong", (it.room ?? it.equipment ?? it.librarian)?.name), `, ${it.library.name}`),
      When: when,
      Purpose: (it) => it.purpose && h("bdi", it.purpose),
      Status: ({ status }) => h(Badge, { tone: STATES[status] ? "warn" : "good" }, STATES[status] ?? words(status)),
      "": (it) =>
        h(
          ".row",
          isDue(it) && change("Check in", "bookingCheckIn", it, reload),
          change("Cancel", "bookingCancel", it, reload, "Really cancel?"),
        ),
    };
    const events = {
      Event: ({ event }) => h("bdi", event.title),
      When: ({ event }) => when(event),
      Status: (registration) => h(Registration, { registration, reload }),
    };
    const coming = node.person.registrations.nodes.filter(
      (it) => it.status !== "CANCELLED" && new Date(it.event.endsAt) > Date.now(),
    );
    return h(
      Fragment,
      h(Table, {
        columns,
        rows: [...node.bookings.nodes].sort((a, b) => Date.parse(a.startsAt) - Date.parse(b.startsAt)),
        empty: "No bookings",
      }),
      h(Pager, node.bookings),
      h(
        Section,
        { title: "Events" },
        h(Table, { columns: events, rows: coming, empty: "Not signed up for any event" }),
      ),
    );
  },
};
