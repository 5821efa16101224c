// The address after "#" holds the state: #/search?q=emma. The server needs no route for it.

import { store } from "./h.js";

function read() {
  const [, path, search] = location.hash.match(/^#?([^?]*)\??(.*)$/);
  return { path: path || "/", query: new URLSearchParams(search) };
}

const address = store(read());
addEventListener("hashchange", () => address.set(read()));

export const useAddress = address.use;

/** href("/search", {q: "emma", facet: ["a", "b"]}). Empty values are left out. */
export function href(path, query = {}) {
  const pairs = Object.entries(query).flatMap(([name, values]) => [values].flat().map((value) => [name, value]));
  const search = String(new URLSearchParams(pairs.filter(([, value]) => value != null && value !== "")));
  return `#${path}${search && "?"}${search}`;
}

/** The present address with some parameters replaced. */
export function changed(values) {
  const { path, query } = address.get();
  return href(path, { ...Object.fromEntries([...query.keys()].map((name) => [name, query.getAll(name)])), ...values });
}

export const signInHref = () => href("/sign-in", { next: location.hash.slice(1) });

export function go(to, { replace = false } = {}) {
  history[replace ? "replaceState" : "pushState"](null, "", to);
  address.set(read());
}

/** The route whose path, such as "/works/:id", fits; and the values of its parameters. */
export function match(routes, path) {
  for (const route of routes) {
    const found = path.match(`^${route.path.replace(/:(\w+)/g, "(?<$1>[^/]+)")}/?$`);
    if (found) return { route, params: { ...found.groups } };
  }
  return {};
}
