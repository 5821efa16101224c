// The inbox, and notices as they arrive.

import { Badge, Empty } from "../../shell/components.js";
import { dateTime } from "../../shell/format.js";
import { h, store, useEffect } from "../../shell/h.js";
import { useSubscription } from "../../shell/hooks.js";
import { Pager } from "../links.js";
import { change } from "./changes.js";

export const latestNotice = store(null);

export function LiveNotices() {
  const notice = latestNotice.use();
  const dismiss = () => latestNotice.set(null);
  useSubscription("subscription Notices { notifications { id subject } }", {}, (it) =>
    latestNotice.set(it.notifications),
  );
  useEffect(() => dismiss, []);
  return h(
    "div",
    { "aria-live": "polite" },
    notice &&
      h(
        ".toast",
        h("a", { href: "#/account/notices", dir: "auto", onClick: dismiss }, notice.subject),
        h("button", { onClick: dismiss }, "Dismiss"),
      ),
  );
}

export const notices = {
  label: "Notices",
  isPersonal: true,
  query: `query Notices($id: ID!, $after: String) {
  node(id: $id) {
    ... on Person {
      notifications(after: $after) {
        pageInfo { hasNextPage endCursor }
        nodes { id subject contents createdAt readAt }
      }
    }
  }
}`,
  draw({ node: { notifications }, reload }) {
    const notice = (it) =>
      h(
        "li.card",
        { key: it.id },
        h("h2.notice-title", { dir: "auto" }, it.subject),
        h("p.muted.small", `${dateTime(it.createdAt)} `, !it.readAt && h(Badge, { tone: "warn" }, "New")),
        h("p.letter", { dir: "auto" }, it.contents),
        !it.readAt && change("Mark as read", "notificationMarkRead", it, reload),
      );
    if (!notifications.nodes.length) return h(Empty, { title: "No notices" }, "New ones appear here as they are sent.");
    return h("div", h("ul.plain.stack", notifications.nodes.map(notice)), h(Pager, notifications));
  },
};
