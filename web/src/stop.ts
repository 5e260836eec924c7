import { useEffect, useState } from "preact/hooks";
import { callUrgently, withdrawArming } from "./api";

// At most four attempts are then open at once, which leaves connections for the heartbeat.
const RETRY_MS = 250;
const ATTEMPT_MS = 1000;
const ALARM_MS = 500;

export interface Stop {
  press: () => void;
  /** A STOP has failed or is overdue, and is still being sent. */
  isUnconfirmed: boolean;
}

/** Gives a function that sends STOP, and goes on sending it until Ambula acknowledges it. */
function stopSender(setUnconfirmed: (isUnconfirmed: boolean) => void): () => void {
  let nPresses = 0;
  let timers: { retry: number; alarm: number } | undefined;
  const attempt = (): void => {
    // An attempt from before the last press may have arrived before a later arming.
    const nCovered = nPresses;
    void callUrgently("stop", {}, ATTEMPT_MS).then(
      () => {
        if (nCovered < nPresses) return;
        clearInterval(timers?.retry);
        clearTimeout(timers?.alarm);
        timers = undefined;
        setUnconfirmed(false);
      },
      () => timers && setUnconfirmed(true),
    );
  };
  return () => {
    ++nPresses;
    withdrawArming();
    timers ??= {
      retry: window.setInterval(attempt, RETRY_MS),
      alarm: window.setTimeout(() => setUnconfirmed(true), ALARM_MS),
    };
    attempt();
  };
}

/** Also makes Escape and Space press it. With `takesKeys`, they do nothing else on the page. */
export function useStop(takesKeys: boolean): Stop {
  const [isUnconfirmed, setUnconfirmed] = useState(false);
  const [press] = useState(() => stopSender(setUnconfirmed));
  useEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      if (event.key !== "Escape" && event.key !== " ") return;
      if (event.type === "keydown" && !event.repeat) press();
      // Or Space would also press whichever button has the focus, which could be Arm.
      if (takesKeys) event.preventDefault();
    };
    for (const type of ["keydown", "keyup"] as const) addEventListener(type, onKey, true);
    return () => {
      for (const type of ["keydown", "keyup"] as const) removeEventListener(type, onKey, true);
    };
  }, [takesKeys]);
  return { press, isUnconfirmed };
}
