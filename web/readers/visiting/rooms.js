// A day's grid of free times, and booking one.

import { Empty, Errors, Field, Form, Loaded, Notice, Page } from "../../shell/components.js";
import { longDate, time, today } from "../../shell/format.js";
import { Fragment, h, useEffect, useRef, useState } from "../../shell/h.js";
import { useMutation, useQuery } from "../../shell/hooks.js";
import { changed, go } from "../../shell/router.js";
import { CardField, WithCard } from "../cards.js";
import { useLibrary } from "./library.js";
import { duration, Terms } from "./terms.js";

const DAY = `query FreeTimes($library: ID!, $rooms: ID, $what: ID, $day: Date!, $minutes: Int!, $people: Int!) {
  node(id: $library) {
    ... on Library {
      hoursOn(day: $day) { startsAt endsAt }
      rooms(first: 100) { nodes { id name isReservable floor { name } } }
      equipment(first: 100) { nodes { id name isReservable } }
      librarians(first: 100) { nodes { id name isReservable } }
    }
  }
  freeSlots(libraryId: $rooms, resourceId: $what, day: $day, minutes: $minutes, groupSize: $people) {
    resourceId startsAt endsAt displaces
  }
}`;
const BOOK = `mutation Book($input: BookingCreateInput!) {
  bookingCreate(input: $input) { booking { status } userErrors { message } }
}`;
const LENGTHS = [15, 30, 60, 90, 120, 180, 240];
const STEP_MS = 30 * 60_000;
const DAY_MS = 24 * 60 * 60_000;

const reservable = (...lists) => lists.flatMap(({ nodes }) => nodes).filter((it) => it.isReservable);

function Times({ resource, hours, slots, chosen, choose, timeZone }) {
  const free = new Map(slots.filter((it) => it.resourceId === resource.id).map((it) => [Date.parse(it.startsAt), it]));
  const starts = new Set(free.keys());
  for (const { startsAt, endsAt } of hours) {
    for (let at = Date.parse(startsAt); at < Date.parse(endsAt); at += STEP_MS) starts.add(at);
  }
  function cell(at) {
    const [slot, label] = [free.get(at), time(new Date(at).toISOString(), timeZone)];
    const isChosen = chosen?.resourceId === resource.id && chosen.startsAt === slot?.startsAt;
    const props = { key: at, disabled: !slot, "aria-pressed": isChosen, "aria-label": `${resource.name} at ${label}` };
    return h("button", { ...props, onClick: () => choose({ ...slot, name: resource.name }) }, label);
  }
  return h(
    ".card",
    h("h3", { dir: "auto" }, resource.name),
    h(
      "p.muted.small",
      [resource.floor?.name, !free.size && "Nothing to book for this day, length and group"]
        .filter(Boolean)
        .join(" · "),
    ),
    h(".slots", [...starts].sort((a, b) => a - b).map(cell)),
  );
}

function Booking({ slot, people, timeZone, reload }) {
  const { run, busy, errors, done } = useMutation(BOOK);
  const heading = useRef();
  useEffect(() => heading.current.focus(), [done]);
  const { resourceId, startsAt, endsAt } = slot;
  const onSubmit = (values) =>
    run({ input: { resourceId, startsAt, endsAt, groupSize: people, ...values } }).then(reload);
  const form = h(
    Form,
    { onSubmit },
    slot.displaces && h(Notice, { tone: "warn" }, "Your priority would displace someone else’s booking."),
    h(CardField),
    h(Field, { label: "Purpose (optional)", name: "purpose" }),
    h(Errors, { errors }),
    h("button.primary", { "aria-disabled": busy }, "Book it"),
  );
  const outcome = done?.booking.status === "PENDING" ? "Asked for. Staff will approve or decline it. " : "Booked. ";
  return h(
    ".card",
    h("h2", { ref: heading, tabIndex: -1, dir: "auto" }, slot.name),
    h("p", `${longDate(startsAt, timeZone)}, ${time(startsAt, timeZone)}–${time(endsAt, timeZone)}`),
    done
      ? h(Notice, { tone: "good" }, outcome, h("a", { href: "#/account/bookings" }, "See your bookings"))
      : h(WithCard, { to: "book it" }, form),
  );
}

