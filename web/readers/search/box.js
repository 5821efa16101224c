// The search box, a combobox of suggestions.

import { Form } from "../../shell/components.js";
import { h, useEffect, useState } from "../../shell/h.js";
import { useQuery } from "../../shell/hooks.js";
import { go, href } from "../../shell/router.js";

const SUGGEST = "query Suggest($text: String!) { suggest(text: $text) { kind text id } }";
const KINDS = { TITLE: ["Title", "works"], AGENT: ["Name", "agents"], SUBJECT: ["Subject", "subjects"] };
const PAUSE_MS = 150;

export function SearchBox({ value = "", addressOf = (q) => href("/search", { q }) }) {
  const [text, setText] = useState(value);
  const [asked, setAsked] = useState("");
  const [isOpen, setOpen] = useState(false);
  const [active, setActive] = useState(-1);
  useEffect(() => setText(value), [value]);
  useEffect(() => {
    const timer = setTimeout(setAsked, PAUSE_MS, text.trim());
    return () => clearTimeout(timer);
  }, [text]);
  const { data } = useQuery(SUGGEST, { text: asked }, { skip: !isOpen || asked.length < 2, quiet: true });
  const options = data?.suggest ?? [];

  function show(isShown) {
    setOpen(isShown);
    setActive(-1);
  }
  function leave(option) {
    show(false);
    go(option ? `#/${KINDS[option.kind][1]}/${option.id}` : addressOf(text.trim()));
  }
  function onKeyDown(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step || (event.key === "Escape" && options.length)) event.preventDefault();
    if (event.key === "Escape") show(false);
    if (!step) return;
    setOpen(true);
    // The box itself, -1, is one of the stops.
    setActive(((active + step + options.length + 2) % (options.length + 1)) - 1);
  }
  const option = (it, index) =>
    h(
      "li",
      {
        key: index,
        id: `suggestion-${index}`,
        role: "option",
        "aria-selected": index === active,
        onClick: () => leave(it),
      },
      h("bdi", it.text),
      h("small", KINDS[it.kind][0]),
    );

  return h(
    Form,
    { className: "search-box", role: "search", onSubmit: () => leave(options[active]) },
    h("input", {
      type: "search",
      role: "combobox",
      dir: "auto",
      value: text,
      placeholder: "Title, author or subject",
      autoComplete: "off",
      "aria-label": "Search the catalogue",
      "aria-autocomplete": "list",
      "aria-controls": "suggestions",
      "aria-expanded": options.length > 0,
      "aria-activedescendant": options[active] && `suggestion-${active}`,
      onChange: ({ target }) => (setText(target.value), show(true)),
      onBlur: () => show(false),
      onKeyDown,
    }),
    h("button.primary", "Search"),
    h(
      "ul.plain",
      {
        id: "suggestions",
        role: "listbox",
        "aria-label": "Suggestions",
        hidden: !options.length,
        // The box would otherwise lose the focus, and close the list before the click.
        onMouseDown: (event) => event.preventDefault(),
      },
      options.map(option),
    ),
  );
}
