// The library at which this computer stands. Every staff page gets it as `here`.

import { token } from "../shell/api.js";
import { Empty, Field, Loaded, Page } from "../shell/components.js";
import { h, store, useContext } from "../shell/h.js";
import { useQuery } from "../shell/hooks.js";

const WORKPLACES = "query Workplaces { workplaces { library { id name code timeZone currency } permissions } }";
const KEY = "stackroom-workplace";
const chosen = store(localStorage.getItem(KEY));
const Choices = React.createContext();
// The last answer serves until the next comes, so that the desk is there for the first scan.
let known = {};

export const atWorkplace = ({ page, permission }) =>
  function AtWorkplace(props) {
    const result = useQuery(WORKPLACES, {}, { quiet: true });
    const id = chosen.use();
    if (result.data) known = { signIn: token.get(), data: result.data };
    return h(Loaded, { result: known.data && known.signIn === token.get() ? known : result }, ({ workplaces }) => {
      const places = workplaces
        .map(({ library, permissions }) => ({ ...library, can: (wanted) => permissions.includes(wanted) }))
        .filter((place) => [permission].flat().some(place.can));
      const here = places.find((place) => place.id === id) ?? places[0];
      if (!here) return h(Page, { title: "For staff" }, h(Empty, { title: "There is no library to work at yet" }));
      return h(Choices.Provider, { value: { here, places } }, h(page, { ...props, here }));
    });
  };

/** A page whose heading says which library it is for, and offers the viewer's others. */
export function StaffPage({ actions, children, ...props }) {
  const { here, places } = useContext(Choices);
  function onChange({ target }) {
    localStorage.setItem(KEY, target.value);
    chosen.set(target.value);
  }
  const options = places.map(({ id, name }) => [id, name]);
  const choice = places.length > 1 && h(Field, { label: "Working at", options, value: here.id, onChange });
  return h(
    Page,
    { kind: !choice && here.name, ...props, actions: h(".staff-actions", actions, choice) },
    h(".staff", children),
  );
}
