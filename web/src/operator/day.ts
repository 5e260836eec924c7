import type { Answer, Catalogue, History, Model, Records, Setup, State, Study } from "../types";

export const STEPS = [
  "Set up",
  "Signal",
  "Calibrate",
  "Train",
  "Control",
  "Questions",
  "Report",
] as const;
/** The last two are pages beside the day's steps. */
export type Step = (typeof STEPS)[number] | "Participants" | "Records";

/** The default day's optional step, in which the device walks by itself. */
export const WALKING_CALIBRATION = "walking-calibration";

export interface Desk {
  state: State;
  catalogue: Catalogue;
  records: Records;
  /** Asks the server for something. Shows a refusal, and then gives undefined. */
  ask: <R extends string>(route: R, body?: object) => Promise<Answer<R> | undefined>;
  isAsking: boolean;
  /** It rises with each answer to ask(), so that a page can load again what may have changed. */
  nAsked: number;
  go: (step: Step) => void;
  /** Clears the code and the session, and turns to the set-up. */
  closeParticipant: () => Promise<void>;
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

export interface PlannedDay {
  number: number;
  of: number;
  protocols: { name: string; isDone: boolean }[];
}

/** Runs and recipes name a protocol with and without its folder and ending. */
export const protocolName = (path: string): string =>
  path.split("/").at(-1)?.replace(".toml", "") ?? path;

/** Today's place in the study's plan, if there is one. Past its end, no protocol is planned. */
export function plannedDay({
  records: { plan },
  history,
  setup,
  study,
}: Day): PlannedDay | undefined {
  if (plan.length === 0) return;
  const sessions = plan.flatMap((stage) => Array.from({ length: stage.sessions }, () => stage));
  const { days } = history.course;
  const place = days.findIndex((day) => day.session === setup.session);
  const index = place < 0 ? days.length : place;
  const isDone = (name: string): boolean =>
    history.runs.some((run) => {
      const result = history.results[run.path];
      const isEndless = study.protocols.find((entry) => entry.name === name)?.endless;
      const isThisOne = run.session === setup.session && run.protocol === protocolName(name);
      return isThisOne && result?.exclusion === null && (result.complete || isEndless);
    });
  return {
    number: index + 1,
    of: sessions.length,
    protocols: (sessions[index]?.protocols ?? []).map((name) => ({ name, isDone: isDone(name) })),
  };
}
