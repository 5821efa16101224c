// The line of scans. They go to the server one at a time, and one leaves the line only when it has been answered.
// It lives outside React and in the tab's storage, so it outlasts another page, a reload and a lapsed sign-in.

import { token } from "../../shell/api.js";
import { store } from "../../shell/h.js";
import { newKey } from "../parts.js";
import { perform } from "./steps.js";

const IDLE_MS = 180_000;
const LONGEST_PAUSE_MS = 5_000;
const MOST_SHOWN = 200;
const FINAL_ERRORS = ["FORBIDDEN", "INVALID", "LIMIT_EXCEEDED"];

let current;

/** The line of whoever is signed in. */
export function lineOf(viewerId) {
  if (!current?.isSignedIn()) current = openLine(`stackroom-scans-${viewerId}`);
  return current;
}

function openLine(key) {
  const signIn = token.get();
  const isSignedIn = () => token.get() === signIn;
  const state = store({ waiting: [], card: null, ...JSON.parse(sessionStorage.getItem(key)), log: [], stall: null });
  let isWorking, timer;

  function update(changes) {
    const { waiting, card } = { ...state.get(), ...changes };
    waiting.length ? sessionStorage.setItem(key, JSON.stringify({ waiting, card })) : sessionStorage.removeItem(key);
    state.set({ ...state.get(), ...changes });
  }

  function note(facts) {
    const [first, ...rest] = state.get().waiting;
    update({ waiting: [{ ...first, ...facts }, ...rest] });
  }

  function settle({ card = state.get().card, isSilent, ...shown }) {
    const [scan, ...waiting] = state.get().waiting;
    const earlier = state.get().log.filter((entry) => entry.id !== scan.replaces);
    const log = isSilent ? earlier : [{ id: scan.id, code: scan.code, ...shown }, ...earlier].slice(0, MOST_SHOWN);
    update({ waiting, card, log, latest: isSilent ? null : log[0], stall: null });
  }

  const fail = (message) => settle({ tone: "bad", headline: "Not recorded", lines: [message] });

  async function work(pause = 500) {
    if (isWorking) return;
    isWorking = true;
    clearTimeout(timer);
    while (state.get().waiting.length && isSignedIn()) {
      try {
        const result = await perform(state.get().waiting[0], state.get().card, note);
        result.isAmbiguous ? update({ stall: result }) : settle(result);
      } catch ({ code, message }) {
        FINAL_ERRORS.includes(code) ? fail(message) : update({ stall: { code, message } });
      }
      if (state.get().stall) break;
    }
    isWorking = false;
    const { stall, card } = state.get();
    if (!isSignedIn() || stall?.isAmbiguous) return;
    if (stall) timer = setTimeout(work, pause, Math.min(pause * 2, LONGEST_PAUSE_MS));
    // A card that was left on the desk must not get the next member's copies.
    else if (card) timer = setTimeout(add, IDLE_MS, { isFinish: true });
  }

  function add(scan) {
    update({ waiting: [...state.get().waiting, { ...scan, id: newKey() }] });
    if (!state.get().stall) work();
  }

  /** Says whether the first in line, whose number is both, is a "card" or a "copy". */
  function decide(is) {
    note({ is });
    update({ stall: null });
    work();
  }

  /** Gives up on the first in line. */
  function setAside() {
    if (isWorking || !state.get().stall) return;
    fail(state.get().stall.message);
    work();
  }

  addEventListener("beforeunload", (event) => isSignedIn() && state.get().waiting.length && event.preventDefault());
  setTimeout(work);
  return { use: state.use, isSignedIn, add, decide, setAside };
}
