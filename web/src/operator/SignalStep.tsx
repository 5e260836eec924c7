import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { useFeed } from "../api";
import type { Channel, Signal } from "../types";
import type { Day } from "./day";
import { Card, MARKS, Notice, Title } from "./parts";
import { Plot } from "./Plot";

const TRACES_A_PAGE = 12;
const ROW_UV = 100;

function Traces({ signal }: { signal: Signal }): JSX.Element {
  const [page, setPage] = useState(0);
  const nPages = Math.ceil(signal.channels.length / TRACES_A_PAGE);
  const shown = signal.channels.slice((page % nPages) * TRACES_A_PAGE).slice(0, TRACES_A_PAGE);
  const times_s = (shown[0]?.trace_uv ?? []).map(
    (_, index, all) => (index - all.length) / signal.trace_rate_hz,
  );
  return (
    <Card title="Traces">
      <Plot
        key={shown.map((channel) => channel.name).join()}
        label="The last five seconds of each channel"
        data={[
          times_s,
          ...shown.map((channel, row) => channel.trace_uv.map((uv) => uv / ROW_UV - row)),
        ]}
        series={shown.map(() => ({ stroke: "#1d4e73", width: 1 }))}
        x={{ label: "Seconds" }}
        y={{
          range: [-shown.length, 1],
          size: 84,
          splits: shown.map((_, row) => -row),
          values: shown.map((channel) => channel.name),
        }}
      />
      <div class="row">
        <span class="quiet">1 to 40 Hz, with {ROW_UV} µV between rows</span>
        {nPages > 1 && (
          <button onClick={() => setPage(page + 1)}>
            More channels ({(page % nPages) + 1} of {nPages})
          </button>
        )}
      </div>
    </Card>
  );
}

function HeadMap({ channels }: { channels: Channel[] }): JSX.Element {
  return (
    <svg
      class="head"
      viewBox="-125 -128 250 246"
      role="img"
      aria-label="Each electrode's quality, seen from above"
    >
      <path
        class="outline"
        d="M-14 -109 L0 -125 L14 -109 M-109 -16 q-16 16 0 32 M109 -16 q16 16 0 32"
      />
      <circle class="outline" r="110" />
      {channels.map(
        ({ name, place, verdict, advice }) =>
          place && (
            <g
              key={name}
              class={verdict}
              transform={`translate(${100 * place[0]} ${-100 * place[1]})`}
            >
              <title>{`${name}: ${advice || "good"}`}</title>
              {verdict === "good" ? (
                <circle r="11" />
              ) : (
                <rect x="-11" y="-11" width="22" height="22" rx={verdict === "fair" ? 5 : 0} />
              )}
              <text y="2.8">{name}</text>
            </g>
          ),
      )}
    </svg>
  );
}

function Verdict({ signal }: { signal: Signal }): JSX.Element {
  if (signal.doubt) return <Notice kind="bad">{signal.doubt}</Notice>;
  const poor = signal.channels.filter((channel) => channel.verdict !== "good");
  const advices = [...new Set(poor.map((channel) => channel.advice))];
  const namesFor = (advice: string): string =>
    poor
      .filter((channel) => channel.advice === advice)
      .map((channel) => channel.name)
      .join(", ");
  return (
    <Notice kind={signal.verdict}>
      {poor.length === 0 &&
        `All ${signal.channels.length} channels are good, at ${signal.sampling_rate_hz} Hz.`}
      {signal.against_model && " The signal is like that of the model's calibration. "}
      {advices.map((advice) => (
        <span key={advice}>
          <b>{namesFor(advice)}</b> {advice}{" "}
        </span>
      ))}
    </Notice>
  );
}

export function SignalStep({ state: { check }, ask, isAsking, go, model }: Day): JSX.Element {
  const signal = useFeed<Signal | null>("signal").value;
  useEffect(() => {
    if (!check) void ask("check");
  }, []);
  useEffect(() => {
    void ask("check/model", { model });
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
        <button class={isConnected && isTested ? "next" : ""} onClick={() => go("Calibrate")}>
          Go on to calibrate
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
          <Verdict signal={signal} />
          <div class="signal">
            <Traces signal={signal} />
            <Card title="Quality">
              <HeadMap channels={signal.channels} />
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
