// A work in a list.

import { Badge, Empty } from "../shell/components.js";
import { count, date } from "../shell/format.js";
import { h } from "../shell/h.js";
import { agentLink, joined, OwnScript, Pager, workLink } from "./links.js";

export const AVAILABILITY = "availability { copies available waitingHolds nextDueAt }";
export const HIT = `fragment Hit on Work {
  id title variantTitles year
  principalAgent { id name }
  languages { name }
  ${AVAILABILITY}
  instances(includeTranslations: true) { totalCount }
  translations(first: 50) { nodes { languages { name } ${AVAILABILITY} } }
}`;
export const PAGE_OF_HITS = "totalCount pageInfo { hasNextPage endCursor } nodes { ...Hit }";

export const languagesOf = (...works) => [...new Set(works.flatMap((work) => work.languages.map(({ name }) => name)))];

/** What tells one translation from another into the same language. */
export function imprintOf({ year, contributions }) {
  const translator = contributions.find(({ role }) => role === "trl");
  return [translator?.agent.name.split(",")[0], year].filter(Boolean).join(", ");
}

/** Of several works together, such as an original and its translations. */
export function Availability({ works }) {
  const sum = (name) => works.reduce((total, work) => total + work.availability[name], 0);
  const [due] = works
    .map((work) => work.availability.nextDueAt)
    .filter(Boolean)
    .sort();
  if (sum("available")) return h(Badge, { tone: "good" }, `${sum("available")} of ${sum("copies")} available`);
  if (!sum("copies")) return h(Badge, "No copies");
  return h(Badge, { tone: "warn" }, due ? `All out, next due ${date(due)}` : "None on the shelf");
}

/** Records carry no pictures, so a work gets a binding whose colour comes from its title. */
export function Cover({ title }) {
  const cloth = [...title].reduce((sum, letter) => sum + letter.codePointAt(0), 0) % 6;
  return h(
    ".cover",
    { className: `cloth-${cloth}`, "aria-hidden": true },
    h("span", { dir: "auto", "data-title": title }),
  );
}

export function Hit({ work, children }) {
  const versions = [work, ...work.translations.nodes];
  const editions = work.instances.totalCount;
  const names = languagesOf(...versions);
  const languages =
    names.length > 4 ? `${names.slice(0, 3).join(", ")} and ${names.length - 3} more` : names.join(", ");
  return h(
    "li.hit",
    h(Cover, { title: work.title }),
    h(
      "div",
      h("h3", { dir: "auto" }, workLink(work)),
      h(OwnScript, work),
      h("p", joined([work.principalAgent && agentLink(work.principalAgent), work.year])),
      h("p.muted.small", joined([editions && count(editions, "edition"), languages])),
      children,
      h(Availability, { works: versions }),
    ),
  );
}

export function WorkList({ works, empty = "No works yet" }) {
  if (!works.nodes.length) return h(Empty, { title: empty });
  return h(
    "div",
    h(
      "ul.plain.hits",
      works.nodes.map((work) => h(Hit, { key: work.id, work })),
    ),
    h(Pager, works),
  );
}
