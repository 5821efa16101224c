// Facets, the year histogram and the chips of what is chosen. Each facet is a parameter of the address.

import { Field, Form } from "../../shell/components.js";
import { count, number, words } from "../../shell/format.js";
import { h, useState } from "../../shell/h.js";
import { useQuery } from "../../shell/hooks.js";
import { changed, go } from "../../shell/router.js";

export const FACETS = {
  availability: "Availability",
  library: "Library",
  language: "Language",
  format: "Format",
  agent: "Author or contributor",
  subject: "Subject",
  genre: "Genre",
  region: "Place",
  publisher: "Publisher",
};
const FEW = 5;
const MOST_BARS = 24;

/** Any change of the search goes back to its first page. */
export const refined = (values) => changed({ ...values, after: null });

const year = (text) => (/^-?\d{1,4}$/.test(text) ? Number(text) : null);
const labelOf = (name, label) => (name === "availability" ? words(label.toUpperCase()) : label);

export function filterOf(query) {
  const facets = Object.keys(FACETS).map((name) => ({ field: name.toUpperCase(), anyOf: query.getAll(name) }));
  return {
    facets: facets.filter(({ anyOf }) => anyOf.length),
    yearFrom: year(query.get("from")),
    yearTo: year(query.get("to")),
  };
}

function toggled(query, name, value) {
  const chosen = query.getAll(name);
  return refined({ [name]: chosen.includes(value) ? chosen.filter((it) => it !== value) : [...chosen, value] });
}

function Facet({ name, values, query }) {
  const [isWhole, setWhole] = useState(false);
  const isChosen = ({ value }) => query.getAll(name).includes(value);
  const choice = (it) =>
    h(
      "label.check",
      { key: it.value },
      h("input", { type: "checkbox", checked: isChosen(it), onChange: () => go(toggled(query, name, it.value)) }),
      h("bdi", labelOf(name, it.label)),
      h("span.muted", number(it.count)),
    );
  return h(
    "fieldset.facet",
    h("legend", FACETS[name]),
    values.filter((it, index) => isWhole || index < FEW || isChosen(it)).map(choice),
    values.length > FEW && h("button.quiet", { onClick: () => setWhole(!isWhole) }, isWhole ? "Fewer" : "More"),
  );
}

function barsOf(years) {
  const [first, last] = [years[0].year, years.at(-1).year];
  const width = [1, 2, 5, 10, 20, 50, 100, 200].find((it) => (last - first) / it < MOST_BARS) ?? 500;
  const start = Math.floor(first / width) * width;
  return Array.from({ length: Math.floor((last - start) / width) + 1 }, (_, index) => {
    const [from, to] = [start + index * width, start + (index + 1) * width - 1];
    return { from, to, total: years.reduce((sum, it) => sum + (it.year >= from && it.year <= to ? it.count : 0), 0) };
  });
}

function Years({ years, query }) {
  const bars = barsOf(years);
  const tallest = Math.max(...bars.map(({ total }) => total));
  function bar({ from, to, total }) {
    const title = from === to ? `${from}: ${count(total, "work")}` : `${from}–${to}`;
    const column = h("i", { style: { height: `${(100 * total) / tallest}%` } });
    // The keyboard has the two fields below, so the bars are no stops for it.
    return total
      ? h("a", { key: from, href: refined({ from, to }), title, tabIndex: -1 }, column)
      : h("span", { key: from });
  }
  const field = (name, label, placeholder) =>
    h(Field, { name, label, placeholder, type: "number", min: -9999, max: 9999, defaultValue: query.get(name) });
  return h(
    "fieldset.facet",
    h("legend", "Year"),
    h(".histogram", bars.map(bar)),
    h(
      Form,
      { className: "years", key: `${query.get("from")} ${query.get("to")}`, onSubmit: (values) => go(refined(values)) },
      field("from", "From", years[0].year),
      field("to", "To", years.at(-1).year),
      h("button", "Go"),
    ),
  );
}

export function Filters({ search, query }) {
  const [isOpen] = useState(() => matchMedia("(min-width: 55rem)").matches);
  const facets = Object.keys(FACETS).filter((name) => search[name].length);
  const parts = facets.map((name) => h(Facet, { key: name, name, values: search[name], query }));
  if (search.yearHistogram.length) parts.splice(1, 0, h(Years, { key: "years", years: search.yearHistogram, query }));
  return parts.length ? h("details.filters", { open: isOpen }, h("summary", "Narrow the search"), parts) : h("div");
}

const LABEL = `query Label($id: ID!) {
  node(id: $id) {
    ... on Subject { name: label } ... on Agent { name } ... on Region { name }
    ... on Publisher { name } ... on Library { name }
  }
}`;
const NOT_IDS = ["availability", "language", "format"];

const Chip = ({ label, href }) => h("a", { href, "aria-label": `Remove ${label}` }, h("bdi", label), " ×");

/** A chosen value may be missing from its facet's commonest, and is then looked up. */
function FacetChip({ name, value, values, query }) {
  const known = values.find((it) => it.value === value)?.label ?? (NOT_IDS.includes(name) ? value : null);
  const { data } = useQuery(LABEL, { id: value }, { skip: known !== null, quiet: true });
  return h(Chip, {
    label: known ? labelOf(name, known) : (data?.node?.name ?? FACETS[name]),
    href: toggled(query, name, value),
  });
}

export function Chosen({ search, query }) {
  const chips = Object.keys(FACETS).flatMap((name) =>
    query.getAll(name).map((value) => h(FacetChip, { key: name + value, name, value, values: search[name], query })),
  );
  const { yearFrom, yearTo } = filterOf(query);
  const years = { key: "years", label: `${yearFrom ?? "…"}–${yearTo ?? "…"}`, href: refined({ from: null, to: null }) };
  if ((yearFrom ?? yearTo) !== null) chips.push(h(Chip, years));
  return chips.length ? h(".chips.chosen", chips) : null;
}
