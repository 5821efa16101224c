// Rendering. React escapes all text, and no page builds HTML from strings.

export const { Fragment, useCallback, useContext, useEffect, useMemo, useRef, useState } = React;

const isProps = (value) => value?.constructor === Object && !React.isValidElement(value);

/** h("p.muted.small", {props}, ...children) or h(Component, {props}, ...children). The props may be left out. */
export function h(type, ...rest) {
  const props = isProps(rest[0]) ? { ...rest.shift() } : {};
  if (typeof type !== "string") return React.createElement(type, props, ...rest);
  const [tag, ...classes] = type.split(".");
  const className = [...classes, props.className].filter(Boolean).join(" ") || undefined;
  return React.createElement(tag || "div", { ...props, className }, ...rest);
}

/** A value outside React, which components follow with `use()`. */
export function store(value) {
  const listeners = new Set();
  return {
    get: () => value,
    set(next) {
      value = next;
      ReactDOM.unstable_batchedUpdates(() => [...listeners].forEach((listener) => listener({})));
    },
    use() {
      const [, render] = useState();
      const seen = value;
      useEffect(() => {
        listeners.add(render);
        if (seen !== value) render({});
        return () => listeners.delete(render);
      }, []);
      return value;
    },
  };
}
