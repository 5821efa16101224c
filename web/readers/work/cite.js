// A citation of the work or of one edition, for a reference manager.

import { Field, Loaded, OutsideLink, Section } from "../../shell/components.js";
import { Fragment, h, useState } from "../../shell/h.js";
import { useQuery } from "../../shell/hooks.js";

const CITE = `query Cite($id: ID!, $format: CitationFormat!) {
  node(id: $id) { ... on Work { citation(format: $format) } ... on Instance { citation(format: $format) } }
}`;
const FORMATS = [
  ["BIBTEX", "BibTeX"],
  ["RIS", "RIS"],
  ["CSL_JSON", "CSL-JSON"],
];
const ENDINGS = { BIBTEX: "bib", RIS: "ris", CSL_JSON: "json" };

export function Cite({ work }) {
  const [id, setId] = useState(work.id);
  const [format, setFormat] = useState("BIBTEX");
  const editions = work.instances.nodes.map((it) => [it.id, [it.year, it.title].filter(Boolean).join(": ")]);
  const shown = ({ node }) =>
    h(
      Fragment,
      h("pre.citation", node.citation),
      h(
        "a.button",
        {
          download: `citation.${ENDINGS[format]}`,
          href: `data:text/plain;charset=utf-8,${encodeURIComponent(node.citation)}`,
        },
        "Download",
      ),
    );
  return h(
    Section,
    { title: "Cite and export", actions: h(OutsideLink, { url: work.uri }, "As linked data") },
    h(
      ".grid",
      h(Field, {
        label: "What to cite",
        options: [[work.id, "The work"], ...editions],
        onChange: (e) => setId(e.target.value),
      }),
      h(Field, { label: "Format", options: FORMATS, onChange: (e) => setFormat(e.target.value) }),
    ),
    h(Loaded, { result: useQuery(CITE, { id, format }) }, shown),
  );
}
