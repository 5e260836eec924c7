import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { callUrgently } from "../api";
import { Card } from "./parts";

// Ambula lets a hold lapse after 400 ms, so a page that hangs releases the switch.
const REPEAT_MS = 100;
const POLL_MS = 20;
// A key that is down repeats many times within this.
const KEY_LAPSE_MS = 400;

const isGamepadPressed = (): boolean =>
  navigator.getGamepads().some((pad) => pad?.buttons.some((button) => button.pressed));

/**
 * Tells Ambula whether the key E, or any button of a gamepad, is held. A page can miss a key's
 * release, so only the key's repeats hold the switch. Once a hold has ended for any reason, it
 * takes a new press.
 */
function useHolding(isWanted: boolean): void {
  useEffect(() => {
    if (!isWanted) return;
    // It has no time between the press and the first repeat.
    let key: { repeated_ms?: number } | undefined;
    let wasGamepadReleased = false;
    let wasHeld = false;
    let sent_ms = 0;
    const endHold = (): void => {
      key = undefined;
      wasGamepadReleased = false;
    };
    const report = (): void => {
      const now_ms = performance.now();
      const isPressed = isGamepadPressed();
      if (!isPressed) wasGamepadReleased = true;
      if (!document.hasFocus() || document.hidden) endHold();
      if (now_ms - (key?.repeated_ms ?? now_ms) > KEY_LAPSE_MS) key = undefined;
      const isHeld = key?.repeated_ms !== undefined || (isPressed && wasGamepadReleased);
      const isDue = isHeld && now_ms - sent_ms >= REPEAT_MS;
      if (isHeld === wasHeld && !isDue) return;
      wasHeld = isHeld;
      sent_ms = now_ms;
      callUrgently(isHeld ? "switch/hold" : "switch/release", {}, 3 * REPEAT_MS).catch(
        () => undefined,
      );
    };
    const onKey = (event: KeyboardEvent): void => {
      if (event.code !== "KeyE") return;
      // Or it would be typed into a threshold's field, as an exponent.
      event.preventDefault();
      if (event.type === "keyup") key = undefined;
      else if (!event.repeat) key = {};
      else if (key) key.repeated_ms = event.timeStamp;
      report();
    };
    const onBlur = (): void => {
      endHold();
      report();
    };
    const listening = new AbortController();
    const { signal } = listening;
    for (const type of ["keydown", "keyup"] as const)
      addEventListener(type, onKey, { capture: true, signal });
    addEventListener("blur", onBlur, { signal });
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
        {on_console && "Hold E and no other key, or a gamepad button."}
      </p>
      <p class="quiet">Starts held back: {nHeldBack}</p>
    </Card>
  );
}
