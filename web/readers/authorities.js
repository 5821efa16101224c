// The pages of an agent, a subject and a region: each a list of works beside what is known of it.

import { Loaded, Page } from "../shell/components.js";
import { count, words } from "../shell/format.js";
import { h, useState } from "../shell/h.js";
import { useQuery } from "../shell/hooks.js";
import { href } from "../shell/router.js";
import { agentLink, cursor, Facts, Few, joined, Record, regionLink, subjectLink, workLink } from "./links.js";
import { HIT, PAGE_OF_HITS, WorkList } from "./work-list.js";

const AGENT = `query Agent($id: ID!, $key: String!, $after: String) {
  node(id: $id) {
    ... on Agent {
      id name kind dates description variantNames
      country { id name }
      organisation { id name }
      members { nodes { id name } }
      coauthors { agent { id name } }
    }
  }
  works: search(filter: {facets: [{field: AGENT, anyOf: [$key]}]}, foldTranslations: true, after: $after) {
    ${PAGE_OF_HITS}
  }
}
${HIT}`;
const SUBJECT = `query Subject($id: ID!, $after: String) {
  node(id: $id) {
    ... on Subject {
      id label kind synonyms
      broader { id label broader { id label broader { id label } } }
      subtopics { totalCount }
      shelves { copies shelf { id path } }
      works(includeSubtopics: true, after: $after) { ${PAGE_OF_HITS} }
    }
  }
}
${HIT}`;
const REGION = `query Region($id: ID!, $after: String) {
  node(id: $id) {
    ... on Region {
      id name
      parent { id name parent { id name parent { id name } } }
      primaryLanguage { name }
      subregions { totalCount }
      agents { nodes { id name } }
      originatedWorks { nodes { id title } }
      works(includeSubregions: true, after: $after) { ${PAGE_OF_HITS} }
    }
  }
}
${HIT}`;
const branches = (type, name, below) => `query Branches($id: ID!, $after: String) {
  node(id: $id) {
    ... on ${type} {
      above: ${name}
      below: ${below}(first: 50, after: $after) {
        pageInfo { hasNextPage endCursor }
        nodes { id ${name} below: ${below} { totalCount } }
      }
    }
  }
}`;
const SUBTOPICS = { query: branches("Subject", "label", "subtopics"), link: subjectLink };
const SUBREGIONS = { query: branches("Region", "name", "subregions"), link: regionLink };

function Branch({ record, tree, above }) {
  const [isOpen, setOpen] = useState(false);
  const toggle = {
    "aria-expanded": isOpen,
    "aria-label": `Under ${record.label ?? record.name}`,
    onClick: () => setOpen(!isOpen),
  };
  return h(
    "li",
    tree.link({ ...record, label: record.label?.replace(`${above} -- `, "") }),
    record.below.totalCount > 0 && h("button.quiet", toggle, isOpen ? "−" : `+${record.below.totalCount}`),
    isOpen && h(Branches, { id: record.id, tree }),
  );
}

function Branches({ id, tree, after }) {
  const [hasMore, setMore] = useState(false);
  return h(Loaded, { result: useQuery(tree.query, { id, after }, { quiet: true }) }, ({ node: { above, below } }) =>
    h(
      "div",
      h(
        "ul.tree",
        below.nodes.map((record) => h(Branch, { key: record.id, record, tree, above })),
      ),
      hasMore
        ? h(Branches, { id, tree, after: below.pageInfo.endCursor })
        : below.pageInfo.hasNextPage && h("button.quiet", { onClick: () => setMore(true) }, "More"),
    ),
  );
}

const list = (entries) =>
  entries.length > 0 && h(Few, { entries: entries.map((entry, key) => h("p", { key }, entry)), most: 6 });
const subjectPaths = (subject) =>
  subject.broader?.length ? subject.broader.flatMap((it) => subjectPaths(it).map((path) => [...path, it])) : [[]];
const regionPath = ({ parent }) => (parent ? [...regionPath(parent), parent] : []);

function Layout({ record, facet, facts, empty, ...head }) {
  const narrow = h("a.button", { href: href("/search", { [facet]: record.id }) }, "Search within these");
  const hasFacts = Object.values(facts).some((value) => value && value.length !== 0);
  return h(
    Page,
    { title: record.name ?? record.label, actions: record.works.totalCount > 0 && narrow, ...head },
    h(
      ".authority",
      hasFacts && h(".card", h(Facts, { facts })),
      h("section", h("h2", count(record.works.totalCount, "work")), h(WorkList, { works: record.works, empty })),
    ),
  );
}

const page =
  (operation, describe) =>
  ({ params: { id }, query }) =>
    h(Record, { query: operation, variables: { id, key: id, after: cursor(query) } }, (record) =>
      h(Layout, { record, ...describe(record) }),
    );

export const Agent = page(AGENT, (agent) => ({
  kind: words(agent.kind),
  lead: joined([agent.dates, agent.description]),
  facet: "agent",
  facts: {
    "Also known as": joined(agent.variantNames),
    Country: agent.country && regionLink(agent.country),
    "Part of": agent.organisation && agentLink(agent.organisation),
    Members: list(agent.members.nodes.map(agentLink)),
    "Worked with": list(agent.coauthors.map((it) => agentLink(it.agent))),
  },
}));

export const Subject = page(SUBJECT, (subject) => ({
  kind: subject.kind === "GENRE" ? "Genre" : "Subject",
  facet: subject.kind === "GENRE" ? "genre" : "subject",
  facts: {
    Broader: list(
      subjectPaths(subject)
        .filter((path) => path.length)
        .map((path) => joined(path.map(subjectLink), " › ")),
    ),
    Narrower: subject.subtopics.totalCount > 0 && h(Branches, { id: subject.id, tree: SUBTOPICS }),
    "Also called": joined(subject.synonyms),
    "On the shelves": list(subject.shelves.map(({ shelf, copies }) => `${shelf.path} (${copies})`)),
  },
}));

export const Region = page(REGION, (region) => ({
  kind: "Place",
  facet: "region",
  empty: "No works about this place yet",
  facts: {
    "Part of": joined(regionPath(region).map(regionLink), " › "),
    "Places within": region.subregions.totalCount > 0 && h(Branches, { id: region.id, tree: SUBREGIONS }),
    Language: region.primaryLanguage?.name,
    "People from here": list(region.agents.nodes.map(agentLink)),
    "Written here": list(region.originatedWorks.nodes.map(workLink)),
  },
}));
