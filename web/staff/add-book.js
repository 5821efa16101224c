// Adding a book: find what we hold, choose how the book belongs to it, scan the barcode.

import { Badge, Field, Form, Loaded, Notice, Section } from "../shell/components.js";
import { Fragment, h, useState } from "../shell/h.js";
import { useQuery, useShownQuery } from "../shell/hooks.js";
import { go, href } from "../shell/router.js";
import { MutationForm, REFUSALS, Titled, dotted, isolated, shelfAt } from "./parts.js";
import { StaffPage } from "./workplace.js";

const SUGGESTIONS = `query Suggestions($title: String, $isbn: String, $isIsbn: Boolean!) {
  instances(identifier: $isbn, first: 10) @include(if: $isIsbn) { nodes { ...Edition } }
  workSuggestions(title: $title, isbn: $isbn, first: 6) {
    id title year principalAgent { name } languages { name }
    instances(first: 10) { totalCount nodes { ...Edition } }
  }
}
fragment Edition on Instance { id title edition year isbn publishers { name } work { id } }`;

const SHELVES = `query Shelves($library: ID!, $work: ID!, $hasWork: Boolean!) {
  shelfSuggestions(libraryId: $library, workId: $work) @include(if: $hasWork) { id path }
  node(id: $library) { ... on Library { shelves(first: 100) { nodes { id path } } } }
}`;

const CATALOGUE = `mutation Catalogue($input: ItemCatalogueInput!) {
  itemCatalogue(input: $input) {
    item { id barcode accessionNumber callNumber shelf { id path } instance { id title work { id } } }
    ${REFUSALS}
  }
}`;

const looksLikeIsbn = (text) => /^(\d{9}[\dX]|\d{13})$/i.test(text.replace(/^ISBN:?|[\s\p{Pd}]/giu, ""));
const describe = (it) => dotted(it.edition, it.publishers[0]?.name, it.year, it.isbn) || "No details";

function Suggestions({ text, isbn, choose }) {
  const result = useQuery(SUGGESTIONS, { title: isbn ? null : text, isbn, isIsbn: Boolean(isbn) });
  const edition = (instance, isMatch) =>
    h(
      "li.choice",
      { key: instance.id },
      h(Titled, { title: instance.title }, describe(instance), " ", isMatch && h(Badge, { tone: "good" }, "This ISBN")),
      h("button", { autoFocus: isMatch, onClick: () => choose({ instance, work: instance.work }) }, "Add a copy"),
    );
  const work = (it) =>
    h(
      ".card",
      { key: it.id },
      h(
        ".choice",
        h("div", h("h3", h("bdi", it.title)), h(".muted", dotted(it.principalAgent?.name, it.year, it.languages[0]?.name))),
        h("button", { onClick: () => choose({ work: it }) }, "New edition"),
      ),
      !isbn && h("ul.plain.editions", it.instances.nodes.map((instance) => edition(instance, false))),
      !isbn && it.instances.totalCount > 10 && h("p.muted.small", "It has more editions. Find yours by its ISBN."),
    );
  return h(Loaded, { result }, ({ instances, workSuggestions }) =>
    h(
      ".stack",
      instances?.nodes.length > 0 && h(".card", h("ul.plain.stack", instances.nodes.map((it) => edition(it, true)))),
      workSuggestions.map(work),
      h(
        ".card.choice",
        workSuggestions.length
          ? h("p", "None of these?")
          : h("p", isbn ? "No edition has this ISBN. Type its title above, to look for its work." : "No work has this title."),
        h("button.primary", { onClick: () => choose({}) }, "Make a new work"),
      ),
    ),
  );
}

function inputOf({ instance, work }, { barcode, callNumber, shelfId, ...book }) {
  const copy = { barcode, callNumber, shelfId };
  if (instance) return { ...copy, instanceId: instance.id };
  const authors = (book.authors ?? "").split(";").map((name) => name.trim()).filter(Boolean);
  const newInstance = {
    title: book.title,
    workId: work?.id,
    year: book.year && Number(book.year),
    identifiers: book.isbn ? [{ kind: "ISBN", value: book.isbn }] : [],
    imprints: book.publisher ? [{ publisherName: book.publisher }] : [],
  };
  const newWork = work ? undefined : { title: book.title, authors, languages: book.language ? [book.language] : [] };
  return { ...copy, newInstance, newWork };
}

