import { Field } from "../../shell/components.js";
import { h } from "../../shell/h.js";
import { changed, go } from "../../shell/router.js";
import { useSession } from "../../shell/session.js";

/** The library that the address names, or else the viewer's own; and the field that changes it. */
export function useLibrary(query) {
  const { viewer, libraries } = useSession();
  const wanted = query.get("library") ?? viewer?.memberships[0]?.library.id;
  const library = libraries.find(({ id }) => id === wanted) ?? libraries[0];
  const field = h(Field, {
    label: "Library",
    value: library?.id,
    options: libraries.map(({ id, name }) => [id, name]),
    onChange: ({ target }) => go(changed({ library: target.value, what: null, after: null })),
  });
  return [library, libraries.length > 1 && field];
}
