import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { call, messageOf } from "../api";
import type { Day } from "./day";
import { Card, Choice, clock, Notice, Title } from "./parts";
import { headlines, RunResult } from "./RunResult";

/** The report that `ambula report` makes: its findings, and a link to the whole page. */
function Learning(): JSX.Element {
  const [report, setReport] = useState<{ findings?: string[]; url?: string; error?: string }>({});
  useEffect(() => {
    call<{ findings: string[]; html: string }>("report", {}).then(
      ({ findings, html }) =>
        setReport({ findings, url: URL.createObjectURL(new Blob([html], { type: "text/html" })) }),
      (error: unknown) => setReport({ error: messageOf(error) }),
    );
  }, []);
  useEffect(() => () => URL.revokeObjectURL(report.url ?? ""), [report.url]);
  return (
    <Card title="Learning">
      {report.error && <Notice kind="fair">{report.error}</Notice>}
      {!report.error && !report.findings && <p>Analysing the runs…</p>}

      {report.url && (
        <a href={report.url} target="_blank" rel="noreferrer">
          Open the full report
        </a>
      )}
      {report.findings?.map((finding) => (
        <p key={finding}>{finding}</p>
      ))}
    </Card>
  );
}

export function Report({ history, go }: Day): JSX.Element {
  const [path, setPath] = useState("");
  const run = history.runs.find((entry) => entry.path === path) ?? history.runs.at(-1);
  return (
    <>
      <Title text="Report">
        <button class="next" onClick={() => go("Set up")}>
          Next participant
        </button>
      </Title>
      {!run ? (
        <p class="empty">This participant has no runs yet.</p>
      ) : (
        <div class="columns">
          <Card title="History">
            <table>
              <thead>
                <tr>
                  <th>Run</th>
                  <th>Session</th>
                  <th>Length</th>
                  <th>Result</th>
                </tr>
              </thead>
              <tbody>
                {history.runs.toReversed().map((entry) => (
                  <tr key={entry.path}>
                    <td>
                      <Choice
                        group="run"
                        label={`${entry.protocol} ${entry.number}`}
                        isChecked={entry === run}
                        onChange={() => setPath(entry.path)}
                      />
                    </td>
                    <td>{entry.session}</td>
                    <td>{entry.summary && clock(entry.summary.duration_s)}</td>
                    <td>{entry.summary ? headlines(entry.summary)[0]?.join(" ") : "No summary"}</td>
                  </tr>
                ))}
              </tbody>
            </table>
          </Card>
          <Card title="This run">
            {run.summary ? (
              <RunResult protocol={run.protocol} summary={run.summary} />
            ) : (
              <Notice kind="fair">
                It has no summary: it was cut off, or another program recorded it. Its data is kept.
              </Notice>
            )}
          </Card>
        </div>
      )}
      {run && <Learning />}
    </>
  );
}
