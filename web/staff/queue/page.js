// One queue of all that waits for a decision.

import { Action, Empty, Loaded, Tabs } from "../../shell/components.js";
import { number } from "../../shell/format.js";
import { Fragment, h, useEffect, useRef, useState } from "../../shell/h.js";
import { useQuery } from "../../shell/hooks.js";
import { href } from "../../shell/router.js";
import { MutationForm, Outcome, isolated } from "../parts.js";
import { StaffPage } from "../workplace.js";
import { KINDS, WAITING } from "./kinds.js";

function Row({ kind, row, here, tell }) {
  const { kind: label, title, line, facts = [], extra } = kind.describe(row, here);
  const [opened, setOpened] = useState();
  const box = useRef();
  useEffect(() => box.current.querySelector("form :is(input, select)")?.focus(), [opened]);
  const decisions = kind.decisions(row, here).filter(Boolean);
  const sending = ({ mutation, done }) => ({ mutation, onDone: (it) => tell(`${isolated(title)}: ${done(it)}.`) });
  const variablesOf = ({ variables = (values) => values }, values) => ({ id: row.id, ...variables(values) });

  function button(decision, index) {
    const { label, fields, confirm } = decision;
    const props = { key: label, className: index || opened ? null : "primary" };
    const toggle = { "aria-expanded": opened === label, onClick: () => setOpened(opened === label ? null : label) };
    if (fields) return h("button", { ...props, ...toggle }, `${label}…`);
    return h(Action, { ...props, ...sending(decision), confirm, variables: variablesOf(decision, {}) }, label);
  }

  const form = decisions.find(({ label }) => label === opened);
  const fact = ([name, value], key) => value && h("div", { key }, h("dt", name), h("dd", h("bdi", value)));
  return h(
    "li.card.stack",
    { ref: box },
    h(
      ".choice",
      h("div", h("p.eyebrow", label), h("h2.decision", h("bdi", title)), h(".muted", line)),
      h(".row", extra, decisions.map(button)),
    ),
    facts.some(([, value]) => value) && h("dl.answers", facts.map(fact)),
    form &&
      h(
        MutationForm,
        {
          key: opened,
          className: "form fields",
          ...sending(form),
          variables: (values) => variablesOf(form, values),
          submit: opened,
          mayOverride: here.can("OVERRIDE"),
        },
        form.fields,
      ),
  );
}

export function Queue({ here, query }) {
  const wanted = Object.fromEntries(KINDS.map(({ name, permission }) => [name, here.can(permission)]));
  const result = useQuery(WAITING, { library: here.id, ...wanted });
  const [outcome, setOutcome] = useState();
  function tell(text) {
    setOutcome({ text });
    result.reload();
  }

  function list(data) {
    const all = KINDS.map((kind) => ({ kind, ...(data[kind.name] ?? data.node[kind.name]) })).filter((it) => it.nodes);
    const only = all.find(({ kind }) => kind.name === query.get("kind"));
    const shown = only ? [only] : all;
    const total = (lists) => lists.reduce((sum, { totalCount }) => sum + totalCount, 0);
    const tab = (label, lists, kind) => ({
      label: `${label} (${number(total(lists))})`,
      href: href("/staff/queue", { kind }),
      current: kind === only?.kind.name,
    });
    const rows = shown.flatMap(({ kind, nodes }) =>
      nodes.map((row) => h(Row, { key: `${row.id} ${row.status}`, kind, row, here, tell })),
    );
    const more = total(shown) - rows.length;
    return h(
      Fragment,
      h(Tabs, { label: "Kinds", tabs: [tab("All", all), ...all.map((it) => tab(it.kind.label, [it], it.kind.name))] }),
      rows.length ? h("ul.plain.stack", rows) : h(Empty, { title: "Nothing waits for a decision" }),
      more > 0 && h("p.muted", `${number(more)} more will follow as these are decided.`),
    );
  }

  return h(StaffPage, { title: "Decisions" }, h(Outcome, { outcome }), h(Loaded, { result }, list));
}
