// A list, menu, dialog or drag of the browser's own takes every key and the next click, and the page
// hears none of them. So none may open while a device can move. console.css hides the controls that
// have one, eslint.config.js forbids the calls that open one, and this file deals with the rest.
import { useLayoutEffect } from "preact/hooks";

const OPENING_EVENTS = ["contextmenu", "auxclick", "dragstart", "invalid"];

/** Other shortcuts open a dialog, or move the keyboard into the browser's own bars. */
function isHarmless({ key, ctrlKey, metaKey, altKey }: KeyboardEvent): boolean {
  if (altKey || key === "Alt") return false;
  if (ctrlKey || metaKey) return ["a", "c", "v", "r"].includes(key);
  return !/^F\d+$/.test(key) || key === "F5" || key === "F11";
}

/** While `isWanted`, no key or button of the mouse opens anything of the browser's. */
export function useKeptInput(isWanted: boolean): void {
  useLayoutEffect(() => {
    if (!isWanted) return;
    const listening = new AbortController();
    const options = { capture: true, signal: listening.signal };
    for (const type of OPENING_EVENTS)
      addEventListener(type, (event) => event.preventDefault(), options);
    for (const type of ["keydown", "keyup"] as const)
      addEventListener(type, (event) => isHarmless(event) || event.preventDefault(), options);
    addEventListener(
      "focusin",
      ({ target }) => {
        // Or the browser could offer a list of earlier entries.
        if (target instanceof HTMLInputElement) target.autocomplete = "off";
      },
      options,
    );
    return () => listening.abort();
  }, [isWanted]);
}
