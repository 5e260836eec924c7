import type { JSX } from "preact";
import type { RunOutcome, Summary } from "../types";
import { Contingency } from "./Contingency";
import { clock, Notice } from "./parts";
import { doseFigures, Figures, headlines } from "./scores";

export function RunResult({
  protocol,
  summary,
  model,
  outcome,
}: {
  protocol: string;
  summary: Summary;
  model: string;
  /** For a stored run. It has the dose even if the summary is of release 0.1. */
  outcome?: RunOutcome;
}): JSX.Element {
  const ending = summary.ended_by_fault
    ? "was ended by a fault"
    : summary.complete
      ? "is complete"
      : "was ended";
  const dose = outcome ? outcome.dose : summary.moved_nobody ? null : summary.dose;
  return (
    <>
      <Notice kind={summary.ended_by_fault ? "bad" : "good"}>
        <b>{protocol}</b> {ending} after {clock(summary.duration_s)}, and its data is kept.
        {model && ` The model was ${model}.`}
        {summary.ended_by_fault &&
          !summary.device_stands &&
          " The device has not confirmed that it stands."}
      </Notice>
      {summary.therapy && <Contingency trials={summary.therapy} />}
      {dose && (
        <>
          <Figures figures={doseFigures(dose)} />
          {!summary.therapy && <p>{outcome?.dose_in_words ?? summary.dose_in_words}</p>}
        </>
      )}
      <Figures figures={headlines(summary)} isExplained />
      {summary.lost_samples > 0 && (
        <Notice kind="fair">{summary.lost_samples} samples were lost on the way.</Notice>
      )}
      {summary.faults.slice(0, 4).map(({ time_s, title, message }, index) => (
        <Notice key={index} kind="fair">
          <b>
            {clock(time_s)} {title ?? "Stopped"}.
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
