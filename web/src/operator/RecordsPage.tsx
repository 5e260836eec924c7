import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Day } from "./day";
import { Import } from "./Import";
import { Card, dateAndTime, Field, Scrolls, Title } from "./parts";
import { Refiling } from "./Refiling";
import { Withdrawal } from "./Withdrawal";

function Notes({ history, setup, ask, isAsking }: Day): JSX.Element {
  const [withdrawnId, setWithdrawnId] = useState("");
  const withdrawn = history.notes.find(({ id }) => id === withdrawnId);
  const [text, setText] = useState("");
  const add = async (event: Event): Promise<void> => {
    event.preventDefault();
    if (await ask("note", { text, session: setup.session })) setText("");
  };
  return (
    <Card title="Notes">
      <form onSubmit={add}>
        <Field label="A note on this session, without the person's name">
          <textarea required value={text} onInput={(event) => setText(event.currentTarget.value)} />
        </Field>
        <p>
          <button disabled={isAsking}>Add the note</button>
        </p>
      </form>
      {history.notes.length > 0 && (
        <Scrolls label="Earlier notes">
          {history.notes.toReversed().map((note) => (
            <p key={note.id}>
              <small>
                {dateAndTime(note.time)}, session {note.session}
                {note.by && `, by ${note.by}`}
              </small>
              {note.text}{" "}
              <button class="small" disabled={isAsking} onClick={() => setWithdrawnId(note.id)}>
                Withdraw
              </button>
            </p>
          ))}
        </Scrolls>
      )}
      {withdrawn && (
        <Withdrawal
          what={`the note “${withdrawn.text}”`}
          withdraw={() => ask("withdraw", { note: withdrawn.id })}
          onClose={() => setWithdrawnId("")}
        />
      )}
    </Card>
  );
}

/** The keys drop what was entered for one person when another tab sets up the next. */
export function RecordsPage(day: Day): JSX.Element {
  return (
    <>
      <Title text={`Records of ${day.setup.subject}`} />
      <div class="columns">
        <div>
          <Notes key={day.setup.subject} {...day} />
          <Refiling {...day} />
        </div>
        <Import key={day.setup.subject} {...day} />
      </div>
    </>
  );
}
