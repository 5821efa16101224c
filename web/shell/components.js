// What pages are made of.

import { Fragment, h, useEffect, useState } from "./h.js";
import { useMutation } from "./hooks.js";

export function useTitle(title) {
  useEffect(() => void (document.title = `${title} · Library`), [title]);
}

export function Page({ title, kind, lead, actions, children }) {
  useTitle(title);
  return h(
    Fragment,
    h(
      ".page-head",
      h("div", kind && h("p.eyebrow", kind), h("h1", { dir: "auto" }, title), lead && h(".lead", lead)),
      actions && h(".row", actions),
    ),
    children,
  );
}

export const Section = ({ title, actions, children }) =>
  h("section.section", h(".section-head", h("h2", title), actions), children);

export const Loading = () => h(".loading", { role: "status" }, h("span.unseen", "Loading…"), h("i"), h("i"), h("i"));

export const Empty = ({ title, children }) => h(".empty", h("p.empty-title", title), children && h("p", children));

/** `tone` is "good", "warn" or "bad". */
export const Badge = ({ tone, children }) => h("span.badge", { className: tone }, children);

export const Notice = ({ tone, children }) =>
  h(".notice", { className: tone, role: tone === "bad" ? "alert" : "status" }, children);

export const Errors = ({ errors }) =>
  errors?.length
    ? h(
        Notice,
        { tone: "bad" },
        errors.map(({ message }, key) => h("p", { key }, message)),
      )
    : null;

/** h(Loaded, {result: useQuery(…)}, (data) => …), with the loading and error states. */
export function Loaded({ result: { data, error, loading, reload }, children }) {
  if (error) return h(Notice, { tone: "bad" }, h("p", error.message), h("button", { onClick: reload }, "Try again"));
  return data ? h("div", { "aria-busy": loading }, children(data)) : h(Loading);
}

/** A labelled control. `options`, a list of [value, label], makes a select; type "textarea" a text area. */
export function Field({ label, hint, options, inputRef, type, ...rest }) {
  const props = { ...rest, ref: inputRef };
  if (type === "checkbox") return h("label.check", h("input", { type, ...props }), label);
  const control = options
    ? h(
        "select",
        props,
        options.map(([value, text]) => h("option", { key: value, value }, text)),
      )
    : h(type === "textarea" ? type : "input", { dir: "auto", type: type === "textarea" ? undefined : type, ...props });
  return h("label.field", h("span", label), control, hint && h("small", hint));
}

/** `onSubmit(values, form)` gets the named controls' values, with null for the empty ones. */
export function Form({ onSubmit, children, ...props }) {
  function submit(event) {
    event.preventDefault();
    const entries = [...new FormData(event.currentTarget)].map(([name, value]) => [name, value === "" ? null : value]);
    onSubmit(Object.fromEntries(entries), event.currentTarget);
  }
  return h("form", { className: "form", ...props, onSubmit: submit }, children);
}

/** A button that sends one mutation and shows its refusals. With `confirm`, it asks that first. */
export function Action({ mutation, variables, onDone, confirm, children, ...props }) {
  const { run, busy, errors } = useMutation(mutation, onDone);
  const [isAsking, setAsking] = useState(false);
  function onClick() {
    setAsking(Boolean(confirm) && !isAsking);
    if (!confirm || isAsking) run(variables);
  }
  const button = { type: "button", "aria-disabled": busy, onClick, onBlur: () => setAsking(false), ...props };
  return h(".action", h("button", button, isAsking ? confirm : children), h(Errors, { errors }));
}

/** `columns` maps each heading to a function of the row. On a phone each row becomes a card. */
export function Table({ columns, rows, empty = "Nothing here" }) {
  if (!rows.length) return h(Empty, { title: empty });
  const entries = Object.entries(columns);
  const cells = (row) => entries.map(([key, cell]) => h("td", { key, "data-label": key }, cell(row)));
  return h(
    "table.table",
    h(
      "thead",
      h(
        "tr",
        entries.map(([key]) => h("th", { key, scope: "col" }, key || h("span.unseen", "Actions"))),
      ),
    ),
    h(
      "tbody",
      rows.map((row, index) => h("tr", { key: row.id ?? index }, cells(row))),
    ),
  );
}

/** Links that act as tabs: `tabs` is a list of {label, href, current}. */
export const Tabs = ({ label, tabs }) =>
  h(
    "nav.tabs",
    { "aria-label": label },
    tabs.map(({ label, href, current }) => h("a", { key: href, href, "aria-current": current ? "page" : null }, label)),
  );

/** An address from a record. Only a web address becomes a link. */
export const OutsideLink = ({ url, children = url }) =>
  /^https?:\/\//i.test(url) ? h("a", { href: url, rel: "noopener noreferrer" }, children) : h("span", children);
