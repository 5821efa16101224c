// A scanner is a keyboard, so whatever is typed has to reach the scan box.

import { useEffect, useRef } from "../../shell/h.js";

/** `commands` maps keys, such as "F2", to functions. */
export function useScannerKeys(box, commands) {
  const latest = useRef();
  latest.current = commands;
  useEffect(() => {
    function onKeyDown(event) {
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      const command = latest.current[event.key];
      if (command) event.preventDefault();
      if (command || /^\S$/u.test(event.key)) box.current.focus();
      command?.();
    }
    addEventListener("keydown", onKeyDown, true);
    return () => removeEventListener("keydown", onKeyDown, true);
  }, []);
}

let audio;

/** Whoever scans is looking at the books. A refusal sounds low, and a copy to set aside high. */
export function sound(tone) {
  const frequency = { bad: 220, warn: 880 }[tone];
  if (!frequency) return;
  audio ??= new AudioContext();
  const note = new OscillatorNode(audio, { frequency });
  note.connect(new GainNode(audio, { gain: 0.2 })).connect(audio.destination);
  note.start();
  note.stop(audio.currentTime + 0.2);
}
