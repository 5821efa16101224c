// A work with its translations and editions, as variants of one thing.

import { Section, useTitle } from "../../shell/components.js";
import { Fragment, h } from "../../shell/h.js";
import { href } from "../../shell/router.js";
import { agentLink, Chips, cursor, Facts, joined, journalLink, Pager, Record, regionLink, subjectLink, workLink } from "../links.js";
import { AVAILABILITY, Cover, languagesOf } from "../work-list.js";
import { Cite } from "./cite.js";
import { EDITION, Editions } from "./editions.js";
import { HoldBox } from "./hold.js";
import { Neighbours } from "./neighbours.js";

const WORK = `query Work($id: ID!, $all: Boolean, $after: String, $cites: String, $citedBy: String) {
  node(id: $id) {
    ... on Work {
      ...Family
      date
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
fragment Version on Work { id title languages { name } ${AVAILABILITY} }
fragment Family on Work {
  ...Version
  summary
  contributions { roleName agent { id name } }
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
  const link = (key, address, isCurrent, name, note) =>
    h("a", { key, href: address, "aria-current": isCurrent ? "page" : null }, h("strong", name), " ", h("bdi", note));
  const version = (it) => {
    const name = `${languagesOf(it).join(", ") || "Other"}${it === original ? " (original)" : ""}`;
    const address = href(`/works/${it.id}`, { only: it === original ? "original" : null });
    return link(it.id, address, it.id === work.id && !(isAll && it === original), name, it.title);
  };
  return h(
    "nav.versions",
    { "aria-label": "Languages" },
    link("all", `#/works/${original.id}`, isAll && work === original, "All languages", `${versions.length} versions`),
    versions.map(version),
  );
}

function Citations({ title, works, name }) {
  const entry = (it) => h("li", { key: it.id }, workLink(it), h("p.muted.small", joined([it.principalAgent?.name, it.year])));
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
    Date: work.date,
    Language: languagesOf(work).join(", "),
    "Appeared in": work.appearances.map(appearance),
    Origin: original.origin && regionLink(original.origin),
    Places: joined(both("regions").map(regionLink)),
    Subjects: both("subjects").length > 0 && h(Chips, both("subjects").map(subjectLink)),
  };
  return h(Fragment, summary && h("p.summary", { dir: "auto" }, summary), h(Facts, { facts }));
}

function Shown({ work, isAll, reload }) {
  useTitle(work.title);
  const original = work.translationOf ?? work;
  const versions = distinct([original, ...original.translations.nodes, ...work.translations.nodes]);
  const credits = [...new Map([...original.contributions, ...work.contributions].map((it) => [it.agent.id, it])).values()];
  const credit = ({ agent, roleName }) => h(Fragment, agentLink(agent), h("span.muted.small", ` ${roleName}`));
  const offered = isAll && work === original ? versions : [work];
  return h(
    Fragment,
    h(
      ".work",
      h(Cover, { title: work.title }),
      h(".work-title", h("h1", { dir: "auto" }, work.title), h("p", joined(credits.map(credit)))),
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
    h(Neighbours, { work, original, agents: credits.map(({ agent }) => agent) }),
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