function Details({ choice, title, isbn, here, onDone, onNextBook }) {
  const { instance, work, last } = choice;
  const { data } = useQuery(SHELVES, { library: here.id, work: work?.id ?? "", hasWork: Boolean(work) }, { quiet: true });
  const suggested = data?.shelfSuggestions ?? [];
  const shelves = new Map([...suggested, ...(data?.node.shelves.nodes ?? [])].map((it) => [it.id, shelfAt(here, it)]));
  useShownQuery(CATALOGUE, { input: { libraryId: here.id, instanceId: instance?.id } });
  const variables = (values) => ({ input: { libraryId: here.id, ...inputOf(choice, values) } });
  // After one copy, the next scan may as well be the ISBN on the next book's cover.
  function onKeyDown(event) {
    if (!last || event.key !== "Enter" || !/^97[89]\d{10}$/.test(event.target.value)) return;
    event.preventDefault();
    onNextBook({ q: event.target.value });
  }
  return h(
    MutationForm,
    { className: "form card fields", mutation: CATALOGUE, variables, submit: "Add the copy", onDone },
    !instance &&
      h(
        Fragment,
        h(Field, { label: "Title", name: "title", required: true, autoFocus: true, defaultValue: work?.title ?? title }),
        !work && h(Field, { label: "Authors", name: "authors", hint: "With semicolons between them" }),
        !work && h(Field, { label: "Language", name: "language", hint: "A code, such as en or ara" }),
        h(Field, { label: "Publisher", name: "publisher" }),
        h(Field, { label: "Year", name: "year", type: "number", min: 1, max: 9999 }),
        h(Field, { label: "ISBN", name: "isbn", defaultValue: isbn }),
      ),
    h(Field, {
      key: shelves.size,
      label: "Shelf",
      name: "shelfId",
      options: [["", "None yet"], ...shelves],
      defaultValue: last ? last.shelf?.id : suggested[0]?.id,
    }),
    h(Field, { label: "Call number", name: "callNumber", defaultValue: last?.callNumber }),
    h(Field, {
      label: "Barcode",
      name: "barcode",
      required: true,
      autoFocus: Boolean(instance),
      hint: last ? "Or scan the next book's ISBN" : "Scan it to finish",
      onKeyDown,
    }),
  );
}

function headingOf({ instance, work, last }) {
  if (instance) return `${last ? "Another" : "A"} copy of ${isolated(instance.title)}`;
  return work ? `A new edition of ${isolated(work.title)}` : "A new work";
}

const Added = ({ item: { barcode, accessionNumber, shelf, instance } }) =>
  h(
    Notice,
    { tone: "good" },
    "Added ",
    h("a", { href: `#/works/${instance.work?.id}` }, h("bdi", instance.title)),
    `: ${dotted(`barcode ${barcode}`, `accession number ${accessionNumber}`, shelf?.path)}`,
  );

export function AddBook({ here, query }) {
  const text = query.get("q")?.trim();
  const typedIsbn = text && looksLikeIsbn(text) ? text : null;
  // An ISBN that found nothing is kept for the new edition, through the search by title that follows.
  const isbn = typedIsbn ?? query.get("isbn");
  const [choice, setChoice] = useState();
  const last = choice?.last;
  useShownQuery(text ? null : SUGGESTIONS, { title: "", isIsbn: false });

  function onSubmit({ q }) {
    setChoice(null);
    go(href("/staff/add", { q, isbn: last || looksLikeIsbn(q) ? null : typedIsbn }));
  }
  const onDone = ({ item }) => setChoice({ instance: item.instance, work: item.instance.work, last: item });

  return h(
    StaffPage,
    { title: "Add a book", lead: "Type its ISBN or title, say what it belongs to, and scan its barcode." },
    h(
      Form,
      { onSubmit, className: "scan-box", role: "search", autoComplete: "off" },
      h(Field, { key: text, label: "ISBN or title", name: "q", required: true, autoFocus: true, defaultValue: text }),
      h("button.primary", "Find"),
    ),
    last && h(Added, { item: last }),
    choice
      ? h(
          Section,
          {
            title: headingOf(choice),
            actions: h("button", { onClick: () => setChoice(null) }, "Choose again"),
          },
          h(Details, { key: last?.id, choice, title: typedIsbn ? "" : text, isbn, here, onDone, onNextBook: onSubmit }),
        )
      : text && h(Section, { title: "What we hold" }, h(Suggestions, { key: text, text, isbn: typedIsbn, choose: setChoice })),
  );
}
