import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { useStop } from "../stop";
import { StopAlarm } from "../StopAlarm";
import type { State } from "../types";

function statusOf(state: State | undefined, isConnected: boolean): [string, string] {
  const run = state?.run;
  if (run && !run.moves_nobody && run.device_state_now === "UNKNOWN")
    return ["bad", "Device state unknown"];
  if (!isConnected) return ["bad", "No connection"];
  if (run?.ended && run.summary.ended_by_fault && !run.summary.device_stands)
    return ["bad", "Check the device"];
  if (!run || run.ended) return ["idle", "No run"];
  if (run.latched.length > 0)
    return ["bad", run.device_stands || run.moves_nobody ? "Stopped" : "STOP sent"];
  if (run.moves_nobody) return ["idle", "Recording"];
  return run.armed ? ["armed", "Armed"] : ["idle", "Disarmed"];
}

export function Header({
  state,
  isConnected,
  isArmed,
}: {
  state?: State;
  isConnected: boolean;
  isArmed: boolean;
}): JSX.Element {
  const isRunning = !isConnected || (!!state?.run && !state.run.ended);
  const { press, isUnconfirmed } = useStop(isRunning);
  useEffect(() => {
    if (!isArmed) return;
    // Help's window sends its Escape and Space here. See help/theme/stop-keys.js.
    const stopKeys = new BroadcastChannel("ambula-stop-keys");
    stopKeys.onmessage = press;
    return () => stopKeys.close();
  }, [isArmed]);
  const [kind, status] = isUnconfirmed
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
        {state?.simulated_person && <span class="tag">Simulated EEG</span>}
      </span>
      {/* Each new state draws this again. */}
      {isArmed && !document.hasFocus() && (
        <b class="notice fair">Esc and Space go to another window. Click here.</b>
      )}
      <span class={`status ${kind}`} role="status">
        {status}
      </span>
      <button class="stop" onPointerDown={press} onClick={press}>
        STOP<small>Esc or Space</small>
      </button>
      {isUnconfirmed && <StopAlarm />}
    </header>
  );
}
