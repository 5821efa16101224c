// The drawn graph: what a work draws on to one side, and what draws on it to the other.

import { Section } from "../../shell/components.js";
import { words } from "../../shell/format.js";
import { h } from "../../shell/h.js";

const MOST_ON_A_SIDE = 7;
const MOST_AGENTS = 2;
const INVERSES = {
  PART_OF: "Has part",
  ADAPTATION_OF: "Adapted as",
  SEQUEL_TO: "Continued by",
  SUPPLEMENT_TO: "Supplemented by",
  ABOUT: "Discussed in",
  RELATED_TO: "Related to",
};

const nodes = (records, relation, folder = "works") => records.map((it) => ({ ...it, relation, folder }));

/** Takes from each group in turn, so that a long list of citations leaves room for the rest. */
function side(...groups) {
  const ranked = groups.flatMap((group, order) => group.map((node, rank) => ({ ...node, rank, order })));
  return ranked
    .sort((a, b) => a.rank - b.rank)
    .slice(0, MOST_ON_A_SIDE)
    .sort((a, b) => a.order - b.order);
}

const curves = (entries, x) =>
  entries.map(({ folder }, index) => {
    const [y, bend] = [(100 * (index + 0.5)) / entries.length, (x + 50) / 2];
    return h("path", { key: index, className: folder, d: `M${x} ${y}C${bend} ${y} ${bend} 50 50 50` });
  });

const link = ({ id, folder, relation, title, name, label }, key) =>
  h(
    "li",
    { key },
    h(
      "a",
      { href: `#/${folder}/${id}`, className: folder },
      h("small", relation),
      " ",
      h("bdi", title ?? name ?? label),
    ),
  );

export function Neighbours({ work, original, credits }) {
  const before = side(
    credits
      .slice(0, MOST_AGENTS)
      .flatMap(({ agent, roleName }) => nodes([agent], words(roleName.toUpperCase()), "agents")),
    nodes(work === original ? [] : [original], "Translation of"),
    work.relations.nodes.flatMap(({ kind, related }) => nodes([related], words(kind))),
    nodes(work.cites.nodes, "Cites"),
  );
  const after = side(
    nodes(work.translations.nodes, "Translated as"),
    work.inverseRelations.nodes.flatMap((it) => nodes([it.work], INVERSES[it.kind])),
    nodes(work.citedBy.nodes, "Cited by"),
    nodes(original.subjects, "Subject", "subjects"),
  );
  if (!before.length && !after.length) return null;
  return h(
    Section,
    { title: "Connections" },
    h(
      ".card",
      h(
        ".graph",
        h(
          "svg",
          { viewBox: "0 0 100 100", preserveAspectRatio: "none", "aria-hidden": true },
          curves(before, 30),
          curves(after, 70),
        ),
        h("ul.plain", before.map(link)),
        h("p", h("bdi", work.title)),
        h("ul.plain", after.map(link)),
      ),
    ),
  );
}
