// Loans, holds and history.

import { Action, Badge, Section, Table } from "../../shell/components.js";
import { count, date, dateTime, money, words } from "../../shell/format.js";
import { Fragment, h } from "../../shell/h.js";
import { Pager, workLink } from "../links.js";
import { change } from "./changes.js";

const TITLE = "instance { title work { id } }";
const titleOf = ({ instance: { title, work } }) => (work ? workLink({ id: work.id, title }) : h("bdi", title));

function due({ status, access, dueAt, daysOverdue, fineSoFar, library }) {
  const when = (access === "TAKE_HOME" ? date : dateTime)(dueAt, library.timeZone);
  const late = [daysOverdue ? `${count(daysOverdue, "day")} overdue` : "Overdue", fineSoFar && money(fineSoFar)];
  const note = { OK: null, SOON: "Due soon", OVERDUE: late.filter(Boolean).join(", ") }[status];
  const badge = note !== null && h(Badge, { tone: status === "SOON" ? "warn" : "bad" }, note ?? words(status));
  return h("span", `${when} `, badge);
}

export const loans = {
  label: "Loans",
  query: `query Loans($id: ID!, $after: String) {
  node(id: $id) {
    ... on Membership {
      loans(isOpen: true, first: 50, after: $after) {
        pageInfo { hasNextPage endCursor }
        nodes {
          id status access dueAt daysOverdue renewals
          fineSoFar { amount currency } library { timeZone } item { ${TITLE} }
        }
      }
    }
  }
  digitalLoans(membershipId: $id, isOpen: true, first: 100) { nodes { id dueAt item { ${TITLE} } } }
}`,
  draw({ node, digitalLoans, reload }) {
    const Title = (loan) => titleOf(loan.item);
    const columns = {
      Title,
      Due: due,
      Renewed: ({ renewals }) => (renewals ? count(renewals, "time") : "Not yet"),
      "": (loan) => change("Renew", "loanRenew", loan, reload),
    };
    const online = {
      Title,
      Until: (it) => dateTime(it.dueAt),
      "": (it) => change("Return", "digitalLoanReturn", it, reload),
    };
    return h(
      Fragment,
      h(Table, { columns, rows: node.loans.nodes, empty: "Nothing on loan" }),
      h(Pager, node.loans),
      digitalLoans.nodes.length > 0 &&
        h(Section, { title: "Online" }, h(Table, { columns: online, rows: digitalLoans.nodes })),
    );
  },
};

function standing({ status, isPaused, position, pickUpBy, pickupLibrary }) {
  if (status === "READY")
    return h(Badge, { tone: "good" }, `Ready: collect by ${date(pickUpBy, pickupLibrary.timeZone)}`);
  if (status === "IN_TRANSIT") return h(Badge, { tone: "warn" }, "On its way");
  return h(
    Badge,
    [isPaused && "Paused", position && `Number ${position} in the queue`].filter(Boolean).join(" · ") || "Waiting",
  );
}

export const holds = {
  label: "Holds",
  query: `query Holds($id: ID!, $after: String) {
  node(id: $id) {
    ... on Membership {
      holds(isOpen: true, first: 50, after: $after) {
        pageInfo { hasNextPage endCursor }
        nodes {
          id status isPaused position pickUpBy
          pickupLibrary { name timeZone } work { id title } ${TITLE} wantedItem { ${TITLE} }
        }
      }
      reservations(isOpen: true, first: 100) { nodes { id startsAt endsAt item { ${TITLE} } } }
    }
  }
}`,
  draw({ node, reload }) {
    const pause = (hold) =>
      change(...(hold.isPaused ? ["Resume", "holdResume"] : ["Pause", "holdPause"]), hold, reload);
    const columns = {
      Title: (hold) => (hold.work ? workLink(hold.work) : titleOf(hold.wantedItem ?? hold)),
      Status: standing,
      "Collect at": (hold) => hold.pickupLibrary.name,
      "": (hold) =>
        h(
          ".row",
          hold.status === "WAITING" && pause(hold),
          change("Cancel", "holdCancel", hold, reload, "Really cancel?"),
        ),
    };
    const reserved = {
      Title: (it) => titleOf(it.item),
      When: (it) => `${date(it.startsAt)} to ${date(it.endsAt)}`,
      "": (it) => change("Cancel", "reservationCancel", it, reload, "Really cancel?"),
    };
    const reservations = node.reservations.nodes;
    return h(
      Fragment,
      h(Table, { columns, rows: node.holds.nodes, empty: "No holds" }),
      h(Pager, node.holds),
      reservations.length > 0 &&
        h(Section, { title: "Reserved for a date" }, h(Table, { columns: reserved, rows: reservations })),
    );
  },
};

const KEEP = `mutation KeepHistory($id: ID!, $keeps: Boolean!) {
  personUpdate(id: $id, input: {keepsHistory: $keeps}) { userErrors { message } }
}`;
const CLEAR = "mutation ClearHistory($id: ID!) { historyClear(personId: $id) { userErrors { message } } }";

export const history = {
  label: "History",
  query: `query History($id: ID!, $after: String) {
  node(id: $id) {
    ... on Membership {
      person { keepsHistory }
      loans(isOpen: false, after: $after) {
        pageInfo { hasNextPage endCursor }
        nodes { id lentAt returnedAt item { ${TITLE} } }
      }
    }
  }
}`,
  draw({ node, person: { id }, reload: onDone }) {
    const keeps = node.person.keepsHistory;
    const columns = {
      Title: (it) => titleOf(it.item),
      Borrowed: (it) => date(it.lentAt),
      Returned: (it) => date(it.returnedAt),
    };
    return h(
      ".stack",
      h(
        ".row",
        h("p", keeps ? "The library keeps your history." : "The library forgets each loan some time after its return."),
        h(
          Action,
          { mutation: KEEP, variables: { id, keeps: !keeps }, onDone },
          keeps ? "Stop keeping it" : "Keep my history",
        ),
        h(Action, { mutation: CLEAR, variables: { id }, onDone, confirm: "Really clear it for good?" }, "Clear it now"),
      ),
      h(Table, { columns, rows: node.loans.nodes, empty: "No past loans" }),
      h(Pager, node.loans),
    );
  },
};