function Day({ data: { node, freeSlots }, what, day, ...rest }) {
  const [chosen, choose] = useState(null);
  useEffect(() => choose(null), [day, rest.minutes, rest.people]);
  const resources = what
    ? reservable(node.equipment, node.librarians).filter(({ id }) => id === what)
    : reservable(node.rooms);
  if (!resources.length) return h(Empty, { title: "This library has no rooms to book" });
  const step = (label, days) =>
    h(
      "a.button",
      { href: changed({ day: new Date(Date.parse(day) + days * DAY_MS).toISOString().slice(0, 10) }) },
      label,
    );
  const grid = { hours: node.hoursOn, slots: freeSlots, chosen, choose, timeZone: rest.timeZone };
  const ruled = resources.find(({ id }) => id === chosen?.resourceId) ?? resources[0];
  return h(
    ".booking",
    h(
      ".stack",
      h(
        ".results-head",
        h("h2", longDate(day)),
        h(".row", day > today(rest.timeZone) && step("Previous day", -1), step("Next day", 1)),
      ),
      node.hoursOn.length
        ? resources.map((resource) => h(Times, { key: resource.id, resource, ...grid }))
        : h(Empty, { title: "The library is closed on this day" }),
    ),
    h(
      ".stack",
      chosen && h(Booking, { key: chosen.resourceId + chosen.startsAt, slot: chosen, ...rest }),
      h(".card", h("h3", "Rules for ", h("bdi", ruled.name)), h(Terms, { id: ruled.id })),
    ),
  );
}

export function Rooms({ query }) {
  const [library, libraryField] = useLibrary(query);
  const { id, timeZone } = library ?? {};
  const isDay = /^\d{4}-\d\d-\d\d$/.test(query.get("day")) && Date.parse(query.get("day"));
  const day = isDay ? query.get("day") : today(timeZone);
  const [what, minutes, people] = [
    query.get("what"),
    parseInt(query.get("minutes")) || 60,
    parseInt(query.get("people")) || 1,
  ];
  const result = useQuery(
    DAY,
    { library: id, rooms: what ? null : id, what, day, minutes, people },
    { skip: !library },
  );
  const others = result.data ? reservable(result.data.node.equipment, result.data.node.librarians) : [];
  const field = (label, name, props) =>
    h(Field, {
      label,
      onChange: ({ target }) => target.validity.valid && go(changed({ [name]: target.value }), { replace: true }),
      ...props,
    });
  const controls = h(
    ".controls",
    libraryField,
    field("What", "what", { value: what ?? "", options: [["", "A room"], ...others.map((it) => [it.id, it.name])] }),
    h(DayField, { day, field }),
    field("Length", "minutes", { value: minutes, options: LENGTHS.map((it) => [it, duration(it)]) }),
    field("People", "people", { type: "number", min: 1, max: 9999, defaultValue: people }),
  );
  const shown = (data) =>
    h(Day, { key: `${id} ${what}`, data, what, day, minutes, people, timeZone, reload: result.reload });
  return h(
    Page,
    { title: "Book a room", lead: "Or a computer, or time with a librarian. Choose a free time to begin." },
    library ? h(Fragment, controls, h(Loaded, { result }, shown)) : h(Empty, { title: "There is nothing to book yet" }),
  );
}

/** Left uncontrolled, since a date is not valid while it is being typed. */
function DayField({ day, field }) {
  const inputRef = useRef();
  useEffect(() => void (inputRef.current.value !== day && (inputRef.current.value = day)), [day]);
  return field("Day", "day", { type: "date", min: "2000-01-01", required: true, inputRef });
}
