import type { Catalogue, History, Setup, State, Study } from "../types";

export const STEPS = [
  "Set up",
  "Signal",
  "Calibrate",
  "Train",
  "Control",
  "Questions",
  "Report",
] as const;
export type Step = (typeof STEPS)[number];

export interface Desk {
  state: State;
  catalogue: Catalogue;
  /** Asks the server for something. Shows a refusal, and then gives undefined. */
  ask: <T = object>(route: string, body?: object) => Promise<T | undefined>;
  isAsking: boolean;
  go: (step: Step) => void;
}

/** What every step after the first has. */
export interface Day extends Desk {
  setup: Setup;
  study: Study;
  history: History;
  /** The path of the model that control will use. */
  model: string;
  chooseModel: (path: string) => void;
}
