// The signal as the signal check and every run show it.
import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import { useFeed } from "../api";
import type { Channel, Signal } from "../types";
import { Card, Notice, Slider } from "./parts";
import { Plot } from "./Plot";

// More rows than this would leave no room for their names.
const ROWS_A_PAGE = 16;
const SCALES_UV = ["20", "50", "100", "200", "500", "1000"];
// A trace is cut off this many rows from its own, so that a bad one cannot hide the others.
const CLIP_ROWS = 1.5;
// A blink makes a sound electrode noisy for a while, so noise is named only if it lasts.
const LASTING_NOISE_MS = 15_000;
/** More bad electrodes than this mean a fault of the whole cap, which leaving them out would hide. */
export const MOST_NAMED = 4;

function colourOf({ electrode, verdict }: Channel, leftOut: string[]): string {
  if (leftOut.includes(electrode)) return "#93a2b0";
  return verdict === "bad" ? "#b3261e" : "#1d4e73";
}

export function Traces({ signal, leftOut }: { signal: Signal; leftOut: string[] }): JSX.Element {
  const [page, setPage] = useState(0);
  const [row_uv, setRowUv] = useState(localStorage.getItem("row_uv") ?? "100");
  const nPages = Math.ceil(signal.channels.length / ROWS_A_PAGE);
  const nRows = Math.ceil(signal.channels.length / nPages);
  const pages = Array.from({ length: nPages }, (_, index) =>
    signal.channels.slice(index * nRows, (index + 1) * nRows),
  );
  const shown = pages[page % nPages] ?? [];
  const times_s = (shown[0]?.trace_uv ?? []).map(
    (_, index, all) => (index - all.length) / signal.trace_rate_hz,
  );
  const inRows = (uv: number): number =>
    Math.max(-CLIP_ROWS, Math.min(CLIP_ROWS, uv / Number(row_uv)));
  const colours = shown.map((channel) => colourOf(channel, leftOut));
  return (
    <Card title="Traces, 1 to 40 Hz">
      <Plot
        key={[...shown.map((channel) => channel.name), ...colours].join()}
        label="The last five seconds of each channel"
        data={[
          times_s,
          ...shown.map(({ trace_uv }, row) => trace_uv.map((uv) => inRows(uv) - row)),
        ]}
        series={colours.map((stroke) => ({ stroke, width: 1 }))}
        x={{ label: "Seconds" }}
        y={{
          range: [-shown.length, 1],
          size: 56,
          splits: shown.map((_, row) => -row),
          values: shown.map((channel) => channel.electrode),
        }}
      />
      <div class="fields">
        <Slider
          label="Between rows"
          titles={SCALES_UV.map((uv) => `${uv} µV`)}
          index={SCALES_UV.indexOf(row_uv)}
          onChange={(index) => {
            const uv = SCALES_UV[index] ?? row_uv;
            localStorage.setItem("row_uv", uv);
            setRowUv(uv);
          }}
        />
        {nPages > 1 && (
          <Slider
            label="Channels"
            titles={pages.map((rows) => `${rows[0]?.electrode} to ${rows.at(-1)?.electrode}`)}
            index={page % nPages}
            onChange={setPage}
          />
        )}
      </div>
    </Card>
  );
}

export function HeadMap(props: { channels: Channel[]; leftOut: string[] }): JSX.Element {
  // On a dense cap the marks are smaller, so that they do not overlap.
  const radius = props.channels.length > 40 ? 9 : 11;
  return (
    <svg
      class="head"
      viewBox="-125 -128 250 246"
      role="img"
      aria-label="Each electrode's quality, seen from above"
      font-size={0.74 * radius}
    >
      <path
        class="outline"
        d="M-14 -109 L0 -125 L14 -109 M-109 -16 q-16 16 0 32 M109 -16 q16 16 0 32"
      />
      <circle class="outline" r="110" />
      {props.channels.map(({ name, electrode, place, verdict, advice }) => {
        const isLeftOut = props.leftOut.includes(electrode);
        return (
          place && (
            <g
              key={name}
              class={isLeftOut ? "left-out" : verdict}
              transform={`translate(${100 * place[0]} ${-100 * place[1]})`}
            >
              <title>{`${name}: ${isLeftOut ? "left out" : advice || "good"}`}</title>
              {verdict === "good" || isLeftOut ? (
                <circle r={radius} />
              ) : (
                <rect
                  x={-radius}
                  y={-radius}
                  width={2 * radius}
                  height={2 * radius}
                  rx={verdict === "fair" ? 5 : 0}
                />
              )}
              <text y={radius / 4}>{electrode}</text>
            </g>
          )
        );
      })}
    </svg>
  );
}

/** The run's signal, in which the electrode that its guard has named counts as bad. */
export function useRunSignal(failedChannel: string): Signal | undefined {
  const signal = useFeed("signal").value;
  if (!signal?.channels.length) return;
  const channels = signal.channels.map((channel): Channel =>
    channel.electrode === failedChannel ? { ...channel, verdict: "bad" } : channel,
  );
  return { ...signal, channels };
}

/** The channels that are dead, or that have been noisy for longer than a blink makes them. */
export function useLastingBad(channels: Channel[]): Channel[] {
  const badSince_ms = useRef(new Map<string, number>());
  const now_ms = performance.now();
  const bad = channels.filter(({ verdict }) => verdict === "bad");
  badSince_ms.current = new Map(
    bad.map(({ name }) => [name, badSince_ms.current.get(name) ?? now_ms]),
  );
  return bad.filter(
    ({ name, flat, railed }) =>
      flat || railed || now_ms - (badSince_ms.current.get(name) ?? now_ms) > LASTING_NOISE_MS,
  );
}

/** Names the bad electrodes during a run. `leaveOut` is undefined while that is not allowed. */
export function BadElectrodes(props: {
  channels: Channel[];
  leaveOut?: (electrode: string) => void;
}): JSX.Element | null {
  const named = useLastingBad(props.channels);
  if (named.length === 0) return null;
  if (named.length > MOST_NAMED)
    return (
      <Notice kind="fair">
        <b>{named.length} electrodes are bad.</b> Check the reference, the ground and the cap.
      </Notice>
    );
  return (
    <Notice kind="fair">
      <b>Bad electrode: {named.map(({ electrode }) => electrode).join(", ")}.</b> {named[0]?.advice}{" "}
      {props.leaveOut
        ? named.map(({ electrode }) => (
            <button key={electrode} class="small" onClick={() => props.leaveOut?.(electrode)}>
              Leave out {electrode}
            </button>
          ))
        : "To leave it out, disarm first."}
    </Notice>
  );
}
