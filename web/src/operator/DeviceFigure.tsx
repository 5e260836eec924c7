import type { JSX } from "preact";
import { sentence } from "./parts";

/** For each kind of device: what never changes, and its limbs at rest and in motion. */
const DRAWINGS: Record<string, [body: string, still: string, moving: string]> = {
  exoskeleton: [
    "M50 30 V66",
    "M50 36 L41 62 M50 36 L59 62 M50 66 L44 112 h-6 M50 66 L56 112 h6",
    "M50 36 L33 58 M50 36 L60 52 L73 58 M50 66 L42 90 L26 106 l5 6 M50 66 L65 86 L69 112 h8",
  ],
  wheelchair: [
    "M50 30 V70 H72 L80 102 h9 M42 62 a25 25 0 1 0 26 32",
    "M50 42 L58 60",
    "M50 42 L70 50 M8 70 h12 M4 84 h12 M8 98 h12",
  ],
  arm: [
    "M50 30 V76 H72 V112 M38 56 V86 H62 M42 86 V112",
    "M50 38 L56 60 H72",
    "M50 38 L72 44 L93 36",
  ],
};

const QUESTION_MARK = "M28 38 a22 22 0 1 1 34 18 q-12 8 -12 24";

export function DeviceFigure({ kind, state }: { kind: string; state: string }): JSX.Element {
  const [body, still, moving] = DRAWINGS[kind] ?? ["", "", ""];
  const isStill = state === "STANDING" || state === "FAULT";
  const isUnknown = state === "UNKNOWN";
  return (
    <figure class={`device ${state === "FAULT" || isUnknown ? "bad" : isStill ? "" : "moving"}`}>
      <svg viewBox="0 0 100 120" aria-hidden="true">
        <circle cx="50" cy={isUnknown ? 103 : 15} r={isUnknown ? 6 : 10} />
        <path d={isUnknown ? QUESTION_MARK : `${body} ${isStill ? still : moving}`} />
      </svg>
      <figcaption>
        {kind !== "exoskeleton" && state === "STANDING" ? "Still" : sentence(state)}
      </figcaption>
    </figure>
  );
}
