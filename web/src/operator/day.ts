import type {
  Answer,
  Catalogue,
  History,
  Model,
  Protocol,
  Records,
  Run,
  Setup,
  State,
  Study,
  Visit,
} from "../types";

const STEPS = ["Set up", "Signal", "Calibrate", "Train", "Control", "Questions", "Report"] as const;
/** The last three are pages beside the day's steps. */
export type Step = (typeof STEPS)[number] | "Therapy" | "Participants" | "Trial" | "Records";

/** The numbered steps of a study's day, and those that may follow. */
export function stepsOf(study?: Study): { steps: readonly Step[]; optional: Step[] } {
  return study?.therapy
    ? {
        steps: ["Set up", "Signal", "Therapy", "Report"],
        optional: ["Questions", "Calibrate", "Train", "Control"],
      }
    : { steps: STEPS, optional: [] };
}

const TITLES_BESIDE_THERAPY: Partial<Record<Step, string>> = {
  Calibrate: "Long walks",
  Control: "Free control",
};

/** Beside therapy, two steps are named for what they lead to. */
export const titleOf = (step: Step, isBesideTherapy: boolean): string =>
  (isBesideTherapy ? TITLES_BESIDE_THERAPY[step] : undefined) ?? step;

export type RunStepName = "Therapy" | "Calibrate" | "Control";

/** The step that has this protocol, or this run. */
export const stepOf = ({ therapy, decodes }: Protocol | Run): RunStepName =>
  therapy ? "Therapy" : decodes ? "Control" : "Calibrate";

/** Passing it earns free control. */
export const START_STOP_TEST = "start-stop-test";

/** The day `walk` has this optional step, in which the device walks by itself. */
export const WALKING_CALIBRATION = "walking-calibration";

export interface Desk {
  state: State;
  catalogue: Catalogue;
  records: Records;
  visit: Visit;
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
      training.session !== setup.session &&
      training.follows_rest &&
      training.above_chance &&
      training.verdict?.next_step !== "calibrate",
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

/** The protocols of the session's runs that count and were not cut short, in their order. */
function doneToday({ history, setup, study }: Day): string[] {
  return history.runs
    .filter(({ path, session, protocol }) => {
      const result = history.results[path];
      const isEndless = study.protocols.find(
        ({ name }) => protocolName(name) === protocol,
      )?.endless;
      return (
        session === setup.session && result?.exclusion === null && (result.complete || isEndless)
      );
    })
    .map(({ protocol }) => protocol);
}

/**
 * The protocols of the study's day that come after the last one done, without the optional one.
 * What the operator has passed over is not asked for again.
 */
export function restOfDay(day: Day): string[] {
  const steps = day.study.day.filter((name) => name !== "train" && name !== WALKING_CALIBRATION);
  return doneToday(day).reduce(
    (rest, done) => rest.slice(rest.findIndex((name) => protocolName(name) === done) + 1),
    steps,
  );
}

/** Today's place in the study's plan, if there is one. Past its end, no protocol is planned. */
export function plannedDay(day: Day): PlannedDay | undefined {
  const { history, setup } = day;
  const { plan } = day.records;
  if (plan.length === 0) return;
  const sessions = plan.flatMap((stage) => Array.from({ length: stage.sessions }, () => stage));
  const { days } = history.course;
  const place = days.findIndex(({ session }) => session === setup.session);
  const index = place < 0 ? days.length : place;
  const isDone = (name: string): boolean => doneToday(day).includes(protocolName(name));
  return {
    number: index + 1,
    of: sessions.length,
    protocols: (sessions[index]?.protocols ?? []).map((name) => ({ name, isDone: isDone(name) })),
  };
}
