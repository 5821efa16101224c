// The desk: one box for cards, copies and the reason for an override, so the focus has nowhere to stray.

import { setToken } from "../../shell/api.js";
import { Badge, Field, Notice, Section } from "../../shell/components.js";
import { count } from "../../shell/format.js";
import { Fragment, h, useEffect, useRef, useState } from "../../shell/h.js";
import { useShownQuery } from "../../shell/hooks.js";
import { useSession } from "../../shell/session.js";
import { dotted } from "../parts.js";
import { StaffPage } from "../workplace.js";
import { Borrower } from "./borrower.js";
import { sound, useScannerKeys } from "./keys.js";
import { lineOf } from "./scans.js";
import { CHECK_IN, CHECK_OUT, IDENTIFY } from "./steps.js";

const FINISH_CODE = "RETURN";
const READY = { tone: "idle", headline: "Scan a card to lend, or a copy to return" };

const Key = ({ name, onClick, children }) =>
  h("button", { type: "button", onClick }, children, name && h(Fragment, " ", h("kbd", name)));

const Verdict = ({ entry: { tone, headline, title, code, lines = [] }, children }) =>
  h(
    ".verdict",
    { className: tone, role: "status", "aria-label": "Last scan" },
    h("p.verdict-headline", headline),
    code && h("p.verdict-title", dotted(title, code)),
    lines.filter(Boolean).map((line, key) => h("p", { key }, line)),
    children,
  );

function Stall({ stall, scan, line }) {
  if (stall.isAmbiguous) {
    return h(
      Verdict,
      { entry: { tone: "warn", headline: "Card or copy?", code: scan.code, lines: ["One of each has this number."] } },
      h(
        ".row",
        h(Key, { name: "F2", onClick: () => line.decide("card") }, "The card"),
        h(Key, { name: "F4", onClick: () => line.decide("copy") }, "The copy"),
      ),
    );
  }
  const lines = [stall.message, "Keep scanning: every scan is kept, and sent in order as soon as it can be."];
  return h(
    Verdict,
    { entry: { tone: "warn", headline: "Waiting for the server", lines } },
    stall.code === "UNAUTHENTICATED"
      ? h(Key, { onClick: () => setToken(null) }, "Sign in again")
      : stall.code && h(Key, { onClick: line.setAside }, "Set this scan aside"),
  );
}

function Log({ waiting, log, offerOf }) {
  const unsent = waiting.filter((scan) => !scan.isFinish).map(({ id, code }) => ({ id, code, headline: "Waiting…" }));
  const row = (entry) =>
    h(
      "li",
      { key: entry.id },
      h("bdi.scan-code", entry.code),
      h(
        "div",
        entry.title && h("strong", h("bdi", entry.title)),
        h(".muted.small", dotted(...(entry.lines ?? []))),
      ),
      h(".row", h(Badge, { tone: entry.tone }, entry.headline), offerOf(entry)),
    );
  const entries = [...unsent.reverse(), ...log];
  return entries.length > 0 && h(Section, { title: "Scans" }, h("ol.plain.scans", entries.map(row)));
}

const Help = () =>
  h(
    "aside.card.desk-help",
    { "aria-label": "Keys" },
    h("p.eyebrow", "Returning"),
    h("p", "Each copy that you scan is checked in. A card starts lending."),
    h("p", h("kbd", "F2"), " takes the last offer, such as an override."),
    h("p", h("kbd", "Esc"), ` or the code ${FINISH_CODE} ends lending.`),
  );

export function Desk({ here }) {
  const line = lineOf(useSession().viewer.id);
  const { waiting, card, log, latest, stall } = line.use();
  const box = useRef();
  const [overriding, setOverriding] = useState(null);
  const where = { place: { id: here.id, name: here.name, timeZone: here.timeZone }, mayOverride: here.can("OVERRIDE") };
  useShownQuery(IDENTIFY, { code: latest?.code ?? "" });
  useShownQuery(card ? CHECK_OUT : CHECK_IN, { input: { barcode: "", cardNumber: card?.number, libraryId: here.id } });
  useEffect(() => sound(stall ? "bad" : latest?.tone), [latest, Boolean(stall)]);

  const again = ({ id, code, offer }) => ({ ...offer.scan, code, is: "copy", replaces: id });
  const isOpen = (entry) => entry.offer && !waiting.some((scan) => (scan.reasonFor ?? scan).replaces === entry.id);
  // An offer to an earlier member is still there to choose, but no key takes it by accident.
  const next = log.find((entry) => isOpen(entry) && entry.offer.scan.card?.number === card?.number);

  function accept(entry) {
    box.current.focus();
    if (!entry.offer.needsReason) return line.add({ ...where, ...again(entry) });
    const earlier = log.find(({ override }) => override?.number === entry.offer.scan.card.number);
    box.current.value = earlier?.override.reason ?? "";
    box.current.select();
    return setOverriding(entry);
  }

  function finish() {
    box.current.focus();
    box.current.value = "";
    overriding ? setOverriding(null) : line.add({ isFinish: true });
  }

  function submit(event) {
    event.preventDefault();
    const code = box.current.value.trim();
    box.current.value = "";
    if (!code) return;
    const scan = { ...where, code, reasonFor: overriding && again(overriding) };
    line.add(code.toUpperCase() === FINISH_CODE ? { isFinish: true } : scan);
    setOverriding(null);
  }

  const choices = stall?.isAmbiguous && { F2: () => line.decide("card"), F4: () => line.decide("copy") };
  useScannerKeys(box, { Escape: finish, F2: () => next && accept(next), ...choices });

  const offerOf = (entry) =>
    isOpen(entry) && h(Key, { name: entry === next && "F2", onClick: () => accept(entry) }, entry.offer.label);
  const unsent = waiting.filter((scan) => !scan.isFinish).length;
  const sinceCard = log.slice(0, Math.max(0, log.findIndex((entry) => entry.tone === "info")));
  const missed = card ? sinceCard.filter((entry) => entry.tone === "bad" && entry !== latest).length : 0;
  return h(
    StaffPage,
    { title: "Desk" },
    h(
      ".desk",
      h(
        ".stack",
        h(
          "form.scan-box",
          { onSubmit: submit, className: overriding && "overriding" },
          h(Field, {
            label: overriding ? `Reason to override, in words, for ${overriding.code}` : "Card or barcode",
            inputRef: box,
            autoFocus: true,
            autoComplete: "off",
            autoCapitalize: "off",
            spellCheck: false,
            // Some scanners end with Tab.
            onKeyDown: (event) => event.key === "Tab" && !event.shiftKey && event.target.value && submit(event),
          }),
          h("button.primary", "Enter"),
        ),
        stall
          ? h(Stall, { stall, scan: waiting[0], line })
          : h(Verdict, { entry: latest ?? READY }, latest && offerOf(latest)),
        missed > 0 && h(Notice, { tone: "bad" }, `${count(missed, "earlier scan")} for this member failed: see below.`),
        unsent > 1 && h("p.muted", `${count(unsent, "scan")} waiting`),
      ),
      card ? h(Borrower, { key: card.number, card, here, version: !unsent && latest?.id, onFinish: finish }) : h(Help),
    ),
    h(Log, { waiting, log, offerOf }),
  );
}
