import type { JSX } from "preact";
import type { RunScene } from "./types";

const CONSOLES_WORDS = { move: "MOVE", stop: "STOP", on_path: "On the path at" };

/** The path from left to right, with the person on it. STOP areas are hatched, and each is named. */
export function PathStrip({
  scene,
  words = CONSOLES_WORDS,
}: {
  scene: Partial<RunScene>;
  words?: typeof CONSOLES_WORDS;
}): JSX.Element {
  const areas = scene.areas ?? [];
  const before_m = (index: number): number =>
    areas.slice(0, index).reduce((sum, area) => sum + area.length_m, 0);
  const x = (distance_m: number): number => 20 + (960 * distance_m) / before_m(areas.length);
  // With the operator's marks there is no distance, only the area.
  const at_m = Math.min(
    Math.max(scene.distance_m ?? 0, before_m(scene.area ?? 0)),
    before_m(areas.length),
  );
  return (
    <svg
      class="path"
      viewBox="0 0 1000 130"
      role="img"
      aria-label={`${words.on_path} ${at_m.toFixed(1)} m`}
    >
      <pattern
        id="hatch"
        width="14"
        height="14"
        patternUnits="userSpaceOnUse"
        patternTransform="rotate(45)"
      >
        <rect width="14" height="14" fill="#b3261e" />
        <rect width="5" height="14" fill="#7d1712" />
      </pattern>
      {areas.map((area, index) => (
        <g key={index}>
          <rect
            x={x(before_m(index))}
            y="50"
            width={x(area.length_m) - 23}
            height="70"
            fill={area.stop ? "url(#hatch)" : "#f0cf4e"}
          />
          <text
            x={x(before_m(index) + area.length_m / 2)}
            y="96"
            text-anchor="middle"
            font-size="30"
            font-weight="700"
            fill={area.stop ? "#fff" : "#1b2530"}
          >
            {area.stop ? words.stop : words.move}
          </text>
        </g>
      ))}
      <path d={`M${x(at_m)} 46 l-18 -38 h36 z`} fill="currentColor" />
    </svg>
  );
}
