import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Answered } from "../types";
import type { Day } from "./day";
import { Card, Field, Notice, Title } from "./parts";

const scoresText = ({ scores }: Answered): string =>
  Object.entries(scores)
    .map(([name, score]) => `${name} ${Number(score.toFixed(1))}`)
    .join(", ");

export function Questions({ catalogue, history, ask, isAsking, go }: Day): JSX.Element {
  const [form, setForm] = useState(catalogue.questionnaires[0]);
  const [stored, setStored] = useState<Answered>();
  const store = async (event: Event): Promise<void> => {
    event.preventDefault();
    const element = event.currentTarget as HTMLFormElement;
    const data = new FormData(element);
    const ratings = data.getAll("rating").map((text) => (text === "" ? null : Number(text)));
    const answered = await ask<Answered>("questionnaire", {
      questionnaire: form?.name,
      moment: data.get("moment"),
      ratings,
    });
    setStored(answered);
    if (answered) element.reset();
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
                onClick={() => setForm(entry)}
              >
                {entry.name}
              </button>
            ))}
          </div>
          {form && (
            <form key={form.name} onSubmit={store}>
              <p class="quiet">
                Read the items from your own copy, and enter each rating, from {form.lowest} to{" "}
                {form.highest}.
              </p>
              <div class="fields narrow">
                {Array.from({ length: form.items }, (_, index) => (
                  <Field key={index} label={`Item ${index + 1}`}>
                    <input name="rating" type="number" min={form.lowest} max={form.highest} />
                  </Field>
                ))}
              </div>
              <div class="row">
                <Field label="Moment">
                  <input name="moment" maxLength={100} placeholder="After calibration" />
                </Field>
                <button class={stored ? "" : "next"} disabled={isAsking}>
                  Score and store
                </button>
              </div>
            </form>
          )}
        </Card>
        <Card title="Stored">
          {history.questionnaires.length === 0 ? (
            <p class="quiet">None yet.</p>
          ) : (
            <table>
              <thead>
                <tr>
                  <th>Session</th>
                  <th>Moment</th>
                  <th>Questionnaire</th>
                  <th>Scores</th>
                </tr>
              </thead>
              <tbody>
                {history.questionnaires.toReversed().map((entry, index) => (
                  <tr key={index}>
                    <td>{entry.session}</td>
                    <td>{entry.moment}</td>
                    <td>{entry.questionnaire}</td>
                    <td>{scoresText(entry)}</td>
                  </tr>
                ))}
              </tbody>
            </table>
          )}
        </Card>
      </div>
    </>
  );
}
