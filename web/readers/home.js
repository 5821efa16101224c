import { Badge, Loaded, Section, useTitle } from "../shell/components.js";
import { dateTime } from "../shell/format.js";
import { Fragment, h } from "../shell/h.js";
import { useQuery } from "../shell/hooks.js";
import { Chips, journalLink, subjectLink } from "./links.js";
import { SearchBox } from "./search/box.js";
import { Cover } from "./work-list.js";

const HOME = `query Home {
  search(sort: MOST_CITED, first: 6, foldTranslations: true,
         filter: {facets: [{field: AVAILABILITY, anyOf: ["AVAILABLE"]}]}) {
    nodes { id title principalAgent { name } }
    facet(field: SUBJECT, first: 14) { id: value label }
  }
  highlights(first: 6) { nodes { instance { work { id title principalAgent { name } } } } }
  journals(first: 8) { nodes { id title } }
  libraryEvents(first: 3) { nodes { id title startsAt isCancelled library { id name timeZone } } }
  libraries(first: 100, isBranch: true) { nodes { id name address isOpen openingHours { weekday opens closes } } }
}`;

const book = ({ id, title, principalAgent }) =>
  h(
    "li",
    { key: id },
    h("a", { href: `#/works/${id}` }, h(Cover, { title }), h("strong", { dir: "auto" }, title)),
    h("p.muted.small", { dir: "auto" }, principalAgent?.name),
  );

function hours({ openingHours }) {
  const days = new Map();
  for (const { weekday, opens, closes } of openingHours) {
    const span = `${opens.slice(0, 5)}–${closes.slice(0, 5)}`;
    days.set(span, [...(days.get(span) ?? []), weekday[0] + weekday.slice(1, 3).toLowerCase()]);
  }
  return [...days].map(([key, names]) => h("p.small", { key }, `${names.join(", ")}: ${key}`));
}

const library = (it) =>
  h(
    ".card",
    { key: it.id },
    h("h3", { dir: "auto" }, it.name),
    h("p.muted", { dir: "auto" }, it.address),
    hours(it),
    h(Badge, { tone: it.isOpen ? "good" : null }, it.isOpen ? "Open now" : "Closed now"),
  );

const event = ({ id, title, startsAt, library }) =>
  h(
    ".card",
    { key: id },
    h("h3", h("a", { href: "#/events", dir: "auto" }, title)),
    h("p.muted", `${dateTime(startsAt, library.timeZone)} · ${library.name}`),
  );

function sections({ search, highlights, journals, libraryEvents, libraries }) {
  const chosen = [...highlights.nodes.map(({ instance }) => instance.work).filter(Boolean), ...search.nodes];
  const works = [...new Map(chosen.map((work) => [work.id, work])).values()].slice(0, 6);
  const section = (title, layout, entries) => entries.length > 0 && h(Section, { title }, h(layout, entries));
  return h(
    Fragment,
    section("From our shelves", "ul.plain.display", works.map(book)),
    section("Browse by subject", Chips, search.facet.map(subjectLink)),
    section("Journals", Chips, journals.nodes.map(journalLink)),
    section("What’s on", ".grid", libraryEvents.nodes.filter((it) => !it.isCancelled).map(event)),
    section("Visit us", ".grid", libraries.nodes.filter((it) => it.address || it.openingHours.length).map(library)),
  );
}

export function Home() {
  useTitle("Welcome");
  return h(
    Fragment,
    h(
      ".hero",
      h("h1", "What will you read next?"),
      h("p", "Every edition and translation, in one place."),
      h(SearchBox),
    ),
    h(Loaded, { result: useQuery(HOME) }, sections),
  );
}
