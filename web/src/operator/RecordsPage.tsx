import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Day } from "./day";
import { Import } from "./Import";
import { Card, dateAndTime, Field, Notice, Scrolls, Select, TextField, Title } from "./parts";

function Notes({ history, ask, isAsking }: Day): JSX.Element {
  const [text, setText] = useState("");
  const add = async (event: Event): Promise<void> => {
    event.preventDefault();
    if (await ask("note", { text })) setText("");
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
          {history.notes.toReversed().map((note, index) => (
            <p key={index}>
              <small>
                {dateAndTime(note.time)}, session {note.session}
              </small>
              {note.text}
            </p>
          ))}
        </Scrolls>
      )}
    </Card>
  );
}

function Refiling({ history, setup, catalogue, ask, isAsking }: Day): JSX.Element {
  const [session, setSession] = useState("");
  const [code, setCode] = useState("");
  const [label, setLabel] = useState("");
  const [isSure, setIsSure] = useState(false);
  const [outcome, setOutcome] = useState("");
  const to_subject = code.trim() || setup.subject;
  const what = session ? `session ${session} of ${setup.subject}` : `all of ${setup.subject}`;
  const where = to_subject + (session && label ? `, session ${label}` : "");
  const isMerged = to_subject !== setup.subject && catalogue.participants.includes(to_subject);
  const move = async (): Promise<void> => {
    setIsSure(false);
    const moved = await ask("refile", {
      session,
      to_subject,
      to_session: session ? label : "",
    });
    if (!moved) return;
    setOutcome([`Filed ${what} under ${where}.`, ...moved.warnings].join(" "));
    for (const clear of [setSession, setCode, setLabel]) clear("");
  };
  return (
    <Card title="Correct a code or a session">
      <div class="fields">
        <Select
          label="What was misfiled"
          value={session}
          choices={[
            ["", "All sessions"],
            ...[...new Set(history.runs.map((run) => run.session))].map((one): [string, string] => [
              one,
              `Session ${one}`,
            ]),
          ]}
          onChange={setSession}
        />
        <TextField
          label="The right code"
          placeholder={setup.subject}
          value={code}
          onInput={setCode}
        />
        {session && (
          <TextField
            label="The right session"
            placeholder={session}
            value={label}
            onInput={setLabel}
          />
        )}
      </div>
      {isSure ? (
        <Notice kind="fair">
          File {what} under {where}?{isMerged && ` It joins the runs that ${to_subject} has.`}{" "}
          <button onClick={move}>Yes, file it there</button>{" "}
          <button onClick={() => setIsSure(false)}>No</button>
        </Notice>
      ) : (
        <p>
          <button disabled={isAsking || !(code || label)} onClick={() => setIsSure(true)}>
            Correct it
          </button>
        </p>
      )}
      {outcome && <Notice kind="good">{outcome}</Notice>}
    </Card>
  );
}

export function RecordsPage(day: Day): JSX.Element {
  return (
    <>
      <Title text={`Records of ${day.setup.subject}`} />
      <div class="columns">
        <div>
          <Notes {...day} />
          <Refiling {...day} />
        </div>
        <Import {...day} />
      </div>
    </>
  );
}
