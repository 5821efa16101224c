// My account. A tab is {label, query, draw}: its query reads one person, or one of their cards.

import { Empty, Field, Loaded, Page, Tabs } from "../../shell/components.js";
import { h, useEffect } from "../../shell/h.js";
import { useQuery } from "../../shell/hooks.js";
import { go, href } from "../../shell/router.js";
import { useSession } from "../../shell/session.js";
import { useCards } from "../cards.js";
import { cursor } from "../links.js";
import { bookings } from "./bookings.js";
import { history, holds, loans } from "./borrowing.js";
import { fees, printing } from "./money.js";
import { latestNotice, notices } from "./notices.js";
import { security } from "./security.js";

const TABS = { loans, holds, bookings, printing, fees, history, notices, security };

function Tab({ tab, card, person, after }) {
  const result = useQuery(tab.query, { id: tab.isPersonal ? person.id : card.id, after, ...tab.variables?.(card) });
  const notice = latestNotice.use();
  useEffect(() => void (result.data && result.reload()), [notice]);
  return h(Loaded, { result }, (data) => h(tab.draw, { ...data, card, person, reload: result.reload }));
}

export function Account({ params, query }) {
  const { viewer } = useSession();
  const cards = useCards();
  const card = cards.find(({ id }) => id === query.get("card")) ?? cards[0];
  const name = Object.hasOwn(TABS, params.tab) ? params.tab : "loans";
  const person = card?.person ?? viewer;
  const address = (tab, id = query.get("card")) => href(`/account/${tab}`, { card: id });
  const switcher = h(Field, {
    label: "Account of",
    value: card?.id,
    options: cards.map((it) => [it.id, `${it.person.name}, card ${it.cardNumber}`]),
    onChange: ({ target }) => go(address(name, target.value)),
  });
  const tabs = Object.entries(TABS).map(([key, { label }]) => ({ label, href: address(key), current: key === name }));
  return h(
    Page,
    {
      kind: "My account",
      title: person.name,
      lead: card && `Card ${card.cardNumber} · ${card.library.name}`,
      actions: cards.length > 1 && switcher,
    },
    h(Tabs, { label: "My account", tabs }),
    card || TABS[name].isPersonal
      ? h(Tab, { key: card?.id, tab: TABS[name], card, person, after: cursor(query) })
      : h(Empty, { title: "You have no library card" }, h("a", { href: "#/join" }, "Apply for one")),
  );
}
