import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { call, messageOf, operatorName, setOperatorName } from "../api";
import type { StudyProgress } from "../types";
import type { Desk } from "./day";
import { linkedPageUrl, saveZip } from "./files";
import {
  Card,
  clock,
  dateAndTime,
  metres,
  Notice,
  orNa,
  percent,
  Scrolls,
  Table,
  TextField,
  Title,
} from "./parts";
import { Plan } from "./Plan";
import { contingencyText } from "./Contingency";
import { Results } from "./Results";
import { presentSetup } from "./SetUp";

/** The study as a whole: its people, its plan, its report and its log of changes. */
export function Participants(desk: Desk): JSX.Element {
  const { catalogue, records, ask, isAsking, nAsked, go } = desk;
  const [progress, setProgress] = useState<StudyProgress>();
  const [error, setError] = useState("");
  const [report, setReport] = useState<{ url?: string }>();
  const [viewed, setViewed] = useState("");
  const [operator, setOperator] = useState(operatorName);
  useEffect(() => {
    void call("study", {}).then(setProgress, (cause) => setError(messageOf(cause)));
  }, [nAsked]);
  const setup = presentSetup(desk);
  const study = catalogue.studies.find(({ name }) => name === setup.recipe);
  const nPlanned = records.plan.reduce((sum, stage) => sum + stage.sessions, 0);

  const open = async (subject: string): Promise<void> => {
    // A session's label is one person's, so another begins with today's date.
    const session = subject === setup.subject ? setup.session : "";
    if (await ask("setup", { ...setup, subject, session })) go("Set up");
  };
  const makeReport = async (): Promise<void> => {
    // A browser lets a page open a tab only at the click, and the report comes later.
    const tab = window.open();
    tab?.document.body.append("Ambula is analysing the study…");
    setReport({});
    const made = await ask("report", { scope: "study" });
    const url = made && linkedPageUrl(made.html, made.pages);
    setReport(url ? { url } : undefined);
    if (url) tab?.location.replace(url);
    else tab?.close();
  };
  const exportTables = async (): Promise<void> => {
    const made = await ask("export");
    if (made) saveZip("ambula-study.zip", made.files);
  };
  if (viewed && study)
    return <Results {...{ desk, study }} subject={viewed} goBack={() => setViewed("")} />;
  return (
    <>
      <Title text="Participants">
        <button disabled={isAsking} onClick={exportTables}>
          Export the tables
        </button>
        <button disabled={isAsking} onClick={makeReport}>
          The study's report
        </button>
        {/* The way back from a person's results is in this place, and may be clicked twice. */}
        <button
          class="next"
          disabled={isAsking}
          onClick={({ detail }) => detail < 2 && desk.closeParticipant()}
        >
          New participant
        </button>
      </Title>
      {[error, ...records.problems].filter(Boolean).map((problem) => (
        <Notice key={problem} kind="bad">
          {problem}
        </Notice>
      ))}
      {report && (
        <Notice kind="good">
          {report.url ? (
            <a href={report.url} target="_blank" rel="noreferrer">
              Open the study's report again
            </a>
          ) : (
            "Analysing every run. This can take a few minutes."
          )}
        </Notice>
      )}
      <Card title="In this study">
        {progress?.participants.length === 0 ? (
          <p class="quiet">Nobody yet.</p>
        ) : (
          <Table
            headings={[
              "Code",
              "Group",
              "Sessions",
              "Last day",
              "Time moving",
              "Distance",
              study?.therapy ? "Contingency" : "Latest success",
              "Open",
            ]}
          >
            {progress?.participants.map(({ code, sessions, total, ...person }) => (
              <tr key={code}>
                <td>
                  <b>{code}</b>
                  {person.simulated && <span class="tag">Simulated</span>}
                </td>
                <td>{records.participants.find((one) => one.code === code)?.group || "None"}</td>
                <td>{nPlanned > 0 ? `${sessions} of ${nPlanned}` : sessions}</td>
                <td>{person.last_date || "n/a"}</td>
                <td>{orNa(total.dose?.moving_s, (moving_s) => clock(Math.round(moving_s)))}</td>
                <td>{orNa(total.dose?.distance_m, metres)}</td>
                <td>
                  {study?.therapy
                    ? orNa(total.therapy, contingencyText)
                    : orNa(person.last_success, percent)}
                </td>
                <td>
                  <button
                    class="small"
                    disabled={isAsking}
                    aria-label={`Session of ${code}`}
                    onClick={() => open(code)}
                  >
                    Session
                  </button>{" "}
                  <button
                    class="small"
                    disabled={isAsking}
                    aria-label={`Results of ${code}`}
                    onClick={() => setViewed(code)}
                  >
                    Results
                  </button>
                </td>
              </tr>
            ))}
          </Table>
        )}
      </Card>
      <div class="columns">
        {study && <Plan {...{ study, desk }} />}
        <Card title="Log of changes">
          <TextField
            label="Your name, for the changes that you make"
            placeholder="The computer's user"
            value={operator}
            onInput={(name) => {
              setOperator(name);
              setOperatorName(name);
            }}
          />
          {progress?.changes.length === 0 && <p class="quiet">Nothing has changed yet.</p>}
          <Scrolls label="Changes">
            {progress?.changes.toReversed().map(({ time, by, text }, index) => (
              <p key={index}>
                <time>{dateAndTime(time)}</time> {text} {by && <span class="quiet">({by})</span>}
              </p>
            ))}
          </Scrolls>
        </Card>
      </div>
    </>
  );
}
