"use strict";

const container = document.getElementById("graphiql");
const parameters = new URLSearchParams(location.search);
const linked = { query: parameters.get("query") ?? undefined, variables: parameters.get("variables") ?? undefined };
const examples = JSON.parse(container.dataset.examples).map((query) => ({ query }));

ReactDOM.render(
  React.createElement(GraphiQL, {
    fetcher: GraphiQL.createFetcher({ url: location.pathname, enableIncrementalDelivery: false }),
    ...linked,
    // On a first visit the linked query is written into the first tab, so it needs one of its own.
    defaultTabs: linked.query ? [linked, ...examples] : examples,
    defaultEditorToolsVisibility: linked.variables ? "variables" : "headers",
    // A token must not stay behind in the browser of a shared desk.
    shouldPersistHeaders: false,
  }),
  container,
);
