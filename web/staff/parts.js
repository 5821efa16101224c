// Small pieces that several staff pages use.

import { Errors, Field, Form, Notice } from "../shell/components.js";
import { h, useEffect, useRef, useState } from "../shell/h.js";
import { useMutation } from "../shell/hooks.js";

export const REFUSALS = "userErrors { code message overridable }";

/** `crypto.randomUUID` exists only over HTTPS. */
export const newKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

const RIGHT_TO_LEFT = /[\u0590-\u08ff\ufb1d-\ufefc\u{10800}-\u{10fff}\u{1e800}-\u{1efff}\p{Bidi_Control}]/u;

/** Text from a record inside a sentence of ours, so that its direction does not spread. */
export const isolated = (text) => (RIGHT_TO_LEFT.test(text) ? `\u2068${text}\u2069` : text);

export const dotted = (...parts) => parts.filter(Boolean).map(isolated).join(" · ");

/** A shelf's path without the library that we are in. */
export const shelfAt = (here, shelf) => shelf?.path.replace(`${here.name}, `, "");

export const Titled = ({ title, children }) =>
  h("div", h("strong", h("bdi", title)), children && h(".muted.small", children));

/** A value once it has stopped changing. */
export function useSettled(value) {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(setSettled, 250, value);
    return () => clearTimeout(timer);
  }, [value]);
  return settled;
}

/** What an action did. It takes the focus, since the row that had it is gone. */
export function Outcome({ outcome }) {
  const box = useRef();
  useEffect(() => box.current?.focus(), [outcome]);
  return outcome ? h(".outcome", { ref: box, tabIndex: -1 }, h(Notice, { tone: "good" }, outcome.text)) : null;
}

/**
 * A form that sends one mutation, with `variables(values)`. If all its refusals are overridable and `mayOverride`,
 * it asks for an `overrideReason` among the values.
 */
export function MutationForm({ mutation, variables, onDone, submit, mayOverride, isPlain, children, ...props }) {
  const { run, busy, errors } = useMutation(mutation, onDone);
  const [isOverriding, setOverriding] = useState(false);
  useEffect(() => {
    if (!busy) setOverriding(Boolean(mayOverride && errors.length && errors.every((error) => error.overridable)));
  }, [errors]);
  return h(
    Form,
    { autoComplete: "off", ...props, onSubmit: (values) => run(variables(values)) },
    children,
    h(Errors, { errors }),
    isOverriding && h(Field, { label: "Reason to override", name: "overrideReason", required: true, autoFocus: true }),
    h("button", { className: !isPlain && "primary", "aria-disabled": busy }, isOverriding ? "Override" : submit),
  );
}

/** Links between the pages of a connection. `to(cursor)` gives a page's address. */
export const Pager = ({ pageInfo, isFirst, to }) =>
  h(
    "p.row",
    !isFirst && h("a.button", { href: to(null) }, "First page"),
    pageInfo.hasNextPage && h("a.button", { href: to(pageInfo.endCursor) }, "Next page"),
  );

export function saveFile(blob, name) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(URL.revokeObjectURL, 60_000, link.href);
}
