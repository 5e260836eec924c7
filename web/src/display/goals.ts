import type { Scene } from "../types";

/** A notch on a bar, from 0 to 1, and the symbol of what happens there. */
export interface Goal {
  at: number;
  symbol?: string;
}

/** One bar shows the evidence for the last class, so the goal of the first is near its empty end. */
export function goalsOfOneBar({ goals: [first, last] = [1, 1], feedback }: Scene): Goal[] {
  if (first === 1 || feedback === "decoder") return [{ at: last }];
  if (feedback === "assisted") return [{ at: 1 - first }, { at: last }];
  return [
    { at: 1 - first, symbol: "stop" },
    { at: last, symbol: "up" },
  ];
}
