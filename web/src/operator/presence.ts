// The page counts as the operator only while its STOP can be seen and pressed.
import { useEffect } from "preact/hooks";
import { call, withdrawArming } from "../api";

/** Stops an armed run at once, and has it say why. */
function leave(reason: "hidden" | "covered"): void {
  withdrawArming();
  void call("leave", { reason }, true).catch(() => undefined);
}

// A page cannot close these two, and learns of their end only by getting input again.
let cover: "menu" | "file dialog" | undefined;

/** Call it once. A hidden page also sends no heartbeat, which useFeed() sees to. */
export function watchPresence(): void {
  addEventListener("pagehide", () => leave("hidden"));
  document.addEventListener("visibilitychange", () => document.hidden && leave("hidden"));

  addEventListener("contextmenu", (event) => {
    if (!event.defaultPrevented) cover = "menu";
  });
  addEventListener("click", ({ target }) => {
    if (target instanceof HTMLInputElement && target.type === "file") cover = "file dialog";
  });
  for (const type of ["pointerdown", "keydown", "focus", "cancel", "change"])
    addEventListener(type, () => (cover = undefined), true);
  addEventListener("pointermove", () => (cover = undefined));
  addEventListener("blur", () => {
    if (cover === "menu") cover = undefined;
  });
}

/** Stops a run that is armed from elsewhere, while something from before it takes this page's input. */
export function useLeavingIfCovered(isArmed: boolean): void {
  useEffect(() => {
    if (isArmed && cover) leave("covered");
  });
}
