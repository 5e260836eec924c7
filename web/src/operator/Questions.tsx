import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Answered, Instrument } from "../types";
import type { Day } from "./day";
import { answersIn, InstrumentFields } from "./InstrumentFields";
import { Card, Notice, SelectOrType, Table, Title } from "./parts";
import { Withdrawal } from "./Withdrawal";

const scoresText = ({ scores, units }: Answered): string =>
  Object.entries(scores)
    .map(([name, score]) =>
      `${name} ${Number(score.toFixed(Math.abs(score) < 10 && name in units ? 2 : 1))} ${units[name] ?? ""}`.trim(),
    )
    .join(", ");

const MOMENTS = [
  "Before the session",
  "After calibration",
  "After control",
  "At the end of the session",
];

/** The key drops what was entered for one person when another tab sets up the next. */
export const Questions = (day: Day): JSX.Element => <Ratings key={day.setup.subject} {...day} />;

function Ratings({ catalogue, history, setup, ask, isAsking, go }: Day): JSX.Element {
  const [withdrawnId, setWithdrawnId] = useState("");
  const withdrawn = history.questionnaires.find(({ id }) => id === withdrawnId);
  const [form, setForm] = useState(catalogue.instruments[0]);
  const [stored, setStored] = useState<Answered>();
  // A new count gives a new form, with empty fields.
  const [nStored, setNStored] = useState(0);
  const [moment, setMoment] = useState("");
  const [corrected, setCorrected] = useState<Answered>();
  const formOf = (entry: Answered): Instrument | undefined =>
    catalogue.instruments.find(({ name }) => name === entry.questionnaire);
  const titleOf = (entry: Answered): string => formOf(entry)?.title ?? entry.questionnaire;
  const correct = (entry: Answered): void => {
    setForm(formOf(entry));
    setMoment(entry.moment);
    setCorrected(entry);
    setStored(undefined);
  };
  const store = async (event: Event): Promise<void> => {
    event.preventDefault();
    if (!form) return;
    const { ratings, texts } = answersIn(
      form,
      new FormData(event.currentTarget as HTMLFormElement),
    );
    // The second click of a double click finds the new form, which is empty.
    if (stored && [...ratings, ...Object.values(texts)].every((one) => one === null || one === ""))
      return;
    const answered = await ask("questionnaire", {
      questionnaire: form.name,
      moment,
      session: setup.session,
      corrects: corrected?.id,
      ratings,
      texts,
    });
    setStored(answered);
    if (!answered) return;
    setCorrected(undefined);
    setNStored(nStored + 1);
  };
  return (
    <>
      <Title text="Questionnaires">
        <button class={stored ? "next" : ""} onClick={() => go("Report")}>
          Go on to the report
        </button>
      </Title>
      {stored && (
        <Notice kind={stored.warning ? "bad" : "good"}>
          {titleOf(stored)} is stored: {scoresText(stored)}. {stored.warning}
        </Notice>
      )}
      <div class="columns">
        <Card title="Ratings">
          <div class="tabs">
            {catalogue.instruments.map((entry) => (
              <button
                key={entry.name}
                aria-pressed={entry.name === form?.name}
                onClick={() => {
                  setForm(entry);
                  setCorrected(undefined);
                }}
              >
                {entry.title}
              </button>
            ))}
          </div>
          {form && (
            <form key={`${form.name} ${corrected?.id} ${nStored}`} onSubmit={store}>
              {corrected && (
                <Notice kind="fair">
                  You are correcting the ratings of session {corrected.session}. The old ones stay
                  in the log.
                </Notice>
              )}
              <InstrumentFields form={form} corrected={corrected} />
              <div class="row">
                <SelectOrType
                  label="Moment"
                  value={moment}
                  choices={[
                    ["", "Not given"],
                    ...new Set([
                      ...MOMENTS,
                      ...history.questionnaires.map((entry) => entry.moment).filter(Boolean),
                    ]),
                  ]}
                  other="Another…"
                  typedLabel="When"
                  onChange={setMoment}
                />
                <button class={stored ? "" : "next"} disabled={isAsking}>
                  {corrected ? "Store the correction" : "Score and store"}
                </button>
              </div>
            </form>
          )}
        </Card>
        <Card title="Stored">
          {history.questionnaires.length === 0 ? (
            <p class="quiet">None yet.</p>
          ) : (
            <Table headings={["Session", "Moment", "Questionnaire", "Scores", "Change"]}>
              {history.questionnaires.toReversed().map((entry) => (
                <tr key={entry.id}>
                  <td>{entry.session}</td>
                  <td>{entry.moment}</td>
                  <td>{titleOf(entry)}</td>
                  <td>
                    {scoresText(entry)}
                    {entry.corrected && " (corrected)"}
                    {entry.remarks && <div class="quiet">{entry.remarks}</div>}
                  </td>
                  <td>
                    <button class="small" disabled={!formOf(entry)} onClick={() => correct(entry)}>
                      Correct
                    </button>{" "}
                    <button
                      class="small"
                      disabled={isAsking}
                      onClick={() => setWithdrawnId(entry.id)}
                    >
                      Withdraw
                    </button>
                  </td>
                </tr>
              ))}
            </Table>
          )}
          {withdrawn && (
            <Withdrawal
              what={`${titleOf(withdrawn)} of session ${withdrawn.session} (${scoresText(withdrawn)})`}
              withdraw={() => ask("withdraw", { rating: withdrawn.id })}
              onClose={() => setWithdrawnId("")}
            />
          )}
        </Card>
      </div>
    </>
  );
}
