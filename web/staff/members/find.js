import { Badge, Field, Form, Loaded, Table } from "../../shell/components.js";
import { date } from "../../shell/format.js";
import { Fragment, h, useEffect, useState } from "../../shell/h.js";
import { useQuery } from "../../shell/hooks.js";
import { request } from "../../shell/api.js";
import { go, href } from "../../shell/router.js";
import { Pager, dotted, useSettled } from "../parts.js";
import { StaffPage } from "../workplace.js";

export const PEOPLE = `query People($search: String, $after: String) {
  people(search: $search, first: 25, after: $after) {
    pageInfo { hasNextPage endCursor }
    nodes { id name birthDate isMinor email phones memberships { cardNumber } }
  }
}`;

export const cardsOf = (person) => dotted(...person.memberships.map((card) => card.cardNumber));
export const PersonLink = ({ id, name }) => h("a", { href: `#/staff/members/${id}` }, h("bdi", name));

const COLUMNS = {
  Name: (person) => h("span", h(PersonLink, person), " ", person.isMinor && h(Badge, "Child")),
  Card: cardsOf,
  Born: (person) => date(person.birthDate),
  Contact: (person) => dotted(person.email, person.phones[0]),
};

export function FindMember({ here, query }) {
  const [search, after] = [query.get("q") ?? "", query.get("after")];
  const [typed, setTyped] = useState(search);
  const settled = useSettled(typed);
  const result = useQuery(PEOPLE, { search, after });
  const to = (after) => href("/staff/members", { q: search, after });
  useEffect(() => void (settled !== search && go(href("/staff/members", { q: settled }), { replace: true })), [settled]);
  useEffect(() => void (search !== settled && setTyped(search)), [search]);

  /** A scanned card ends with Enter, and opens its member. A failure shows in the list. */
  async function onSubmit({ q }) {
    const found = await request(PEOPLE, { search: q }).catch(() => null);
    if (found?.people.nodes.length === 1) go(`#/staff/members/${found.people.nodes[0].id}`);
  }

  const register = here.can("MEMBERS") && h("a.button.primary", { href: "#/staff/members/new" }, "Register a member");
  return h(
    StaffPage,
    { title: "Members", actions: register },
    h(
      Form,
      { onSubmit, role: "search", autoComplete: "off" },
      h(Field, {
        label: "Name, card, phone or e-mail",
        type: "search",
        name: "q",
        autoFocus: true,
        value: typed,
        onChange: ({ target }) => setTyped(target.value),
      }),
    ),
    h(Loaded, { result }, ({ people }) =>
      h(
        Fragment,
        h(Table, { rows: people.nodes, columns: COLUMNS, empty: "Nobody was found" }),
        h(Pager, { pageInfo: people.pageInfo, isFirst: !after, to }),
      ),
    ),
  );
}
