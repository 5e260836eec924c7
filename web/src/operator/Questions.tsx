import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Answered } from "../types";
import type { Day } from "./day";
import { Card, Field, Notice, SelectOrType, Table, Title } from "./parts";
import { Withdrawal } from "./Withdrawal";

const scoresText = ({ scores }: Answered): string =>
  Object.entries(scores)
    .map(([name, score]) => `${name} ${Number(score.toFixed(1))}`)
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
  const [form, setForm] = useState(catalogue.questionnaires[0]);
  const [stored, setStored] = useState<Answered>();
  // A new count gives a new form, with empty fields.
  const [nStored, setNStored] = useState(0);
  const [moment, setMoment] = useState("");
  const [corrected, setCorrected] = useState<Answered>();
  const correct = (entry: Answered): void => {
    setForm(catalogue.questionnaires.find(({ name }) => name === entry.questionnaire));
    setMoment(entry.moment);
    setCorrected(entry);
    setStored(undefined);
  };
  const store = async (event: Event): Promise<void> => {
    event.preventDefault();
    const data = new FormData(event.currentTarget as HTMLFormElement);
    const ratings = data.getAll("rating").map((text) => (text === "" ? null : Number(text)));
    // The second click of a double click finds the new form, which is empty.
    if (stored && ratings.every((rating) => rating === null)) return;
    const answered = await ask("questionnaire", {
      questionnaire: form?.name,
      moment,
      session: setup.session,
      corrects: corrected?.id,
      ratings,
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
          {stored.questionnaire} is stored: {scoresText(stored)}. {stored.warning}
        </Notice>
      )}
      <div class="columns">
        <Card title="Ratings">
          <div class="tabs">
            {catalogue.questionnaires.map((entry) => (
              <button
                key={entry.name}
                aria-pressed={entry.name === form?.name}
                onClick={() => {
                  setForm(entry);
                  setCorrected(undefined);
                }}
              >
                {entry.name}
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
              <p class="quiet">
                Read the items from your own copy, and enter each rating, from {form.lowest} to{" "}
                {form.highest}.
              </p>
              <div class="fields narrow">
                {Array.from({ length: form.items }, (_, index) => (
                  <Field key={index} label={`Item ${index + 1}`}>
                    <input
                      name="rating"
                      type="number"
                      min={form.lowest}
                      max={form.highest}
                      defaultValue={String(corrected?.ratings[index] ?? "")}
                    />
                  </Field>
                ))}
              </div>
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
                  <td>{entry.questionnaire}</td>
                  <td>
                    {scoresText(entry)}
                    {entry.corrected && " (corrected)"}
                  </td>
                  <td>
                    <button class="small" onClick={() => correct(entry)}>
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
              what={`${withdrawn.questionnaire} of session ${withdrawn.session} (${scoresText(withdrawn)})`}
              withdraw={() => ask("withdraw", { rating: withdrawn.id })}
              onClose={() => setWithdrawnId("")}
            />
          )}
        </Card>
      </div>
    </>
  );
}
