import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Fisher } from "../types";

const MOVES: Record<string, [number, number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};

/** Channels across and frequencies up. It is one stop for Tab, and the arrow keys move within it. */
export function FisherMap({
  fisher,
  picked,
  onPick,
}: {
  fisher: Fisher;
  picked: string[];
  onPick: (feature: string) => void;
}): JSX.Element {
  const { channels, bins, bin_hz, scores } = fisher;
  const [focus, setFocus] = useState<[number, number]>([0, 5]);
  const highest = Math.max(...scores, 0.01);
  const shownBins = Array.from(
    { length: Math.min(bins - 1, 20) },
    (_, index) => index + 1,
  ).toReversed();
  const onKeyDown = (event: KeyboardEvent): void => {
    const move = MOVES[event.key];
    if (!move) return;
    event.preventDefault();
    document.getElementById(`fisher-${focus[0] + move[0]}-${focus[1] + move[1]}`)?.focus();
  };
  return (
    <>
      <div
        class="fisher"
        role="group"
        aria-label="Fisher scores"
        onKeyDown={onKeyDown}
        style={{ gridTemplateColumns: `44px repeat(${channels.length}, minmax(0, 1fr))` }}
      >
        {shownBins.flatMap((bin) => [
          <span key={bin}>{bin % 2 === 0 && `${Math.round(bin * bin_hz)} Hz`}</span>,
          ...channels.map((name, column) => {
            const feature = `${name}:${Number((bin * bin_hz).toPrecision(3))}`;
            const score = Math.max(scores[column * bins + bin] ?? 0, 0);
            return (
              <button
                key={feature}
                id={`fisher-${column}-${bin}`}
                tabIndex={focus[0] === column && focus[1] === bin ? 0 : -1}
                title={`${feature} Hz, ${score.toFixed(2)}`}
                aria-pressed={picked.includes(feature)}
                style={{
                  background: `color-mix(in oklab, #0b3a5d ${(100 * score) / highest}%, #f4f8fb)`,
                }}
                onFocus={() => setFocus([column, bin])}
                onClick={() => onPick(feature)}
              />
            );
          }),
        ])}
        <span />
        {channels.map((name) => (
          <span key={name} class="channel">
            {name}
          </span>
        ))}
      </div>
      <p class="legend">
        0 <i class="scale" /> {highest.toFixed(2)} · Peaks at the forehead or above 30 Hz suggest
        eyes or muscles.
      </p>
    </>
  );
}
