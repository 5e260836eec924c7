import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { call } from "../api";
import type { Day } from "./day";
import { Card, Choice, dateAndTime, Notice, Select, sentence, TextField } from "./parts";

interface Misfiled {
  value: string;
  title: string;
  /** How a sentence names it. */
  words: string;
  session: string;
  /** The fields that name it in a request. */
  order: object;
}

interface Outcome {
  text: string;
  warnings: string[];
}

function whatCanBeMisfiled({ history, setup }: Day): Misfiled[] {
  const { subject } = setup;
  const record = (kind: string, id: string, title: string, session: string): Misfiled => ({
    value: `${kind} ${id}`,
    title: `${sentence(kind)} ${title}, session ${session}`,
    words: `the ${kind} ${title} of ${subject}`,
    session,
    order: { [kind]: id },
  });
  return [
    { value: "", title: "All sessions", words: `all of ${subject}`, session: "", order: {} },
    ...[...new Set([...history.sessions, setup.session])].map((session) => ({
      value: session,
      title: `Session ${session}`,
      words: `session ${session} of ${subject}`,
      session,
      order: { session },
    })),
    ...history.runs.map(({ path, protocol, number, session }) =>
      record("run", history.results[path]?.id ?? path, `${protocol} ${number}`, session),
    ),
    ...history.questionnaires.map(({ id, questionnaire, ratings, session }) =>
      record("rating", id, `${questionnaire} (${ratings.join(" ")})`, session),
    ),
    ...history.notes.map(({ id, time, session }) =>
      record("note", id, `from ${dateAndTime(time)}`, session),
    ),
  ];
}

export function Refiling(day: Day): JSX.Element {
  // It outlasts the form, since a correction may change the code of the present participant.
  const [outcome, setOutcome] = useState<Outcome>();
  // What was typed for one person must not be applied to the next, whom another tab may set up.
  return (
    <Card title="Correct a code or a session">
      <RefilingForm key={day.setup.subject} day={day} setOutcome={setOutcome} />
      {outcome && (
        <Notice kind={outcome.warnings.length > 0 ? "fair" : "good"}>
          {[outcome.text, ...outcome.warnings].join(" ")}
        </Notice>
      )}
    </Card>
  );
}

function RefilingForm(props: { day: Day; setOutcome: (outcome?: Outcome) => void }): JSX.Element {
  const { day, setOutcome } = props;
  const { setup, records, ask, isAsking } = day;
  const { subject } = setup;
  const [value, setValue] = useState("");
  const [code, setCode] = useState("");
  const [label, setLabel] = useState("");
  const [isName, setIsName] = useState(false);
  // It is set while the page asks, with a known code that looks like the one that was typed.
  const [question, setQuestion] = useState<{ similar: string }>();
  const clear = (): void => {
    for (const set of [setValue, setCode, setLabel]) set("");
    setIsName(false);
    setQuestion(undefined);
  };
  const edit =
    (set: (text: string) => void) =>
    (text: string): void => {
      set(text);
      setQuestion(undefined);
    };
  const choices = whatCanBeMisfiled(day);
  const misfiled = choices.find((choice) => choice.value === value);
  const typed = code.trim() || subject;
  const to_session = value ? label.trim() : "";
  const where = (to_subject: string): string =>
    to_subject + (to_session ? `, session ${to_session}` : "");
  const isJoined = typed !== subject && records.participants.some((one) => one.code === typed);
  const askFirst = async (): Promise<void> => {
    const found = await call("similar", { subject: typed }).catch(() => undefined);
    // A code that goes may well look like its correction.
    const similar = !value && found?.similar === subject ? "" : (found?.similar ?? "");
    setOutcome(undefined);
    setQuestion({ similar });
  };
  const move = async (to_subject: string, is_new: boolean): Promise<void> => {
    if (!misfiled) return;
    setQuestion(undefined);
    const order = { ...misfiled.order, subject, to_subject, to_session, is_new };
    const moved = await ask("refile", { ...order, is_name: isName && !value });
    if (!moved) return;
    setOutcome({ text: `Filed ${misfiled.words} under ${where(to_subject)}.`, ...moved });
    clear();
  };
  return (
    <>
      <div class="fields">
        <Select
          label="What was misfiled"
          value={value}
          choices={choices.map((choice): [string, string] => [choice.value, choice.title])}
          onChange={edit(setValue)}
        />
        <TextField
          label="The right code"
          placeholder={subject}
          value={code}
          onInput={edit(setCode)}
        />
        {value && (
          <TextField
            label="The right session"
            placeholder={misfiled?.session}
            value={label}
            onInput={edit(setLabel)}
          />
        )}
      </div>
      {!value && (
        <Choice
          label={`${subject} could identify the person, so keep it out of the export`}
          isChecked={isName}
          onChange={() => setIsName(!isName)}
        />
      )}
      <p>
        <button
          disabled={isAsking || !!question || !misfiled || !(code.trim() || to_session)}
          onClick={askFirst}
        >
          Correct it
        </button>
      </p>
      {question && misfiled && (
        <Notice kind="fair">
          {question.similar ? (
            <>
              The study has <b>{question.similar}</b> already. Is <b>{typed}</b> the same person?{" "}
              <button onClick={() => move(question.similar, false)}>
                Yes, file it under {question.similar}
              </button>{" "}
              <button onClick={() => move(typed, true)}>No, add {typed}</button>
            </>
          ) : (
            <>
              File {misfiled.words} under {where(typed)}?
              {isJoined && ` It joins what ${typed} has.`}{" "}
              <button onClick={() => move(typed, false)}>Yes, file it there</button>
            </>
          )}{" "}
          <button onClick={() => setQuestion(undefined)}>Cancel</button>
        </Notice>
      )}
    </>
  );
}
