import { Empty, Page, Section } from "../shell/components.js";
import { date } from "../shell/format.js";
import { h } from "../shell/h.js";
import { agentLink, cursor, Facts, joined, journalLink, Pager, Record, subjectLink, workLink } from "./links.js";
import { Copies, COPY } from "./work/editions.js";

const JOURNAL = `query Journal($id: ID!, $after: String, $articles: String) {
  node(id: $id) {
    ... on Journal {
      id title issn holdings
      genre { id label }
      editors { id name }
      shelf { path }
      earlierTitles { id title }
      laterTitles { id title }
      instance { publishers { name } }
      issues(after: $after) {
        pageInfo { hasNextPage endCursor }
        nodes { id designation publishedOn items { totalCount nodes { ...Copy } } }
      }
      articles(after: $articles) {
        pageInfo { hasNextPage endCursor }
        nodes { pages issue { designation } work { id title year principalAgent { name } } }
      }
    }
  }
}
${COPY}`;

const article = ({ work, issue, pages }, key) =>
  h(
    "li.card",
    { key },
    h("h3", { dir: "auto" }, workLink(work)),
    h("p.muted.small", joined([work.principalAgent?.name, issue?.designation ?? work.year, pages && `pages ${pages}`])),
  );

function shown(journal, reload) {
  const { issues, articles } = journal;
  const issue = ({ id, designation, publishedOn, items }) =>
    h(
      "li.card.edition",
      { key: id },
      h("h3", designation),
      h("p.muted.small", joined([date(publishedOn), !items.nodes.length && "No copies"])),
      items.nodes.length > 0 && h(Copies, { items, reload }),
    );
  const facts = {
    ISSN: journal.issn,
    Publisher: joined(journal.instance.publishers.map(({ name }) => name)),
    Editors: joined(journal.editors.map(agentLink)),
    Genre: journal.genre && subjectLink(journal.genre),
    "We hold": journal.holdings,
    Shelf: journal.shelf?.path,
    Continues: joined(journal.earlierTitles.map(journalLink)),
    "Continued by": joined(journal.laterTitles.map(journalLink)),
  };
  return h(
    Page,
    { title: journal.title, kind: "Journal" },
    h(Facts, { facts }),
    h(
      Section,
      { title: "Issues" },
      issues.nodes.length ? h("ul.plain.stack", issues.nodes.map(issue)) : h(Empty, { title: "No issues yet" }),
      h(Pager, { ...issues, label: "Pages of issues" }),
    ),
    articles.nodes.length > 0 &&
      h(
        Section,
        { title: "Articles" },
        h("ul.plain.grid", articles.nodes.map(article)),
        h(Pager, { ...articles, name: "articles", label: "Pages of articles" }),
      ),
  );
}

export const Journal = ({ params: { id }, query }) =>
  h(Record, { query: JOURNAL, variables: { id, after: cursor(query), articles: cursor(query, "articles") } }, shown);
