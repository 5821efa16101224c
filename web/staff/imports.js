// Uploading a file to import, and watching it load.

import { authorization } from "../shell/api.js";
import { Action, Badge, Empty, Errors, Field, Form, Loaded, Notice, Page, Section, Table } from "../shell/components.js";
import { dateTime, number, words } from "../shell/format.js";
import { Fragment, h, useEffect, useState } from "../shell/h.js";
import { useMutation, useQuery } from "../shell/hooks.js";
import { go, href } from "../shell/router.js";
import { Pager, REFUSALS, dotted, saveFile } from "./parts.js";
import { StaffPage } from "./workplace.js";

const COUNTS = ["created", "updated", "unchanged", "skipped", "refused"];
const JOBS = `query Imports { importJobs { nodes { id name status isDryRun startedAt endedAt ${COUNTS.join(" ")} } } }`;
const JOB = `query Import($id: ID!, $after: String) {
  node(id: $id) {
    ... on ImportJob {
      id name status isDryRun progress failure endedAt ${COUNTS.join(" ")}
      notes(first: 50, after: $after) { pageInfo { hasNextPage endCursor } nodes { kind position cause } }
      sheets { name kind refusedRows columns { header field } }
    }
  }
}`;
const START = `mutation StartImport($input: ImportJobStartInput!) {
  importJobStart(input: $input) { importJob { id } ${REFUSALS} }
}`;
const CANCEL = `mutation CancelImport($id: ID!) { importJobCancel(id: $id) { ${REFUSALS} } }`;

const TONES = { DONE: "good", FAILED: "bad", CANCELLED: "warn", REFUSED: "bad", WARNING: "warn" };
const Status = ({ status, isDryRun }) => h(Badge, { tone: TONES[status] }, words(status), isDryRun && " (trial)");

/** The input of each trial in this tab, to load the same upload afterwards. */
const trials = new Map();

function open({ id }, input) {
  if (input.isDryRun) trials.set(id, input);
  go(`#/staff/imports/${id}`);
}

/** An export can be large, and `fetch` cannot say how much of it has gone. */
const send = (file, onProgress) =>
  new Promise((resolve, reject) => {
    const post = Object.assign(new XMLHttpRequest(), { responseType: "json" });
    post.open("POST", `uploads?${new URLSearchParams({ purpose: "import", name: file.name })}`);
    Object.entries(authorization()).forEach((header) => post.setRequestHeader(...header));
    post.upload.onprogress = ({ loaded, total }) => onProgress(Math.round((100 * loaded) / total));
    post.onloadend = () =>
      post.response?.id
        ? resolve(post.response)
        : reject(new Error(post.response?.errors?.[0]?.message ?? "The file did not arrive. It may be too large."));
    post.send(file);
  });

function usePolling({ loading, reload }, isWanted) {
  useEffect(() => {
    const timer = isWanted && !loading && setTimeout(reload, 700);
    return () => clearTimeout(timer);
  }, [loading, isWanted]);
}

function Upload({ here }) {
  const start = useMutation(START);
  const [sending, setSending] = useState({});
  async function onSubmit({ file, isDryRun, encoding, dates }) {
    if (sending.busy) return;
    setSending({ busy: true, percent: 0 });
    try {
      const { id } = await send(file, (percent) => setSending({ busy: true, percent }));
      const input = { uploadId: id, isDryRun: Boolean(isDryRun), encoding, dates, library: here.code ?? here.name };
      const started = await start.run({ input });
      started ? open(started.importJob, input) : setSending({});
    } catch (error) {
      setSending({ errors: [error] });
    }
  }
  const orders = [["", "Tell from the file"], ["DMY", "Day first"], ["MDY", "Month first"]];
  return h(
    Form,
    { onSubmit, className: "form card fields" },
    h(Field, { label: "File", name: "file", type: "file", required: true }),
    h(Field, { label: "Encoding", name: "encoding", hint: "Only if the text comes out wrong, such as windows-1251" }),
    h(Field, { label: "Dates in a spreadsheet", name: "dates", options: orders }),
    h(Field, { label: "Try it first, and change nothing", name: "isDryRun", type: "checkbox" }),
    h(Errors, { errors: sending.errors ?? start.errors }),
    h("button.primary", { "aria-disabled": sending.busy }, sending.busy ? `Uploading… ${sending.percent}%` : "Import"),
  );
}

