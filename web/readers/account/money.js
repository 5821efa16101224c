// Fees, and printing.

import { upload } from "../../shell/api.js";
import { Action, Badge, Errors, Field, Form, Notice, Section, Table } from "../../shell/components.js";
import { date, money, words } from "../../shell/format.js";
import { h, useState } from "../../shell/h.js";
import { useMutation } from "../../shell/hooks.js";
import { useSession } from "../../shell/session.js";
import { joined, Pager } from "../links.js";
import { change } from "./changes.js";

export const fees = {
  label: "Fees",
  query: `query Fees($id: ID!, $after: String) {
  node(id: $id) {
    ... on Membership {
      balances { amount currency }
      ledger(after: $after) {
        pageInfo { hasNextPage endCursor }
        nodes { id kind amount currency note at loan { item { instance { title } } } }
      }
    }
  }
}`,
  draw({ node: { balances, ledger } }) {
    const open = balances.filter(({ amount }) => Number(amount));
    const balance = (it) =>
      it.amount > 0
        ? h(Notice, { key: it.currency, tone: "warn" }, `You owe ${money(it)}. You can pay at the desk.`)
        : h(Notice, { key: it.currency, tone: "good" }, `You are ${money({ ...it, amount: -it.amount })} in credit.`);
    const columns = {
      Date: (it) => date(it.at),
      What: (it) => h("span", joined([words(it.kind), it.loan?.item.instance.title, it.note])),
      Amount: money,
    };
    return h(
      ".stack",
      open.length ? open.map(balance) : h(Notice, { tone: "good" }, "You owe nothing."),
      h(Table, { columns, rows: ledger.nodes, empty: "No fees or payments" }),
      h(Pager, ledger),
    );
  },
};

const SUBMIT =
  "mutation Print($input: PrintJobCreateInput!) { printJobCreate(input: $input) { userErrors { message } } }";
const RELEASE = `mutation Release($id: ID!, $key: String!) {
  printJobRelease(id: $id, idempotencyKey: $key) { userErrors { message } }
}`;

function NewJob({ printers, cardNumber, reload }) {
  const { run, errors } = useMutation(SUBMIT, reload);
  const [sending, setSending] = useState({});
  async function onSubmit({ file, printerId, copies }, form) {
    if (sending.busy) return;
    setSending({ busy: true });
    try {
      const uploadId = (await upload(file)).id;
      if (await run({ input: { printerId, cardNumber, uploadId, copies: Number(copies) } })) form.reset();
      setSending({});
    } catch (error) {
      setSending({ errors: [error] });
    }
  }
  return h(
    Form,
    { onSubmit, className: "form card" },
    h(
      ".grid",
      h(Field, {
        label: "File",
        name: "file",
        type: "file",
        accept: ".pdf,.stl,.3mf",
        required: true,
        hint: "A PDF, or a 3D model",
      }),
      h(Field, { label: "Printer", name: "printerId", options: printers.map(({ id, name }) => [id, name]) }),
      h(Field, { label: "Copies", name: "copies", type: "number", min: 1, defaultValue: 1, required: true }),
    ),
    h(Errors, { errors: sending.errors ?? errors }),
    h("button.primary", { "aria-disabled": sending.busy }, sending.busy ? "Sending…" : "Add to the queue"),
  );
}

export const printing = {
  label: "Printing",
  variables: (card) => ({ library: card.library.id }),
  query: `query Printing($id: ID!, $library: ID!, $after: String) {
  printCredit(libraryId: $library) { amount currency }
  library: node(id: $library) { ... on Library { equipment(first: 100) { nodes { id name kind isInService } } } }
  node(id: $id) {
    ... on Membership {
      printJobs(after: $after) {
        pageInfo { hasNextPage endCursor }
        nodes { id name status changedAt reason amount: price currency printer { name } }
      }
    }
  }
}`,
  draw({ node, library, printCredit, card, reload }) {
    const isOwn = useSession().viewer.id === card.person.id;
    const printers = library.equipment.nodes.filter((it) => it.kind === "PRINTER" && it.isInService);
    // The key changes with the job's state, so a repeated click pays once and a failed job can be tried again.
    const release = ({ id, changedAt }) =>
      h(Action, { mutation: RELEASE, variables: { id, key: `${id} ${changedAt}` }, onDone: reload }, "Pay and print");
    const columns = {
      File: (job) => h("bdi", job.name),
      Printer: (job) => job.printer.name,
      Price: (job) => (job.amount === null ? "Not set yet" : money(job)),
      Status: (job) => h("span", h(Badge, words(job.status)), " ", job.reason),
      "": (job) =>
        h(
          ".row",
          ["HELD", "FAILED"].includes(job.status) && release(job),
          ["HELD", "FAILED", "SUBMITTED"].includes(job.status) &&
            change("Cancel", "printJobCancel", job, reload, "Really cancel?"),
        ),
    };
    return h(
      "div",
      isOwn && printCredit && h(Notice, `Free printing left this month: ${money(printCredit)}`),
      h(Table, { columns, rows: node.printJobs.nodes, empty: "No print jobs" }),
      h(Pager, node.printJobs),
      printers.length > 0 &&
        h(Section, { title: "Print something" }, h(NewJob, { printers, cardNumber: card.cardNumber, reload })),
    );
  },
};
