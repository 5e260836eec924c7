import type { JSX } from "preact";
import { PathStrip } from "../PathStrip";
import type { Scene } from "../types";
import { type Goal, goalsOfOneBar } from "./goals";
import { COLOURS, SYMBOLS } from "./symbols";

function Sign({
  name,
  x = 0,
  y = 0,
  size,
}: {
  name: string;
  x?: number;
  y?: number;
  size: number;
}): JSX.Element | null {
  const outline = SYMBOLS[name];
  return outline ? (
    <path data-symbol={name} d={outline} transform={`translate(${x} ${y}) scale(${size / 100})`} />
  ) : null;
}

/** Fills from the left, or upright from the bottom. A notch marks each goal. */
function Bar(props: {
  value: number;
  goals: Goal[];
  length: number;
  transform: string;
  label: string;
}): JSX.Element {
  const { value, goals, length } = props;
  return (
    <g
      transform={props.transform}
      role="meter"
      aria-label={props.label}
      aria-valuenow={Math.round(100 * value)}
    >
      <rect width={length} height="90" rx="8" fill="#27323d" />
      <rect width={length * value} height="90" rx="8" />
      {goals.map(({ at, symbol }, index) => (
        <g key={index} data-goal={at.toFixed(2)} fill="#fff">
          <rect x={length * at - 4} y="-18" width="8" height="126" />
          {/* Each sign is on the side where it applies, so those of close goals do not overlap. */}
          {symbol && (
            <Sign
              name={symbol}
              x={length * at + (symbol === "stop" ? -28 : 28)}
              y={150}
              size={56}
            />
          )}
        </g>
      ))}
    </g>
  );
}

function TwoBars({ scene }: { scene: Scene }): JSX.Element {
  return (
    <>
      {(["left", "right"] as const).map((side, index) => (
        <g key={side} fill={side === scene.symbol ? undefined : "#8b98a5"}>
          <Bar
            label={scene.words[side]}
            length={480}
            goals={[{ at: scene.goals?.[index] ?? 1 }]}
            transform={`translate(${index * 640 - 365} 150) rotate(-90)`}
            value={
              scene.feedback === "automatic" && side !== scene.symbol
                ? 0
                : (scene.bars?.[index] ?? 0)
            }
          />
        </g>
      ))}
      <Sign name={scene.symbol} y={-90} size={200} />
    </>
  );
}

function Targets({ angle_deg }: { angle_deg: number }): JSX.Element {
  return (
    <g transform="translate(0 -70)">
      {[0, 45, 90, 135, 180, 225, 270, 315].map((angle) => (
        <circle
          key={angle}
          cy="-270"
          r="24"
          fill="none"
          stroke="#8b98a5"
          stroke-width="5"
          transform={`rotate(${angle})`}
        />
      ))}
      <g transform={`rotate(${angle_deg})`} data-target={angle_deg}>
        <circle cy="-270" r="46" />
        <Sign name="up" y={-120} size={110} />
      </g>
      <Sign name="cross" size={70} />
    </g>
  );
}

/** What a detected attempt earns on the screen. */
function Reward(): JSX.Element {
  const colours = [COLOURS.green, COLOURS.yellow, COLOURS.blue];
  return (
    <g class="reward" transform="translate(0 -70)">
      {Array.from({ length: 12 }, (_, index) => (
        <circle
          key={index}
          cy="-300"
          r={index % 2 ? 14 : 22}
          fill={colours[index % colours.length]}
          transform={`rotate(${30 * index})`}
        />
      ))}
      <Sign name="tick" size={340} />
    </g>
  );
}

function Figure({ scene }: { scene: Scene }): JSX.Element | null {
  if (scene.therapy && scene.symbol === "tick") return <Reward />;
  // With no device, this is the movement that the person sees.
  if (scene.therapy && scene.symbol === "up" && scene.feedback === "none")
    return (
      <g class="moving">
        <Sign name={scene.symbol} y={-30} size={340} />
      </g>
    );
  switch (scene.show) {
    case "cross":
      return <Sign name="cross" y={-70} size={200} />;
    case "cue":
      return <Sign name={scene.symbol} y={-70} size={340} />;
    case "bar":
      return (
        <>
          <Sign name={scene.symbol} y={-190} size={200} />
          <Bar
            label={scene.words.progress}
            length={1100}
            transform="translate(-550 -10)"
            value={scene.bars?.[1] ?? 0}
            goals={goalsOfOneBar(scene)}
          />
        </>
      );
    case "bars":
      return <TwoBars scene={scene} />;
    case "target":
      return <Targets angle_deg={scene.angle_deg} />;
    case "path":
      return (
        <foreignObject x="-750" y="-200" width="1500" height="220">
          <PathStrip scene={scene} words={scene.words} />
        </foreignObject>
      );
    default:
      return null;
  }
}

export function Stage({ scene }: { scene: Scene }): JSX.Element {
  return (
    <>
      <svg class="stage" viewBox="-800 -450 1600 900" fill={COLOURS[scene.colour]}>
        <Figure scene={scene} />
      </svg>
      <p class="instruction" role="status">
        {scene.text}
      </p>
    </>
  );
}
