import { Fragment, type JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { call, messageOf } from "../api";
import type { Course, RunOutcome } from "../types";
import { Contingency, TherapyDays, therapyFigures } from "./Contingency";
import type { Day } from "./day";
import { pageUrl } from "./files";
import {
  Card,
  Choice,
  clock,
  Notice,
  orNa,
  percent,
  Scrolls,
  SelectOrType,
  Table,
  Title,
} from "./parts";
import { RunResult } from "./RunResult";
import { doseFigures, headlines } from "./scores";

const REASONS = [
  "The signal was bad",
  "The equipment failed",
  "The participant was unwell or distracted",
  "It was a rehearsal",
];

/** The report that `ambula report` makes: its findings, and a link to the whole page. */
function Learning({ course, subject }: { course: Course; subject: string }): JSX.Element {
  const [report, setReport] = useState<{ findings?: string[]; url?: string; error?: string }>({});
  useEffect(() => {
    call("report", { subject }).then(
      ({ findings, html }) => setReport({ findings, url: pageUrl(html) }),
      (error: unknown) => setReport({ error: messageOf(error) }),
    );
  }, []);
  useEffect(() => () => URL.revokeObjectURL(report.url ?? ""), [report.url]);
  const isAbove = (finding: string): boolean =>
    course.paragraphs.some(({ topic }) => finding.startsWith(`${topic}: `));
  return (
    <Card title="Statistics">
      {report.error && <Notice kind="fair">{report.error}</Notice>}
      {!report.error && !report.findings && <p>Analysing the runs…</p>}
      {report.url && (
        <a href={report.url} target="_blank" rel="noreferrer">
          Open the full report, whose first page is for printing
        </a>
      )}
      {report.findings?.map((finding) => !isAbove(finding) && <p key={finding}>{finding}</p>)}
    </Card>
  );
}

function Overview({ course }: { course: Course }): JSX.Element {
  const hasTherapy = course.days.some((day) => day.therapy);
  const hasControl = course.days.some((day) => day.false_starts_per_min !== null);
  return (
    <div class="columns">
      <Card title="The course so far">
        {course.simulated && (
          <Notice kind="fair">This EEG is simulated, and says nothing about real people.</Notice>
        )}
        <div class="paragraphs">
          {course.paragraphs.map(({ topic, text }) => (
            <Fragment key={topic}>
              <b>{topic}</b>
              <p>{text}</p>
            </Fragment>
          ))}
        </div>
      </Card>
      <div>
        {hasTherapy && (
          <Card title="Days of therapy">
            <TherapyDays days={course.days} />
          </Card>
        )}
        {(hasControl || !hasTherapy) && (
          <Card title="Sessions">
            <Scrolls label="Each session">
              <Table
                headings={[
                  "Session",
                  "Starts",
                  "Time moving",
                  "Distance",
                  "Longest movement",
                  course.success_heading,
                  "False starts a minute",
                ]}
              >
                {course.days
                  .toReversed()
                  .map(({ session, dose, success, false_starts_per_min }) => (
                    <tr key={session}>
                      <td>{session}</td>
                      {[0, 1, 2, 3].map((column) => (
                        <td key={column}>{(dose && doseFigures(dose)[column]?.[1]) ?? "n/a"}</td>
                      ))}
                      <td>{orNa(success, percent)}</td>
                      <td>{orNa(false_starts_per_min, (rate) => rate.toFixed(1))}</td>
                    </tr>
                  ))}
              </Table>
            </Scrolls>
          </Card>
        )}
      </div>
    </div>
  );
}

function Exclusion({ outcome, day }: { outcome: RunOutcome; day: Day }): JSX.Element {
  const [reason, setReason] = useState("");
  const run = outcome.id;
  if (outcome.exclusion !== null)
    return (
      <Notice kind="fair">
        <b>Excluded:</b> {outcome.exclusion}. Its data is kept.{" "}
        <button class="small" onClick={() => day.ask("include", { run })}>
          Include it again
        </button>
      </Notice>
    );
  return (
    <div class="row">
      <SelectOrType
        label="Reason to exclude it"
        value={reason}
        choices={[["", "None"], ...REASONS]}
        other="Another reason…"
        typedLabel="In your words"
        onChange={setReason}
      />
      <button
        disabled={!reason || day.isAsking}
        onClick={() => day.ask("exclude", { run, reason })}
      >
        Exclude this run
      </button>
    </div>
  );
}

export function Report(day: Day & { goBack?: () => void }): JSX.Element {
  const { runs, results, course } = day.history;
  const [path, setPath] = useState("");
  const run = runs.find((entry) => entry.path === path) ?? runs.at(-1);
  const outcome = run && results[run.path];
  const excluded = Object.values(results).filter(({ exclusion }) => exclusion !== null);
  return (
    <>
      <Title text={`Report of ${day.setup.subject}`}>
        <button class="next" onClick={day.goBack ?? (() => day.closeParticipant())}>
          {day.goBack ? "Back to the participants" : "Next participant"}
        </button>
      </Title>
      {!run || !outcome ? (
        <p class="empty">This participant has no runs yet.</p>
      ) : (
        <>
          <Overview course={course} />
          <div class="columns">
            <Card title="History">
              <Scrolls label="Runs">
                <Table headings={["Run", "Session", "Length", "Result"]}>
                  {runs.toReversed().map((entry) => {
                    const {
                      exclusion = null,
                      duration_s,
                      dose,
                      therapy,
                    } = results[entry.path] ?? {};
                    const figure =
                      (therapy && therapyFigures(therapy)[0]) ??
                      (entry.summary && headlines(entry.summary)[0]) ??
                      (dose && doseFigures(dose)[0]);
                    return (
                      <tr key={entry.path}>
                        <td class={exclusion === null ? "" : "excluded"}>
                          <Choice
                            group="run"
                            label={`${entry.protocol} ${entry.number}`}
                            isChecked={entry === run}
                            onChange={() => setPath(entry.path)}
                          />
                        </td>
                        <td>{entry.session}</td>
                        <td>{orNa(duration_s, clock)}</td>
                        <td>
                          {exclusion === null
                            ? (figure?.slice(0, 2).join(" ") ?? "n/a")
                            : "Excluded"}
                        </td>
                      </tr>
                    );
                  })}
                </Table>
              </Scrolls>
            </Card>
            <Card title="This run">
              {run.summary ? (
                <RunResult
                  protocol={run.protocol}
                  summary={run.summary}
                  model={outcome.model}
                  outcome={outcome}
                />
              ) : (
                <Notice kind="fair">
                  {run.protocol === "imported"
                    ? "It was imported, so it has no scores."
                    : "It has no summary: it was cut off, or another program recorded it. Its data is kept."}{" "}
                  {outcome.dose_in_words}
                </Notice>
              )}
              {!run.summary && outcome.therapy && <Contingency trials={outcome.therapy} />}
              <Exclusion key={run.path} {...{ outcome, day }} />
            </Card>
          </div>
          <Learning
            key={[day.setup.subject, ...excluded.map(({ name }) => name)].join()}
            course={course}
            subject={day.setup.subject}
          />
        </>
      )}
    </>
  );
}
