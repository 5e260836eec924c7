import type { JSX } from "preact";
import type { CourseDay, Trials } from "../types";
import { clock, Notice, orNa, Scrolls, Table } from "./parts";
import { Figures, type Figure } from "./scores";

const decimal = (value: number): string => value.toFixed(2).replace("-", "−");
const detected = (trials: Trials): string => `${trials.detections} of ${trials.attempts}`;
const falsely = (trials: Trials): string => `${trials.false_detections} of ${trials.catch_trials}`;

export function contingencyText(trials: Trials): string {
  const { contingency, contingency_low: low, contingency_high: high } = trials;
  if (contingency === null || low === null || high === null) return "n/a";
  return `${decimal(contingency)} (${decimal(low)} to ${decimal(high)})`;
}

export const therapyFigures = (trials: Trials): Figure[] => [
  ["Attempts detected", detected(trials), "Cues to move, once enough has been learned."],
  ["False detections", falsely(trials), "Catch trials, in which the person rests."],
  ["Contingency", contingencyText(trials), "The first share minus the second, with its interval."],
  ["Helped", String(trials.helped), "Movements without a detection. They are no success."],
  ["Set apart", String(trials.artefact_trials), "Trials with an artefact."],
  ["Not judged", String(trials.unjudged_trials), "The first trials, which are only learned from."],
];

/** While a run is under way, "not yet" is no warning. */
export function Contingency(props: { trials: Trials; isLive?: boolean }): JSX.Element {
  const { trials, isLive } = props;
  return (
    <>
      <Figures figures={therapyFigures(trials)} />
      {isLive ? (
        <p class="quiet">{trials.in_words}</p>
      ) : (
        <Notice kind={trials.above_chance ? "good" : "fair"}>{trials.in_words}</Notice>
      )}
    </>
  );
}

/** Draws the interval on a scale from -1 to 1, with a line at chance. */
function Interval({ trials }: { trials: Trials }): JSX.Element | null {
  const { contingency, contingency_low: low, contingency_high: high } = trials;
  if (contingency === null || low === null || high === null) return null;
  return (
    <svg
      class={`interval ${trials.above_chance ? "good" : "fair"}`}
      viewBox="-55 -8 110 16"
      role="img"
      aria-label={trials.above_chance ? "Above chance" : "Not above chance"}
    >
      <path class="scale" d="M-50 0 H50 M0 -8 V8" />
      <path d={`M${50 * low} 0 H${50 * high}`} />
      <circle cx={50 * contingency} r="3" />
    </svg>
  );
}

/** Each day of therapy, the latest first. */
export function TherapyDays({ days }: { days: CourseDay[] }): JSX.Element {
  return (
    <Scrolls label="Each day of therapy">
      <Table headings={["Session", "Detected", "False", "Contingency", "Against chance", "Moving"]}>
        {days.toReversed().map(
          ({ session, therapy, dose }) =>
            therapy && (
              <tr key={session} class="unbroken">
                <td>{session}</td>
                <td>{detected(therapy)}</td>
                <td>{falsely(therapy)}</td>
                <td title={contingencyText(therapy)}>{orNa(therapy.contingency, decimal)}</td>
                <td>
                  <Interval trials={therapy} />
                </td>
                <td>{orNa(dose?.moving_s, (moving_s) => clock(Math.round(moving_s)))}</td>
              </tr>
            ),
        )}
      </Table>
    </Scrolls>
  );
}
