import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { callUrgently } from "../api";
import { Card } from "./parts";

// Ambula lets a hold lapse after 400 ms, so a page that hangs releases the switch.
const REPEAT_MS = 100;
const POLL_MS = 20;

const isGamepadPressed = (): boolean =>
  navigator.getGamepads().some((pad) => pad?.buttons.some((button) => button.pressed));

/** Tells Ambula whether the key E, or any button of a gamepad, is held. */
function useHolding(isWanted: boolean): void {
  useEffect(() => {
    if (!isWanted) return;
    let isKeyDown = false;
    let wasHeld = false;
    let sent_ms = 0;
    const report = (): void => {
      // Without the focus, the page would not hear of a release.
      const isHeld = document.hasFocus() && (isKeyDown || isGamepadPressed());
      const isDue = isHeld && performance.now() - sent_ms >= REPEAT_MS;
      if (isHeld === wasHeld && !isDue) return;
      wasHeld = isHeld;
      sent_ms = performance.now();
      callUrgently(isHeld ? "switch/hold" : "switch/release", {}, 3 * REPEAT_MS).catch(
        () => undefined,
      );
    };
    const onKey = (event: KeyboardEvent): void => {
      if (event.code !== "KeyE") return;
      isKeyDown = event.type === "keydown";
      report();
    };
    const onBlur = (): void => {
      isKeyDown = false;
      report();
    };
    const listening = new AbortController();
    for (const type of ["keydown", "keyup"] as const)
      addEventListener(type, onKey, { signal: listening.signal });
    addEventListener("blur", onBlur, { signal: listening.signal });
    const timer = setInterval(report, POLL_MS);
    return () => {
      listening.abort();
      clearInterval(timer);
    };
  }, [isWanted]);
}

export function EnablingSwitch({
  held,
  on_console,
  nHeldBack,
}: {
  held: boolean;
  on_console: boolean;
  nHeldBack: number;
}): JSX.Element {
  useHolding(on_console);
  return (
    <Card title="Enabling switch">
      <p>
        <b>{held ? "Held: the device may move." : "Released: the device stands."}</b>{" "}
        {on_console && "Hold E, or a gamepad button."}
      </p>
      <p class="quiet">Starts held back: {nHeldBack}</p>
    </Card>
  );
}
