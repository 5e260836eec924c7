import type { Catalogue, History, Model, Setup, State, Study } from "../types";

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

/** The model of an earlier session that a warm start would begin from: the chosen one, or the last. */
export function warmStartFrom({ history, model, setup, study }: Day): Model | undefined {
  const earlier = history.models.filter(
    ({ training }) =>
      training.session !== setup.session && training.follows_rest && training.above_chance,
  );
  return study.warm_start
    ? (earlier.find(({ path }) => path === model) ?? earlier.at(-1))
    : undefined;
}
