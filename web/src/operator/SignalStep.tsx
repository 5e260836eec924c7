import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { useFeed } from "../api";
import type { Signal } from "../types";
import type { Day } from "./day";
import { Card, MARKS, Notice, Title } from "./parts";
import { Plot } from "./Plot";
import { HeadMap, MOST_NAMED, Traces, useLastingBad } from "./SignalView";

function Verdict({ signal, leftOut }: { signal: Signal; leftOut: string[] }): JSX.Element {
  if (signal.doubt) return <Notice kind="bad">{signal.doubt}</Notice>;
  const poor = signal.channels.filter(
    (channel) => channel.verdict !== "good" && !leftOut.includes(channel.electrode),
  );
  const advices = [...new Set(poor.map((channel) => channel.advice))];
  const namesFor = (advice: string): string =>
    poor
      .filter((channel) => channel.advice === advice)
      .map((channel) => channel.electrode)
      .join(", ");
  return (
    <Notice
      kind={
        poor.length === 0
          ? "good"
          : poor.some((channel) => channel.verdict === "bad")
            ? "bad"
            : "fair"
      }
    >
      {poor.length === 0 &&
        `All ${signal.channels.length - leftOut.length} channels are good, at ${signal.sampling_rate_hz} Hz.`}
      {signal.against_model && " The signal is like that of the model's calibration. "}
      {advices.map((advice) => (
        <span key={advice}>
          <b>{namesFor(advice)}</b> {advice}{" "}
        </span>
      ))}
    </Notice>
  );
}

function LeavingOut(props: {
  signal: Signal;
  leftOut: string[];
  ask: Day["ask"];
}): JSX.Element | null {
  const { signal, leftOut, ask } = props;
  const bad = useLastingBad(signal.channels)
    .filter(({ electrode }) => !leftOut.includes(electrode))
    .map(({ electrode }) => electrode);
  const offered = bad.length > MOST_NAMED ? [] : bad;
  if (offered.length + leftOut.length === 0) return null;
  return (
    <p class="found">
      {offered.map((channel) => (
        <button key={channel} onClick={() => ask("without", { channel })}>
          Leave out {channel} today
        </button>
      ))}
      {leftOut.length > 0 && <span>Left out today: {leftOut.join(", ")}.</span>}
      {leftOut.map((channel) => (
        <button key={channel} onClick={() => ask("with", { channel })}>
          Take {channel} back
        </button>
      ))}
    </p>
  );
}

export function SignalStep({
  state: { check, bad_channels },
  ask,
  isAsking,
  go,
  model,
  study,
}: Day): JSX.Element {
  const signal = useFeed("signal").value;
  useEffect(() => {
    if (!check) void ask("check");
  }, []);
  useEffect(() => {
    // Therapy uses no trained model, so a doubt about one would only mislead.
    void ask("check/model", { model: study.therapy ? "" : model });
  }, [model]);
  const isConnected = !!check && !check.error;
  const isTested = !!check?.findings.length;
  return (
    <>
      <Title text="Signal check">
        {!isConnected && (
          <button class="next" disabled={isAsking} onClick={() => ask("check")}>
            {isAsking ? "Connecting…" : "Connect"}
          </button>
        )}
        {isConnected && (
          <button
            class={isTested ? "" : "next"}
            disabled={!!check.instruction}
            onClick={() => ask("check/test")}
          >
            Guided test
          </button>
        )}
        <button
          class={isConnected && isTested ? "next" : ""}
          onClick={() => go(study.therapy ? "Therapy" : "Calibrate")}
        >
          {study.therapy ? "Go on to therapy" : "Go on to calibrate"}
        </button>
      </Title>
      {check?.error && <Notice kind="bad">{check.error}</Notice>}
      {[...(check?.warnings ?? []), ...(check?.timing ?? [])].map((warning) => (
        <Notice key={warning} kind="fair">
          {warning}
        </Notice>
      ))}
      {isConnected && signal?.channels.length ? (
        <>
          <Verdict signal={signal} leftOut={bad_channels} />
          <LeavingOut signal={signal} leftOut={bad_channels} ask={ask} />
          <div class="signal">
            <Traces signal={signal} leftOut={bad_channels} />
            <Card title="Quality">
              <HeadMap channels={signal.channels} leftOut={bad_channels} />
            </Card>
            <Card title="Guided test">
              {check.instruction ? (
                <p class="big" role="status">
                  {check.instruction}
                </p>
              ) : isTested ? (
                check.findings.map(({ name, passed, text }) => (
                  <p key={name} class={`finding ${passed ? "good" : "fair"}`}>
                    <b>
                      {MARKS[passed ? "good" : "fair"]} {name}.
                    </b>{" "}
                    {text}
                  </p>
                ))
              ) : (
                <p class="quiet">
                  Blinks, a clenched jaw and closed eyes show that this is the person's own head. It
                  takes 20 seconds, and their display leads them.
                </p>
              )}
            </Card>
            <Card title="Spectrum">
              <Plot
                label="The median spectrum"
                data={[signal.spectrum_db.map((_, bin) => bin + 1), signal.spectrum_db]}
                series={[{ stroke: "#1d4e73", width: 2 }]}
                x={{ label: "Hz" }}
                y={{ label: "dB re 1 µV²/Hz" }}
              />
            </Card>
          </div>
        </>
      ) : (
        <p class="empty">
          {isConnected ? "Waiting for the first second of EEG…" : "No source is connected."}
        </p>
      )}
    </>
  );
}
