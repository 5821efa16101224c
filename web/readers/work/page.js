// A work with its translations and editions, as variants of one thing.

import { Section, useTitle } from "../../shell/components.js";
import { Fragment, h } from "../../shell/h.js";
import { href } from "../../shell/router.js";
import {
  agentLink,
  Chips,
  cursor,
  Facts,
  Few,
  joined,
  journalLink,
  OwnScript,
  Pager,
  Record,
  regionLink,
  subjectLink,
  workLink,
} from "../links.js";
import { AVAILABILITY, Cover, imprintOf, languagesOf } from "../work-list.js";
import { Cite } from "./cite.js";
import { EDITION, Editions } from "./editions.js";
import { HoldBox } from "./hold.js";
import { Neighbours } from "./neighbours.js";

const WORK = `query Work($id: ID!, $all: Boolean, $after: String, $cites: String, $citedBy: String) {
  node(id: $id) {
    ... on Work {
      ...Family
      uri date variantTitles
      translationOf { ...Family }
      instances(includeTranslations: $all, first: 20, after: $after) {
        totalCount pageInfo { hasNextPage endCursor } nodes { ...Edition }
      }
      containedIn(first: 20) { nodes { ...Edition } }
      appearances { pages journal { id title } issue { designation } }
      cites(after: $cites) { ...Citations }
      citedBy(after: $citedBy) { ...Citations }
      relations { nodes { kind related { id title } } }
      inverseRelations { nodes { kind work { id title } } }
    }
  }
}
fragment Version on Work {
  id title year languages { name } contributions { role roleName agent { id name } }
  ${AVAILABILITY}
}
fragment Family on Work {
  ...Version
  summary
  subjects { id label }
  regions { id name }
  origin { id name }
  translations(first: 100) { nodes { ...Version } }
}
fragment Citations on WorkConnection {
  totalCount pageInfo { hasNextPage endCursor } nodes { id title year principalAgent { name } }
}
${EDITION}`;

const distinct = (records) => [...new Map(records.map((record) => [record.id, record])).values()];

function Versions({ work, original, versions, isAll }) {
  const link = (key, address, isCurrent, name, title, note) =>
    h(
      "a",
      { key, href: address, "aria-current": isCurrent ? "page" : null },
      h("strong", name),
      " ",
      h("bdi", title),
      " ",
      h("small", note),
    );
  const version = (it) => {
    const languages = languagesOf(it).join(", ");
    const name = it !== original ? languages || "Other" : languages ? `${languages} (original)` : "Original";
    const address = href(`/works/${it.id}`, { only: it === original ? "original" : null });
    return link(it.id, address, it.id === work.id && !(isAll && it === original), name, it.title, imprintOf(it));
  };
  const language = (it) => languagesOf(it).join();
  // One of each language comes before the second of any, so that the first few show the range.
  const rank = (it) => versions.filter((other) => language(other) === language(it)).indexOf(it);
  const ordered = [...versions].sort((a, b) => rank(a) - rank(b));
  return h(
    "nav.versions",
    { "aria-label": "Languages" },
    link("all", `#/works/${original.id}`, isAll && work === original, "All languages", `${versions.length} versions`),
    h(Few, { entries: ordered.map(version), most: Math.max(7, ordered.findIndex(({ id }) => id === work.id) + 1) }),
  );
}

function Citations({ title, works, name }) {
  const entry = (it) =>
    h("li", { key: it.id }, workLink(it), h("p.muted.small", joined([it.principalAgent?.name, it.year])));
  if (!works.totalCount) return null;
  return h(
    Section,
    { title: `${title} (${works.totalCount})` },
    h("ul.plain.grid", works.nodes.map(entry)),
    h(Pager, { ...works, name, label: `Pages of “${title}”` }),
  );
}

function About({ work, original }) {
  const both = (name) => distinct([...work[name], ...original[name]]);
  const summary = work.summary ?? original.summary;
  const appearance = ({ journal, issue, pages }, key) =>
    h("div", { key }, joined([journalLink(journal), issue?.designation, pages && `pages ${pages}`], ", "));
  const facts = {
    "Translation of": work !== original && workLink(original),
    Date: work.date ?? work.year,
    Language: languagesOf(work).join(", "),
    "Appeared in": work.appearances.map(appearance),
    Origin: original.origin && regionLink(original.origin),
    Places: both("regions").length > 0 && h(Few, { entries: both("regions").map(regionLink), most: 4, draw: joined }),
    Subjects: both("subjects").length > 0 && h(Chips, h(Few, { entries: both("subjects").map(subjectLink), most: 8 })),
  };
  return h(Fragment, summary && h("p.summary", { dir: "auto" }, summary), h(Facts, { facts }));
}

function Shown({ work, isAll, reload }) {
  useTitle(work.title);
  const original = work.translationOf ?? work;
  const versions = distinct([original, ...original.translations.nodes, ...work.translations.nodes]);
  // A translation has its original's author, but not the editors of the original's editions.
  const inherited = original.contributions.slice(0, 1).filter(({ role }) => role === "aut");
  const credits = [...new Map([...inherited, ...work.contributions].map((it) => [it.agent.id, it])).values()];
  const credit = ({ agent, roleName }) => h(Fragment, agentLink(agent), h("span.muted.small", ` ${roleName}`));
  const offered = isAll && work === original ? versions : [work];
  return h(
    Fragment,
    h(
      ".work",
      h(Cover, { title: work.title }),
      h(
        ".work-title",
        h("h1", { dir: "auto" }, work.title),
        h(OwnScript, work),
        h("p", h(Few, { entries: credits.map(credit), most: 3, draw: joined })),
      ),
      h(".work-about", h(About, { work, original })),
      h(HoldBox, { key: isAll, versions: offered, onDone: reload }),
    ),
    h(
      Section,
      { title: versions.length > 1 ? "Editions and translations" : "Editions" },
      versions.length > 1 && h(Versions, { work, original, versions, isAll }),
      h(Editions, { editions: work.instances.nodes, reload }),
      h(Pager, work.instances),
    ),
    work.containedIn.nodes.length > 0 &&
      h(Section, { title: "Also contained in" }, h(Editions, { editions: work.containedIn.nodes, reload })),
    h(Neighbours, { work, original, credits }),
    h(Citations, { title: "Cites", works: work.cites, name: "cites" }),
    h(Citations, { title: "Cited by", works: work.citedBy, name: "citedBy" }),
    h(Cite, { work }),
  );
}

export function Work({ params: { id }, query }) {
  const all = !query.has("only");
  const variables = { id, all, after: cursor(query), cites: cursor(query, "cites"), citedBy: cursor(query, "citedBy") };
  return h(Record, { query: WORK, variables }, (work, reload) => h(Shown, { work, isAll: all, reload }));
}