export function Imports({ here }) {
  const result = useQuery(JOBS);
  usePolling(result, result.data?.importJobs.nodes.some((job) => !job.endedAt));
  const columns = {
    File: ({ id, name }) => h("a", { href: `#/staff/imports/${id}` }, h("bdi", name || "No name")),
    Started: (job) => dateTime(job.startedAt, here.timeZone),
    Status: (job) => h(Status, job),
    Records: (job) => dotted(...COUNTS.map((name) => job[name] && `${number(job[name])} ${name}`)),
  };
  return h(
    StaffPage,
    { title: "Import", lead: "MARC, a spreadsheet of books, members or loans, a bibliography, or an authority file." },
    h(Upload, { here }),
    h(
      Section,
      { title: "Recent imports" },
      h(Loaded, { result }, (data) => h(Table, { rows: data.importJobs.nodes, columns, empty: "No imports yet" })),
    ),
  );
}

function Sheet({ name, kind, refusedRows, columns }) {
  const save = () => saveFile(new Blob([refusedRows], { type: "text/csv" }), "refused.csv");
  const column = ({ header, field }, key) =>
    h(Badge, { key, tone: field ? null : "warn" }, h("bdi", header), ` → ${field ?? "ignored"}`);
  return h(
    Section,
    {
      title: dotted(name, `Read as ${kind.toLowerCase()}`),
      actions: refusedRows && h("button", { onClick: save }, "Download the refused rows"),
    },
    h(".row", columns.map(column)),
  );
}

const NOTES = {
  Where: (note) => note.position,
  Outcome: ({ kind }) => h(Badge, { tone: TONES[kind] }, words(kind)),
  Cause: (note) => note.cause,
};

function Report({ job, after, reload }) {
  const input = job.status === "DONE" && trials.has(job.id) && { ...trials.get(job.id), isDryRun: false };
  const load = { mutation: START, variables: { input }, className: "primary", onDone: (it) => open(it.importJob, input) };
  const cancel = { mutation: CANCEL, variables: { id: job.id }, confirm: "Stop? What is loaded stays", onDone: reload };
  const tally = (name) => h(".card", { key: name }, h("dt", words(name.toUpperCase())), h("dd", number(job[name])));
  const to = (after) => href(`/staff/imports/${job.id}`, { after });
  return h(
    Fragment,
    h(".row", { role: "status" }, h(Status, job), job.isDryRun && "A trial changes nothing."),
    h("progress", { value: job.status === "DONE" ? 1 : job.progress, "aria-label": "Progress" }),
    job.failure && h(Notice, { tone: "bad" }, job.failure),
    h("dl.tallies", COUNTS.map(tally)),
    !job.endedAt && h(Action, cancel, "Stop"),
    input && h(Action, load, "Import it now"),
    job.sheets.map((sheet, key) => h(Sheet, { key, ...sheet })),
    job.notes.nodes.length > 0 &&
      h(
        Section,
        { title: "Notes" },
        h(Table, { rows: job.notes.nodes, columns: NOTES }),
        h(Pager, { pageInfo: job.notes.pageInfo, isFirst: !after, to }),
      ),
  );
}

export function ImportJob({ params, query }) {
  const after = query.get("after");
  const result = useQuery(JOB, { id: params.id, after });
  const job = result.data?.node;
  usePolling(result, Boolean(job?.id && !job.endedAt));
  return h(
    Page,
    { kind: "Import", title: job?.name || "Import", actions: h("a.button", { href: "#/staff/imports" }, "All imports") },
    h(Loaded, { result }, () =>
      job?.id
        ? h(".staff", h(Report, { job, after, reload: result.reload }))
        : h(Empty, { title: "There is no such import" }, "A report is kept for 30 days."),
    ),
  );
}
