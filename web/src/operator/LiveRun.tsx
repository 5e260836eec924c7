import type { JSX } from "preact";
import { PathStrip } from "../PathStrip";
import type { Run } from "../types";
import type { Desk } from "./day";
import { DeviceFigure } from "./DeviceFigure";
import { EnablingSwitch } from "./EnablingSwitch";
import { Evidence } from "./Evidence";
import { Card, clock, Notice, sentence, Title } from "./parts";
import { Figures, headlines } from "./RunResult";

function nowText(run: Run): string {
  if (run.awaits) return `Waiting for the ${run.awaits}`;
  if (run.paused) return "Paused";
  if (run.waiting)
    return run.moves_nobody && run.latched.length === 0
      ? "Waiting for a steady signal"
      : "Waiting to be armed";
  return run.scene.text || sentence(run.phase);
}

function faultTitle(run: Run, fault: string): string {
  const detail = run.summary.faults.findLast((record) => record.fault === fault)?.detail;
  return sentence(fault) + (detail ? `: ${detail}` : "");
}

export function LiveRun({ run, ask }: { run: Run; ask: Desk["ask"] }): JSX.Element {
  const needsArming = !run.armed && (!run.moves_nobody || run.latched.length > 0);
  const figures = headlines(run.summary, run.decodes);
  const hasPath = !!run.scene.areas?.length;
  return (
    <>
      <Title text={run.protocol}>
        {hasPath && <button onClick={() => ask("mark")}>Next area</button>}
        <button onClick={() => ask("end")}>End the run</button>
        <button
          class={run.paused ? "next" : ""}
          onClick={() => ask(run.paused ? "resume" : "pause")}
        >
          {run.paused ? "Resume" : "Pause"}
        </button>
        {/* Two keys, so that the focus on Disarm never becomes a focus on Arm. */}
        {needsArming ? (
          <button key="arm" class="next" onClick={() => ask("arm")}>
            Arm
          </button>
        ) : (
          !run.moves_nobody && (
            <button key="disarm" onClick={() => ask("disarm")}>
              Disarm
            </button>
          )
        )}
      </Title>
      {run.latched.map(({ fault, message }) => (
        <Notice key={fault} kind="bad">
          <b>{faultTitle(run, fault)}.</b> {message}
        </Notice>
      ))}
      {run.failed_channel && !run.armed && (
        <p>
          <button onClick={() => ask("without", { channel: run.failed_channel })}>
            Go on without {run.failed_channel}
          </button>
        </p>
      )}
      {run.signal_trouble && !run.decodes && <Notice kind="fair">{run.signal_trouble}</Notice>}
      <div class="live">
        <div>
          <Card
            title={
              run.trials > 0
                ? `Trial ${Math.min(run.trials_done + 1, run.trials)} of ${run.trials} · ${clock(run.time_s)}`
                : clock(run.time_s)
            }
          >
            <p class={run.decodes ? "big" : "huge"} role="status">
              {nowText(run)}
            </p>
            {run.awaits && (
              <p class="quiet">
                Connect it again. Ambula finds it by itself, and you can then arm the run, which
                goes on from this trial.
              </p>
            )}
            {run.arming.obstacle && !run.awaits && (
              <p class="quiet">Not ready to arm: {run.arming.obstacle}</p>
            )}
            {run.decodes && run.armed && run.signal_trouble && (
              <p class="quiet">Starts are held back: {run.signal_trouble}.</p>
            )}
            {run.left_out_channels.length > 0 && (
              <p class="quiet">Going on without {run.left_out_channels.join(", ")}.</p>
            )}
            {run.trials > 0 && (
              <progress aria-label="Trials done" value={run.trials_done} max={run.trials} />
            )}
            {hasPath && <PathStrip scene={run.scene} />}
          </Card>
          {run.decodes && <Evidence run={run} ask={ask} />}
        </div>
        <div>
          <Card title="Device">
            {run.moves_nobody ? (
              <p class="quiet">This run moves no device.</p>
            ) : (
              <DeviceFigure kind={run.device_kind} state={run.device_state} />
            )}
          </Card>
          {run.enabling_switch && (
            <EnablingSwitch
              {...run.enabling_switch}
              nHeldBack={run.summary.held_back_starts ?? 0}
            />
          )}
          {run.decodes && figures.length > 0 && (
            <Card title="So far">
              <Figures figures={figures.slice(0, 3)} />
            </Card>
          )}
          <Card title="Log">
            <ol class="log">
              {run.notes.toReversed().map(({ time_s, what, detail }, index) => (
                <li key={index}>
                  <time>{clock(time_s)}</time>{" "}
                  <span>{sentence(what) + (detail && `: ${detail}`)}</span>
                </li>
              ))}
            </ol>
          </Card>
        </div>
      </div>
    </>
  );
}
