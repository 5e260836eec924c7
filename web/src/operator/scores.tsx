import type { JSX } from "preact";
import type { Dose, Scores, Summary } from "../types";
import { clock, metres, orNa, percent } from "./parts";

export type Figure = [label: string, value: string, explanation?: string];

const seconds = (value: number): string => `${value.toFixed(1)} s`;
const decimal = (value: number): string => value.toFixed(2);
const pValue = (p: number): string => (p < 0.001 ? "< 0.001" : p.toFixed(3));

/** Those worth a glance, in order. The report has the rest. */
const HEADLINES: [path: string, label: string, format: (value: number) => string, why: string][] = [
  ["trial_accuracy", "Trials right", percent, "They ended in the class that was asked for."],
  ["commands_right", "Commands right", percent, "The share of time with the right command."],
  ["accuracy_to_stop", "STOP areas", percent, "The share in which the device stopped."],
  ["sample_accuracy", "Decisions right", percent, "The decoder decides many times a second."],
  ["time_to_command_s", "Time to command", seconds, "The mean, over the right trials."],
  ["p_value", "p against chance", pValue, "Below 0.05, luck is an unlikely cause."],
  ["static.wd", "Score for starting", decimal, "The weighted discriminator, from −1 to 1."],
  ["motion.wd", "Score for stopping", decimal, "The same. Above 0, right outweighs wrong."],
  ["missing_trials", "Missing trials", String, "The device never walked in them."],
  ["ratio_of_stops", "Stops right", percent, "The share of all stops that were in an area."],
  ["time_to_start_s", "Time to start", seconds, "The mean, from standing."],
  ["timeouts", "Time-outs", String, "Walks that did not reach the end."],
];

export function headlines(
  { scores, control, n_decisions, therapy }: Summary,
  isDecoding = n_decisions > 0,
): Figure[] {
  if (therapy) return []; // Contingency.tsx has its figures.
  const { assists, trials, false_assists, catch_trials, early_triggers } = scores;
  if (typeof assists === "number")
    return [
      ["Assists", `${assists} of ${Number(trials)}`, "Cues to reach that the arm helped with."],
      [
        "False assists",
        catch_trials ? `${Number(false_assists)} of ${Number(catch_trials)}` : "n/a",
        "Triggers in catch trials, where the person does not reach.",
      ],
      ["Early triggers", String(Number(early_triggers)), "Before the cue. They move nothing."],
    ];
  const own = HEADLINES.flatMap(([path, label, format, why]): Figure[] => {
    const value = path
      .split(".")
      .reduce<Scores[string] | undefined>(
        (group, key) => (group as Scores | undefined)?.[key],
        scores,
      );
    return typeof value === "number" ? [[label, format(value), why]] : [];
  });
  if (own.length > 0) return own;
  if (!isDecoding) return [["Trials", String(scores.trials)]];
  if (control.move_spans === 0) return [];
  return [
    ["Hits", `${control.hits} of ${control.move_spans}`, "Attempts that started the device."],
    [
      "False starts a minute",
      orNa(control.false_starts_per_min, (rate) => rate.toFixed(1)),
      "Starts while the person was to rest.",
    ],
    ["Latency", orNa(control.median_latency_s, seconds), "The median time from cue to start."],
  ];
}

export const doseFigures = (dose: Dose): Figure[] => [
  ["Starts", dose.starts + (dose.unwanted_starts > 0 ? ` (${dose.unwanted_starts} unwanted)` : "")],
  ["Time moving", clock(Math.round(dose.moving_s))],
  // An arm, a step or a turn covers none.
  ["Distance", orNa(dose.distance_m || null, metres)],
  ["Longest movement", clock(Math.round(dose.longest_walk_s))],
];

export function Figures(props: { figures: Figure[]; isExplained?: boolean }): JSX.Element {
  return (
    <dl class={props.isExplained ? "figures explained" : "figures"}>
      {props.figures.map(([label, value, explanation]) => (
        <div key={label} title={explanation}>
          <dt>{label}</dt>
          <dd>
            {value}
            {props.isExplained && explanation && <small>{explanation}</small>}
          </dd>
        </div>
      ))}
    </dl>
  );
}
