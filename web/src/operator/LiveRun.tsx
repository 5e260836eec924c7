import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { withdrawArming } from "../api";
import { PathStrip } from "../PathStrip";
import type { Run } from "../types";
import { Cautions } from "./Cautions";
import { Contingency } from "./Contingency";
import type { Desk } from "./day";
import { DeviceFigure } from "./DeviceFigure";
import { EnablingSwitch } from "./EnablingSwitch";
import { Evidence } from "./Evidence";
import { HelpLink } from "./HelpLink";
import { Card, clock, Notice, sentence, spoken, StartButton, Title } from "./parts";
import { useRunSignal, BadElectrodes, HeadMap, Traces } from "./SignalView";
import { doseFigures, Figures, headlines } from "./scores";

function nowText(run: Run): string {
  if (run.awaits) return `Waiting for the ${run.awaits}`;
  if (run.paused) return "Paused";
  if (run.waiting)
    return run.moves_nobody && run.latched.length === 0
      ? "Waiting for a steady signal"
      : "Waiting to be armed";
  if (run.countdown_s > 0) return `Begins in ${Math.ceil(run.countdown_s)}`;
  return run.scene.text || sentence(run.phase);
}

function faultTitle(run: Run, fault: string, title: string): string {
  const detail = run.summary.faults.findLast((record) => record.fault === fault)?.detail;
  return title + (detail ? `: ${detail}` : "");
}

function progressText({ trials, trials_done, time_s, left_s }: Run): string {
  return [
    trials > 0 && `Trial ${Math.min(trials_done + 1, trials)} of ${trials}`,
    clock(time_s),
    left_s !== null && `about ${spoken(left_s)} left`,
  ]
    .filter(Boolean)
    .join(" · ");
}

export function LiveRun(props: {
  run: Run;
  leftOut: string[];
  cautions: string[];
  ask: Desk["ask"];
}): JSX.Element {
  const { run, ask } = props;
  const leftOut = [...new Set([...props.leftOut, ...run.left_out_channels])];
  const lastSignal = useRunSignal(run.failed_channel);
  // Frozen traces and green electrodes would pass for a live signal.
  const signal = run.awaits === "amplifier" ? undefined : lastSignal;
  const canMark = run.decodes && !run.therapy && !run.chooses && !run.operator_walks;
  useEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      if (canMark && event.key.toLowerCase() === "u" && !event.repeat && !event.ctrlKey)
        void ask("unwanted");
    };
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  }, [canMark]);
  const needsArming = !run.armed && (!run.moves_nobody || run.latched.length > 0);
  const disarm = (): void => {
    withdrawArming();
    void ask("disarm");
  };
  const { dose, moved_nobody } = run.summary;
  const figures = [
    ...(dose && !moved_nobody ? doseFigures(dose).slice(0, 2) : []),
    ...(run.decodes ? headlines(run.summary, true).slice(0, 2) : []),
  ];
  const hasPath = !!run.scene.areas?.length;
  return (
    <>
      <Title text={run.protocol}>
        {run.awaits_operator && (
          <StartButton key={run.scene.serial} isAvailable onClick={() => ask("go-on")}>
            Go on
          </StartButton>
        )}
        {canMark && <button onClick={() => ask("unwanted")}>Unwanted start (U)</button>}
        {hasPath && <button onClick={() => ask("mark")}>Next area</button>}
        <button onClick={() => ask("end")}>End the run</button>
        {/* Opposites have places of their own, so that neither can turn up under a hand. */}
        <button disabled={run.paused} onClick={() => ask("pause")}>
          Pause
        </button>
        <StartButton isNext isAvailable={run.paused} onClick={() => ask("resume")}>
          Resume
        </StartButton>
        <button disabled={run.moves_nobody} onClick={disarm}>
          Disarm
        </button>
        <StartButton isNext isAvailable={needsArming} onClick={() => ask("arm")}>
          Arm
        </StartButton>
      </Title>
      {run.latched.map(({ fault, title, message, passed }) => (
        <Notice key={fault} kind={passed ? "fair" : "bad"}>
          <b>{faultTitle(run, fault, title)}.</b>{" "}
          {passed ? "That has passed, and the run can be armed again." : message}{" "}
          <HelpLink page={`troubleshooting.html#${fault}`}>What to do</HelpLink>
        </Notice>
      ))}
      {!run.armed && <Cautions cautions={props.cautions} />}
      {run.failed_channel && !run.armed && (
        <p>
          <button onClick={() => ask("without", { channel: run.failed_channel })}>
            Go on without {run.failed_channel}
          </button>
        </p>
      )}
      {signal && (
        <BadElectrodes
          channels={signal.channels.filter(
            ({ electrode }) => ![run.failed_channel, ...leftOut].includes(electrode),
          )}
          leaveOut={
            run.decodes && run.armed ? undefined : (channel) => void ask("without", { channel })
          }
        />
      )}
      {run.signal_trouble && !run.decodes && <Notice kind="fair">{run.signal_trouble}</Notice>}
      <div class={signal ? "live with-signal" : "live"}>
        <div>
          <Card title={progressText(run)}>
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
            {run.short_walks && (
              <p class="quiet">
                {run.awaits_rest
                  ? "The next walk waits until the rhythms have recovered."
                  : "Each free walk ends by itself, since this model has not passed a test of stopping."}
              </p>
            )}
            {leftOut.length > 0 && <p class="quiet">Going on without {leftOut.join(", ")}.</p>}
            {run.trials > 0 && (
              <progress aria-label="Trials done" value={run.trials_done} max={run.trials} />
            )}
            {run.therapy && (
              <label class="field">
                <span>
                  The participant's bar {run.artefact && <span class="tag">Artefact</span>}
                </span>
                <meter value={run.scene.feedback === "therapy" ? run.scene.bars[1] : 0} />
              </label>
            )}
            {hasPath && <PathStrip scene={run.scene} />}
            <Figures figures={figures} />
          </Card>
          {run.therapy ? (
            <Card title="This run so far">
              <Contingency trials={run.therapy} isLive />
            </Card>
          ) : (
            run.decodes && <Evidence run={run} ask={ask} />
          )}
        </div>
        {signal && (
          <div>
            <Traces {...{ signal, leftOut }} />
          </div>
        )}
        <div>
          <Card title="Device">
            {run.moves_nobody ? (
              <p class="quiet">This run moves no device.</p>
            ) : (
              <DeviceFigure kind={run.device_kind} state={run.device_state} />
            )}
            {run.operator_walks && (
              <p class="found">
                <StartButton
                  isAvailable={run.armed && run.device_stands}
                  onClick={() => ask("walk")}
                >
                  Walk
                </StartButton>
                <button
                  onClick={() => {
                    withdrawArming();
                    void ask("stand");
                  }}
                >
                  Stand
                </button>
              </p>
            )}
          </Card>
          {run.enabling_switch && (
            <EnablingSwitch
              {...run.enabling_switch}
              nHeldBack={run.summary.held_back_starts ?? 0}
            />
          )}
          {signal && (
            <Card title="Quality">
              <HeadMap channels={signal.channels} leftOut={leftOut} />
            </Card>
          )}
          <Card title="Log">
            <ol class="log">
              {run.notes.toReversed().map(({ time_s, what, in_words }, index) => (
                <li key={index}>
                  <time>{clock(time_s)}</time>{" "}
                  <span>{sentence(what) + (in_words && `: ${in_words}`)}</span>
                </li>
              ))}
            </ol>
          </Card>
        </div>
      </div>
    </>
  );
}
