import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { call } from "../api";
import type { State } from "../types";

function statusOf(state: State | undefined, isConnected: boolean): [string, string] {
  const run = state?.run;
  if (!isConnected) return ["bad", "No connection"];
  if (run?.ended && run.summary.ended_by_fault && !run.summary.device_stands)
    return ["bad", "Check the device"];
  if (!run || run.ended) return ["idle", "No run"];
  if (run.latched.length > 0) return ["bad", "Stopped"];
  if (run.moves_nobody) return ["idle", "Recording"];
  return run.armed ? ["armed", "Armed"] : ["idle", "Disarmed"];
}

export function Header({
  state,
  isConnected,
}: {
  state?: State;
  isConnected: boolean;
}): JSX.Element {
  const [hasFailed, setHasFailed] = useState(false);
  const stop = (): void =>
    void call("stop", {}).then(
      () => setHasFailed(false),
      () => setHasFailed(true),
    );
  const isRunning = !isConnected || (!!state?.run && !state.run.ended);
  useEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      if (event.key !== "Escape" && event.key !== " ") return;
      if (event.type === "keydown") stop();
      // Or Space would also press whichever button has the focus, which could be Arm.
      if (isRunning) event.preventDefault();
    };
    for (const type of ["keydown", "keyup"] as const) addEventListener(type, onKey, true);
    return () => {
      for (const type of ["keydown", "keyup"] as const) removeEventListener(type, onKey, true);
    };
  }, [isRunning]);

  const [kind, status] = hasFailed
    ? ["bad", "Use the hardware stop"]
    : statusOf(state, isConnected);
  const setup = state?.setup;
  return (
    <header>
      <strong class="brand">Ambula</strong>
      <span class="who">
        {setup ? (
          <>
            <b>{setup.subject}</b> · {setup.recipe} · session {setup.session}
          </>
        ) : (
          "Research software, and no medical device"
        )}
        {setup?.source === "sim" && <span class="tag">Simulated EEG</span>}
      </span>
      <span class={`status ${kind}`} role="status">
        {status}
      </span>
      <button class="stop" onPointerDown={stop} onClick={stop}>
        STOP<small>Esc or Space</small>
      </button>
    </header>
  );
}
