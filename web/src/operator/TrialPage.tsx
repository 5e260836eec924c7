import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { call, messageOf } from "../api";
import type { Trial, TrialPerson } from "../types";
import type { Desk } from "./day";
import { HelpLink } from "./HelpLink";
import {
  Card,
  Field,
  Notice,
  Select,
  sentence,
  StartButton,
  Table,
  TextField,
  Title,
} from "./parts";

/** Loads the study's trial, if it has one, and again after each request of this page. */
export function useTrial({ visit, nAsked }: Desk): { trial?: Trial; error?: string } {
  const [loaded, setLoaded] = useState<{ trial?: Trial; error?: string }>({});
  useEffect(() => {
    if (!visit.has_trial) return;
    void call("trial", {}).then(
      (trial) => setLoaded({ trial }),
      (cause) => setLoaded({ error: messageOf(cause) }),
    );
  }, [visit.has_trial, nAsked]);
  return loaded;
}

/** What cannot be undone is first put into words, and then confirmed. */
interface Question {
  text: string;
  action: string;
  route: "trial/enrol" | "trial/withdraw" | "trial/unblind";
  body: object;
}

function Confirm(props: { question: Question; desk: Desk; close: () => void }): JSX.Element {
  const { question, desk, close } = props;
  const [reason, setReason] = useState("");
  const needsReason = question.route !== "trial/enrol";
  const agree = async (): Promise<void> => {
    if (await desk.ask(question.route, { ...question.body, reason })) close();
  };
  return (
    <Card title={question.action}>
      <p>{question.text} This is logged, and cannot be undone.</p>
      <div class="row">
        {needsReason && <TextField label="Reason" value={reason} onInput={setReason} />}
        <button onClick={close}>Cancel</button>
        <StartButton
          isNext
          isAvailable={!desk.isAsking && (!needsReason || !!reason.trim())}
          onClick={agree}
        >
          {question.action}
        </StartButton>
      </div>
    </Card>
  );
}

function Enrol(props: { trial: Trial; code: string; put: (one: Question) => void }): JSX.Element {
  const { trial, put } = props;
  const [code, setCode] = useState(props.code);
  // Nothing is chosen beforehand, since a wrong level would stay.
  const [strata, setStrata] = useState<Record<string, string>>({});
  const [side, setSide] = useState("");
  const subject = code.trim();
  const facts = [
    ...trial.strata.map(({ name }) => `${name} ${strata[name]}`),
    `affected side ${side || "not given"}`,
  ];
  const submit = (event: Event): void => {
    event.preventDefault();
    put({
      text: `${subject} (${facts.join(", ")}) will be allocated to an arm.`,
      action: `Enrol ${subject}`,
      route: "trial/enrol",
      body: { subject, strata, affected_side: side },
    });
  };
  return (
    <Card title="Enrol">
      <form class="row" onSubmit={submit}>
        <Field label="Code, never a name">
          <input list="not-enrolled" value={code} onInput={(e) => setCode(e.currentTarget.value)} />
        </Field>
        <datalist id="not-enrolled">
          {trial.people.map(
            ({ code, enrolled }) => !enrolled && <option key={code} value={code} />,
          )}
        </datalist>
        {trial.strata.map(({ name, levels }) => (
          <Select
            key={name}
            label={sentence(name)}
            value={strata[name] ?? ""}
            choices={[["", "Choose…"], ...levels]}
            onChange={(level) => setStrata({ ...strata, [name]: level })}
          />
        ))}
        <Select
          label="Affected side"
          value={side}
          choices={[["", "Not given"], "left", "right", "both"]}
          onChange={setSide}
        />
        <button disabled={!subject || trial.strata.some(({ name }) => !strata[name])}>
          Enrol…
        </button>
      </form>
    </Card>
  );
}

function Row(props: {
  person: TrialPerson;
  nVisits: number;
  put: (one: Question) => void;
}): JSX.Element {
  const { code: subject, enrolled, levels, arm, withdrawal, attended, next_visit } = props.person;
  const button = (verb: string, route: Question["route"], text: string): JSX.Element => (
    <button
      class="small"
      aria-label={`${verb} ${subject}…`}
      onClick={() => props.put({ text, action: `${verb} ${subject}`, route, body: { subject } })}
    >
      {verb}…
    </button>
  );
  return (
    <tr>
      <td>
        <b>{subject}</b>
      </td>
      <td>{levels.join(", ")}</td>
      <td>{enrolled ? (arm ?? "Blinded") : "Not enrolled"}</td>
      <td>
        {attended.length} of {props.nVisits}
      </td>
      <td>{withdrawal === null ? next_visit : `Withdrew: ${withdrawal}`}</td>
      <td>
        {enrolled &&
          withdrawal === null &&
          button(
            "Withdraw",
            "trial/withdraw",
            `${subject} will have no more treatments. They can still be assessed.`,
          )}{" "}
        {enrolled &&
          arm === null &&
          button(
            "Unblind",
            "trial/unblind",
            `Every page and report will show the arm of ${subject}.`,
          )}
      </td>
    </tr>
  );
}

/** The people of a controlled trial: their enrolment, withdrawal and unblinding. */
export function TrialPage(desk: Desk): JSX.Element {
  const { trial, error } = useTrial(desk);
  const [question, put] = useState<Question>();
  const present = desk.state.setup?.subject ?? "";
  const enrolled = trial?.people.filter((person) => person.enrolled) ?? [];
  const unblindAll: Question = {
    text: "Every arm will be shown, and nobody else can be enrolled. Enter all outcomes first.",
    action: "Unblind the whole trial",
    route: "trial/unblind",
    body: { all: true },
  };
  return (
    <>
      <Title text="Trial">
        {trial?.blinded && enrolled.length > 0 && (
          <button onClick={() => put(unblindAll)}>Unblind all…</button>
        )}
      </Title>
      {error && <Notice kind="bad">{error}</Notice>}
      {trial?.amended && (
        <Notice kind="fair">The design has changed since the first enrolment.</Notice>
      )}
      {question && (
        <Confirm key={question.action} {...{ question, desk }} close={() => put(undefined)} />
      )}
      {trial?.enrols && (
        // The form starts afresh for each person, so that no level carries over.
        <div key={enrolled.length} hidden={!!question}>
          <Enrol
            {...{ trial, put }}
            code={enrolled.some(({ code }) => code === present) ? "" : present}
          />
        </div>
      )}
      {trial && (
        <Card title="People">
          <p class="quiet">
            A {trial.layout} trial of {trial.arms.join(" against ")},{" "}
            {trial.blinded ? "blinded" : "not blinded"}. Its outcome is {trial.outcome}.{" "}
            <HelpLink page="controlled-trial.html">How a trial is run</HelpLink>
          </p>
          <Table headings={["Code", "Strata", "Arm", "Visits", "Next visit", "Change"]}>
            {trial.people.map((person) => (
              <Row key={person.code} {...{ person, put }} nVisits={trial.visits.length} />
            ))}
          </Table>
        </Card>
      )}
    </>
  );
}
