// The copies to fetch for holds, and those that wait to be picked up.

import { Action, Loaded, Table } from "../shell/components.js";
import { count, date } from "../shell/format.js";
import { Fragment, h, useState } from "../shell/h.js";
import { useQuery } from "../shell/hooks.js";
import { href } from "../shell/router.js";
import { CHECK_IN, nextStep } from "./desk/steps.js";
import { Outcome, Pager, REFUSALS, Titled, dotted, isolated, shelfAt } from "./parts.js";
import { StaffPage } from "./workplace.js";

const PULL_LIST = `query PullList($library: ID!, $after: String) {
  pullList(libraryId: $library, first: 100, after: $after) {
    totalCount
    pageInfo { hasNextPage endCursor }
    nodes { id barcode callNumber locationNote shelf { path } instance { title responsibility } }
  }
}`;

const HOLD_SHELF = `query HoldShelf($library: ID!, $after: String) {
  node(id: $library) {
    ... on Library {
      holdShelf(first: 100, after: $after) {
        totalCount
        pageInfo { hasNextPage endCursor }
        nodes { id holderName pickUpBy item { barcode instance { title } } }
      }
    }
  }
}`;

const MISLAY = `mutation Mislay($input: ItemMarkMislaidInput!) { itemMarkMislaid(input: $input) { ${REFUSALS} } }`;
const CANCEL = `mutation CancelHold($id: ID!) { holdCancel(id: $id) { ${REFUSALS} } }`;

/** `columns(tell)` gets the function that reports an action and reads the list again. */
function List({ title, path, operation, pick, lead, empty, columns, here, query }) {
  const after = query.get("after");
  const result = useQuery(operation, { library: here.id, after });
  const [outcome, setOutcome] = useState();
  function tell(text) {
    setOutcome({ text });
    result.reload();
  }
  const page = result.data && pick(result.data);
  return h(
    StaffPage,
    {
      title,
      lead: page?.totalCount > 0 && `${count(page.totalCount, "copy", "copies")} ${lead}`,
      actions: h("button", { onClick: () => print() }, "Print"),
    },
    h(Outcome, { outcome }),
    h(Loaded, { result }, () =>
      h(
        Fragment,
        h(Table, { rows: page.nodes, empty, columns: columns(tell) }),
        h(Pager, { pageInfo: page.pageInfo, isFirst: !after, to: (after) => href(path, { after }) }),
      ),
    ),
  );
}

function Pulling({ item: { barcode, instance }, here, tell }) {
  const variables = { input: { barcode, libraryId: here.id } };
  const title = isolated(instance.title);
  const onPulled = (payload) => tell(`${title} → ${nextStep(payload, here).headline}`);
  const onMissing = () => tell(`${title} is marked as mislaid. The hold waits for another copy.`);
  if (!barcode) return h("span.muted", "It needs a barcode");
  return h(
    ".row",
    h(Action, { mutation: CHECK_IN, variables, onDone: onPulled }, "Pulled"),
    h(Action, { mutation: MISLAY, variables, onDone: onMissing, confirm: "Mark as mislaid?" }, "Not there"),
  );
}

export const PullList = (props) =>
  h(List, {
    ...props,
    title: "Pull list",
    path: "/staff/pull-list",
    operation: PULL_LIST,
    pick: (data) => data.pullList,
    lead: "to fetch for holds, in shelf order. Scan each at the desk.",
    empty: "Nothing to fetch",
    columns: (tell) => ({
      Where: (item) => dotted(shelfAt(props.here, item.shelf), item.locationNote, item.callNumber) || "Not recorded",
      Title: ({ instance }) => h(Titled, instance, dotted(instance.responsibility)),
      Barcode: (item) => item.barcode,
      "": (item) => h(Pulling, { item, here: props.here, tell }),
    }),
  });

export const HoldShelf = (props) =>
  h(List, {
    ...props,
    title: "Hold shelf",
    path: "/staff/hold-shelf",
    operation: HOLD_SHELF,
    pick: (data) => data.node.holdShelf,
    lead: "waiting to be picked up.",
    empty: "The hold shelf is empty",
    columns: (tell) => ({
      For: (hold) => h("bdi", hold.holderName),
      Title: ({ item }) => h(Titled, item.instance),
      Barcode: ({ item }) => item.barcode,
      Until: (hold) => date(hold.pickUpBy, props.here.timeZone),
      "": ({ id, item }) => {
        const onDone = () => tell(`Cancelled. Scan ${item.barcode} at the desk to see where it goes.`);
        return h(Action, { mutation: CANCEL, variables: { id }, onDone, confirm: "Really cancel?" }, "Cancel the hold");
      },
    }),
  });
