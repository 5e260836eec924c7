import type { JSX } from "preact";
import type { Scores, Summary } from "../types";
import { clock, Notice, percent, sentence } from "./parts";

const seconds = (value: number): string => `${value.toFixed(1)} s`;
const decimal = (value: number): string => value.toFixed(2);

/** Those worth a glance, in order. The report has the rest. */
const HEADLINES: [path: string, label: string, format: (value: number) => string][] = [
  ["trial_accuracy", "Trials right", percent],
  ["commands_right", "Commands right", percent],
  ["accuracy_to_stop", "STOP areas", percent],
  ["sample_accuracy", "Decisions right", percent],
  ["time_to_command_s", "Time to command", seconds],
  ["p_value", "p against chance", (p) => (p < 0.001 ? "< 0.001" : p.toFixed(3))],
  ["static.wd", "WD, starting", decimal],
  ["motion.wd", "WD, stopping", decimal],
  ["missing_trials", "Missing trials", String],
  ["ratio_of_stops", "Stops right", percent],
  ["time_to_start_s", "Time to start", seconds],
  ["timeouts", "Time-outs", String],
];

export function headlines(
  { scores, control, n_decisions }: Summary,
  isDecoding = n_decisions > 0,
): [string, string][] {
  const own = HEADLINES.flatMap(([path, label, format]): [string, string][] => {
    const value = path
      .split(".")
      .reduce<Scores[string] | undefined>(
        (group, key) => (group as Scores | undefined)?.[key],
        scores,
      );
    return typeof value === "number" ? [[label, format(value)]] : [];
  });
  if (own.length > 0) return own;
  if (!isDecoding) return [["Trials", String(scores.trials)]];
  if (control.move_spans === 0) return [];
  return [
    ["Hits", `${control.hits} of ${control.move_spans}`],
    ["False starts a minute", control.false_starts_per_min.toFixed(1)],
    ["Latency", control.median_latency_s === null ? "none" : seconds(control.median_latency_s)],
  ];
}

export function Figures({ figures }: { figures: [string, string][] }): JSX.Element {
  return (
    <dl class="figures">
      {figures.map(([label, value]) => (
        <div key={label}>
          <dt>{label}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

export function RunResult({
  protocol,
  summary,
}: {
  protocol: string;
  summary: Summary;
}): JSX.Element {
  const ending = summary.ended_by_fault
    ? "was ended by a fault"
    : summary.complete
      ? "is complete"
      : "was ended";
  return (
    <>
      <Notice kind={summary.ended_by_fault ? "bad" : "good"}>
        <b>{protocol}</b> {ending} after {clock(summary.duration_s)}, and its data is kept.
        {summary.ended_by_fault &&
          !summary.device_stands &&
          " The device has not confirmed that it stands."}
      </Notice>
      <Figures figures={[...headlines(summary), ["Lost samples", String(summary.lost_samples)]]} />
      {summary.faults.slice(0, 4).map(({ time_s, fault, message }, index) => (
        <Notice key={index} kind="fair">
          <b>
            {clock(time_s)} {sentence(fault)}.
          </b>{" "}
          {message}
        </Notice>
      ))}
      {summary.warnings.map((warning) => (
        <Notice key={warning} kind="fair">
          {warning}
        </Notice>
      ))}
      {summary.simulated && (
        <p class="quiet">This EEG is simulated. These figures say nothing about real people.</p>
      )}
    </>
  );
}
