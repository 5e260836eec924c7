import type { JSX } from "preact";
import type { RunOutcome, Summary } from "../types";
import { Contingency } from "./Contingency";
import { clock, Notice, Scrolls } from "./parts";
import { doseFigures, Figures, headlines } from "./scores";

/** To press STOP and then end the run is no failure, once the device stands. */
export const hasFailed = (summary: Summary): boolean =>
  summary.ended_by_fault &&
  !(summary.ended_after_stop && (summary.device_stands || summary.moved_nobody));

const MOST_FAULTS_UNSCROLLED = 4;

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
  const faults = summary.faults.map(({ time_s, title, message }, index) => (
    <Notice key={index} kind="fair">
      <b>
        {clock(time_s)} {title ?? "Stopped"}.
      </b>{" "}
      {message}
    </Notice>
  ));
  const ending = summary.ended_after_stop
    ? "was stopped, and then ended"
    : summary.ended_by_fault
      ? "was ended by a fault"
      : summary.complete
        ? "is complete"
        : "was ended";
  const dose = outcome ? outcome.dose : summary.moved_nobody ? null : summary.dose;
  return (
    <>
      <Notice kind={hasFailed(summary) ? "bad" : "good"}>
        <b>{protocol}</b> {ending} after {clock(summary.duration_s)}, and its data is kept.
        {model && ` The model was ${model}.`}
        {hasFailed(summary) &&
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
      {faults.length > MOST_FAULTS_UNSCROLLED ? (
        <>
          <p>
            <b>{faults.length} faults stopped this run.</b>
          </p>
          <Scrolls label="Faults">{faults}</Scrolls>
        </>
      ) : (
        faults
      )}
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
