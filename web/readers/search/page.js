import { serverUrl } from "../../shell/api.js";
import { Empty, Field, Loaded, useTitle } from "../../shell/components.js";
import { count } from "../../shell/format.js";
import { Fragment, h } from "../../shell/h.js";
import { useQuery } from "../../shell/hooks.js";
import { go, href } from "../../shell/router.js";
import { cursor, joined, Pager, workLink } from "../links.js";
import { HIT, Hit } from "../work-list.js";
import { SearchBox } from "./box.js";
import { Chosen, FACETS, filterOf, Filters, refined } from "./filters.js";

const facet = (name) => `${name}: facet(field: ${name.toUpperCase()}, first: 20) { value label count }`;
const SEARCH = `query Search($query: String, $filter: SearchFilter, $sort: SearchSort, $after: String) {
  search(query: $query, filter: $filter, sort: $sort, after: $after, foldTranslations: true) {
    totalCount didYouMean
    pageInfo { hasNextPage endCursor }
    edges { node { ...Hit } matchingInstances { work { id title } } }
    yearHistogram { year count }
    ${Object.keys(FACETS).map(facet).join("\n    ")}
    RIS: downloadPath(format: RIS)
    BibTeX: downloadPath(format: BIBTEX)
    CSV: downloadPath(format: CSV)
    MARC: downloadPath(format: MARC)
  }
}
${HIT}`;
const SORTS = { RELEVANCE: "Best match", TITLE: "Title", NEWEST: "Newest", OLDEST: "Oldest", MOST_CITED: "Most cited" };
const LARGEST_EXPORT = 1000;

function hit({ node, matchingInstances }) {
  const others = matchingInstances.map(({ work }) => work).filter((work) => work && work.title !== node.title);
  const versions = [
    ...new Map(others.map((work) => [work.title.toLowerCase().replace(/[ .]+$/, ""), work])).values(),
  ].slice(0, 3);
  const also = versions.length > 0 && h("p.small", "Also as ", joined(versions.map(workLink)));
  return h(Hit, { key: node.id, work: node }, also);
}

function Downloads({ search }) {
  const link = (name) => h("a", { href: serverUrl(search[name]), download: true }, name);
  if (search.totalCount > LARGEST_EXPORT) return null;
  return h("p.small.muted", "Export these results: ", joined(["RIS", "BibTeX", "CSV", "MARC"].map(link)));
}

function Results({ search, query, sort }) {
  const { totalCount, didYouMean, edges } = search;
  const onChange = ({ target }) => go(refined({ sort: target.value }));
  return h(
    "section",
    h(
      ".results-head",
      h("h2", { "aria-live": "polite" }, count(totalCount, "work")),
      h(Field, { label: "Sort by", options: Object.entries(SORTS), value: sort, onChange }),
    ),
    h(Chosen, { search, query }),
    didYouMean && h("p", "Did you mean ", h("a", { href: refined({ q: didYouMean }), dir: "auto" }, didYouMean), "?"),
    edges.length
      ? h(Fragment, h("ul.plain.hits", edges.map(hit)), h(Pager, search), h(Downloads, { search }))
      : h(
          Empty,
          { title: "Nothing found" },
          "Try fewer words or filters, or ",
          h("a", { href: href("/search") }, "browse everything"),
          ".",
        ),
  );
}

export function Search({ query }) {
  const text = query.get("q") ?? "";
  const sort = Object.hasOwn(SORTS, query.get("sort")) ? query.get("sort") : "RELEVANCE";
  const result = useQuery(SEARCH, { query: text, filter: filterOf(query), sort, after: cursor(query) });
  useTitle(text || "Catalogue");
  return h(
    Fragment,
    h("h1.unseen", "Catalogue"),
    h(SearchBox, { value: text, addressOf: (q) => refined({ q }) }),
    h(Loaded, { result }, ({ search }) =>
      h(".search", h(Filters, { search, query }), h(Results, { search, query, sort })),
    ),
  );
}
