// Links to records, and pages of them.

import { Empty, Loaded, Page } from "../shell/components.js";
import { Fragment, h, useState } from "../shell/h.js";
import { useQuery } from "../shell/hooks.js";
import { changed, useAddress } from "../shell/router.js";

const linkTo = (folder) => (record) =>
  h(
    "a",
    { key: record.id, href: `#/${folder}/${record.id}`, dir: "auto" },
    record.title ?? record.name ?? record.label,
  );

export const [workLink, agentLink, subjectLink, regionLink, journalLink] = [
  "works",
  "agents",
  "subjects",
  "regions",
  "journals",
].map(linkTo);

/** The parts that are there, each isolated so that right-to-left text does not reorder its neighbours. */
export const joined = (parts, separator = " · ") =>
  parts.filter(Boolean).map((part, key) => h(Fragment, { key }, key > 0 && separator, h("bdi", part)));

/** The first `most` entries, as `draw` lays them out, and a button for the rest. */
export function Few({ entries, most, draw = (shown) => shown }) {
  const [isWhole, setWhole] = useState(false);
  if (entries.length <= most + 1) return h(Fragment, draw(entries));
  const toggle = { "aria-expanded": isWhole, onClick: () => setWhole(!isWhole) };
  const button = h("button.quiet", toggle, isWhole ? "Fewer" : `${entries.length - most} more`);
  return h(Fragment, draw(isWhole ? entries : entries.slice(0, most)), " ", button);
}

const NOT_LATIN = /[^\P{Letter}\p{Script=Latin}\p{Script=Common}]/u;

/** Catalogues romanise titles, and keep the original script as a variant. */
export function OwnScript({ title, variantTitles }) {
  const own = !NOT_LATIN.test(title) && variantTitles.find((variant) => NOT_LATIN.test(variant));
  return own ? h("p.own-script", { dir: "auto" }, own) : null;
}

export const Chips = ({ children }) => h(".chips", children);

/** `facts` maps each term to its value; empty ones are left out. */
export function Facts({ facts }) {
  const known = Object.entries(facts).filter(([, value]) => value && value.length !== 0);
  return h(
    "dl.facts",
    known.map(([key, value]) => h("div", { key }, h("dt", key), h("dd", value))),
  );
}

/** The page of one record, whose query calls it `node`; other root fields are added to it. `children(record, reload)` draws it. */
export function Record({ query, variables, children }) {
  const result = useQuery(query, variables);
  const missing = h(
    Empty,
    { title: "This record is not in the catalogue" },
    h("a", { href: "#/search" }, "Search for it"),
  );
  return h(Loaded, { result }, ({ node, ...beside }) =>
    node?.id ? children({ ...node, ...beside }, result.reload) : h(Page, { title: "Not found" }, missing),
  );
}

// The address keeps the cursor of every page so far, which is what lets "Previous" work.
export const cursor = (query, name = "after") => query.getAll(name).at(-1) ?? null;

export function Pager({ pageInfo, name = "after", label = "Pages" }) {
  const passed = useAddress().query.getAll(name);
  if (!passed.length && !pageInfo.hasNextPage) return null;
  const onClick = (event) => event.currentTarget.parentNode.parentNode.scrollIntoView();
  const link = (text, cursors) => h("a.button", { href: changed({ [name]: cursors }), onClick }, text);
  return h(
    "nav.row.pager",
    { "aria-label": label },
    passed.length > 0 && link("Previous", passed.slice(0, -1)),
    h("span.muted", `Page ${passed.length + 1}`),
    pageInfo.hasNextPage && link("Next", [...passed, pageInfo.endCursor]),
  );
}
