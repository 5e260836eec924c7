import { Fragment, type JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { call } from "../api";
import type { Model, Protocol, Settings } from "../types";
import { Cautions } from "./Cautions";
import { TherapyDays } from "./Contingency";
import {
  plannedDay,
  protocolName,
  restOfDay,
  START_STOP_TEST,
  stepOf,
  titleOf,
  WALKING_CALIBRATION,
  warmStartFrom,
  type Day,
  type RunStepName,
  type Step,
} from "./day";
import { hasRealDevice, hasSimulatedPerson, movesPerson } from "./equipment";
import { LiveRun } from "./LiveRun";
import {
  Card,
  Choice,
  Field,
  Notice,
  percent,
  Select,
  spoken,
  StartButton,
  Title,
  toggled,
} from "./parts";
import { ProtocolOptions } from "./ProtocolOptions";
import { hasFailed, RunResult } from "./RunResult";
import { TestResult } from "./TestResult";
import { useThresholds } from "./Thresholds";
import { isUsable } from "./Train";
import { WalkingCalibration, WalkLength } from "./WalkingCalibration";

type Override = "ignore_chance" | "allow_simulated_model" | "allow_other_participant";

interface Doubt {
  override: Override;
  text: string;
  consent: string;
}

/** What the server refuses about a model, until the operator overrides it. */
function doubtsOf(model: Model, isSimulated: boolean): Doubt[] {
  const doubts: Doubt[] = [];
  if (!isUsable(model))
    doubts.push({
      override: "ignore_chance",
      text: "This model was not above chance, so it would move the device at random.",
      consent: "Use it anyway.",
    });
  if (model.training.simulated && !isSimulated)
    doubts.push({
      override: "allow_simulated_model",
      text: "This model was trained on simulated EEG, so its decisions on real EEG mean nothing.",
      consent: "Use it anyway, with nobody in the device.",
    });
  if (model.other_participants.length > 0)
    doubts.push({
      override: "allow_other_participant",
      text: `This model is another participant's: it is of ${model.other_participants.join(", ")}.`,
      consent: "This is the model that I mean.",
    });
  return doubts;
}

const listed = (options: Record<string, string>): string =>
  Object.entries(options)
    .map(([name, value], index) => `${index ? "," : ":"} ${name.replaceAll("_", " ")} ${value}`)
    .join("");

const NEXT: Record<RunStepName, [step: Step, label: string]> = {
  Therapy: ["Report", "Go on to the report"],
  Calibrate: ["Train", "Go on to train"],
  Control: ["Questions", "Go on to the questions"],
};

/** Chooses and starts one of the step's protocols. */
export function RunStep({ day, step }: { day: Day; step: RunStepName }): JSX.Element {
  const { state, study, setup, history, records, ask } = day;
  const decodes = step === "Control";
  const isTherapy = step === "Therapy";
  // Another person's model is never chosen by default, and the choice ends with this page.
  const [otherPath, setOtherPath] = useState<string>();
  const models = [...history.models, ...history.other_models];
  const model = models.find((entry) => entry.path === (otherPath ?? day.model));
  const mayBeFree = !study.therapy || !!model?.test?.passed;
  const protocols = (day.visit.protocols ?? study.protocols).filter(
    (entry) => stepOf(entry) === step && (mayBeFree || !entry.free),
  );
  // A later day begins with a warm start, and has a calibration only if that is not enough.
  const isWarm =
    warmStartFrom(day) && !history.models.some((entry) => entry.training.session === setup.session);
  const plan = plannedDay(day);
  const toDo = plan
    ? plan.protocols.filter(({ isDone }) => !isDone).map(({ name }) => name)
    : isWarm && step === "Calibrate"
      ? []
      : restOfDay(day);
  const next = toDo.find((name) => protocols.some((protocol) => protocol.name === name));
  const usual = next ?? (isWarm ? study.warm_start : study.trains_on);
  const [chosenName, setName] = useState<string>();
  const isOfLastRun = ({ name }: Protocol): boolean => protocolName(name) === state.run?.protocol;
  // Once a run has brought the day on, its next protocol takes the place of the one that was chosen.
  const nToDo = toDo.length;
  const nToDoBefore = useRef(nToDo);
  useEffect(() => {
    if (nToDo < nToDoBefore.current && state.run)
      setName(next ? undefined : (chosenName ?? protocols.find(isOfLastRun)?.name));
    nToDoBefore.current = nToDo;
  }, [nToDo]);
  const named = (wanted?: string): Protocol | undefined =>
    protocols.find((entry) => entry.name === wanted);
  const protocol = named(chosenName) ?? named(usual) ?? protocols[0];
  const name = protocol?.name;
  const [changed, setChanged] = useState<Settings>({});
  const settings = { ...records.settings, ...changed };
  const change = (more: Settings): void => setChanged({ ...changed, ...more });
  const { adapts = true, enabling_switch: hasSwitch = false, countdown_s = 3 } = settings;
  const prescribedFor = (wanted?: string): Record<string, string> | undefined =>
    day.visit.protocols?.find((entry) => entry.name === wanted)?.prescribed;
  const optionsOf = (wanted?: string): Record<string, string> =>
    prescribedFor(wanted) ?? settings.options?.[wanted ?? ""] ?? {};
  const options = optionsOf(name);
  const [isFast, setIsFast] = useState(false);
  const [consents, setConsents] = useState<string[]>([]);
  const run = state.run && stepOf(state.run) === step ? state.run : null;
  const brief = (protocol = name): void =>
    void call("brief", { protocol, options: optionsOf(protocol) }).catch(() => undefined);
  const choose = (protocol: string): void => {
    setName(protocol);
    brief(protocol);
  };
  const thresholds = useThresholds(
    decodes && model ? model.path : "",
    !!protocol?.chooses,
    run?.ended ? run.number : undefined,
  );
  // After a run, the participant keeps its end screen until the operator turns to the next.
  useEffect(() => {
    if (name && !run) brief();
  }, [name, JSON.stringify(options)]);
  if (run && !run.ended)
    return (
      <LiveRun
        key={run.number}
        run={run}
        leftOut={state.bad_channels}
        cautions={history.models.find((entry) => entry.name === run.model)?.cautions ?? []}
        ask={ask}
      />
    );

  const isSimulated = hasSimulatedPerson(day.catalogue, setup);
  const canBeFast = isSimulated && !hasRealDevice(day.catalogue, setup) && !protocol?.endless;
  const hasRun = !!run && (run.summary.complete || decodes) && !hasFailed(run.summary);
  const canSkip = name === WALKING_CALIBRATION && !(hasRun && run.protocol === name);
  const isDone = canSkip ? !movesPerson(day.catalogue, setup) : hasRun && !next;
  const lacksModel = decodes && !model;
  const doubts = decodes && model ? doubtsOf(model, isSimulated) : [];
  // A consent holds for one model, so that it cannot carry over to another.
  const keyOf = (override: Override): string => `${override} ${model?.path}`;
  const isAllowed = (override: Override): boolean => consents.includes(keyOf(override));
  const last = history.runs.findLast(
    (entry) => entry.session === setup.session && protocolName(name ?? "") === entry.protocol,
  );
  const start = async (resume: boolean): Promise<void> => {
    if (!(await ask("settings", changed))) return;
    await ask("run", {
      protocol: name,
      options: resume ? {} : options,
      resume,
      countdown_s,
      model: decodes ? model?.path : "",
      ...thresholds.order,
      fast_forward: isFast && canBeFast,
      adapt: adapts,
      enabling_switch: hasSwitch && step !== "Calibrate" ? "console" : "",
      ...Object.fromEntries(doubts.map(({ override }) => [override, isAllowed(override)])),
    });
  };
  const switchChoice = (
    <Choice
      label="Enabling switch: move only while E or a gamepad button is held"
      isChecked={hasSwitch}
      onChange={() => change({ enabling_switch: !hasSwitch })}
    />
  );
  return (
    <>
      <Title text={titleOf(step, study.therapy)}>
        <StartButton
          isNext={!isDone}
          isAvailable={!day.isAsking && !!protocol && !lacksModel}
          onClick={() => start(false)}
        >
          {day.isAsking ? "Connecting…" : "Start the run"}
        </StartButton>
        {lacksModel && (
          <button class="next" onClick={() => day.go("Train")}>
            Go back to train
          </button>
        )}
        {(hasRun || canSkip) && (
          <button class={isDone ? "next" : ""} onClick={() => day.go(NEXT[step][0])}>
            {canSkip ? "Skip it, and train" : NEXT[step][1]}
          </button>
        )}
      </Title>
      {step === "Calibrate" && (
        <WalkingCalibration
          day={day}
          isChosen={name === WALKING_CALIBRATION}
          choose={() => choose(WALKING_CALIBRATION)}
        />
      )}
      {decodes && model && <Cautions cautions={model.cautions} />}
      {decodes && model && <TestResult {...{ model, study }} />}
      {decodes && model && protocol?.endless && <WalkLength model={model} />}
      {!!last?.cut_off_after && name !== START_STOP_TEST && (
        <Notice kind="fair">
          {last.protocol} {last.number} was cut off after trial {last.cut_off_after}.{" "}
          <StartButton isAvailable={!day.isAsking && !lacksModel} onClick={() => start(true)}>
            Go on from there
          </StartButton>
        </Notice>
      )}
      <div class="columns">
        <div>
          <Card title="Protocol">
            {protocols.map((entry) => (
              <Choice
                key={entry.name}
                group="protocol"
                isChecked={entry === protocol}
                onChange={() => choose(entry.name)}
                label={
                  <>
                    <b>{entry.name}</b>{" "}
                    <span class="quiet">
                      {entry.duration_s === null
                        ? "no set end"
                        : `usually ${spoken(entry.duration_s)}`}
                    </span>
                    <small>{entry.description}</small>
                  </>
                }
              />
            ))}
            {day.visit.protocols && (
              <p class="quiet">
                {protocol
                  ? `The trial's design sets the options${listed(options)}.`
                  : `The trial's design gives ${setup.subject} no run of this kind in session ${setup.session}. A treatment needs a person who is enrolled and has not withdrawn.`}
              </p>
            )}
            {protocol && !day.visit.protocols && (
              <ProtocolOptions
                {...{ protocol, options }}
                onChange={(own) =>
                  change({ options: { ...settings.options, [protocol.name]: own } })
                }
              />
            )}
            {isTherapy && switchChoice}
            {canBeFast && (
              <Choice
                label="Fast-forward the simulation"
                isChecked={isFast}
                onChange={() => setIsFast(!isFast)}
              />
            )}
          </Card>
          {decodes && (
            <Card title="Model">
              {models.length > 0 ? (
                <Field label="The one to use">
                  <select
                    value={model?.path ?? ""}
                    onChange={({ currentTarget: { value } }) => {
                      const isOwn = history.models.some((entry) => entry.path === value);
                      setOtherPath(isOwn ? undefined : value);
                      if (isOwn) day.chooseModel(value);
                    }}
                  >
                    {!model && <option value="">This participant has no model yet</option>}
                    {models.map((entry) => (
                      <option key={entry.path} value={entry.path}>
                        {entry.name}, {percent(entry.training.balanced_accuracy)}, session{" "}
                        {entry.training.session}
                        {entry.cautions.length > 0 && ", in doubt"}
                      </option>
                    ))}
                  </select>
                </Field>
              ) : (
                <p class="quiet">This participant has no model for this study yet.</p>
              )}
              {thresholds.form}
              {model?.training.adapts && (
                <Choice
                  label="Follow the signal's drift"
                  isChecked={adapts}
                  onChange={() => change({ adapts: !adapts })}
                />
              )}
              {switchChoice}
              {doubts.map(({ override, text, consent }) => (
                <Fragment key={override}>
                  <Notice kind="bad">{text}</Notice>
                  <Choice
                    label={`${consent} This is recorded.`}
                    isChecked={isAllowed(override)}
                    onChange={() => setConsents(toggled(consents, keyOf(override)))}
                  />
                </Fragment>
              ))}
            </Card>
          )}
        </div>
        <div>
          <Card title="Last run">
            {run ? (
              <RunResult protocol={run.protocol} summary={run.summary} model={run.model} />
            ) : (
              <p class="quiet">
                Its result will be here. Open the participant's display on their screen before you
                start.
              </p>
            )}
          </Card>
          {isTherapy && history.course.days.some(({ therapy }) => therapy) && (
            <Card title="Days of therapy">
              <TherapyDays days={history.course.days} />
            </Card>
          )}
          <Card title="The participant's display">
            <div class="row">
              <Select
                label="Countdown, after each start and pause"
                value={String(countdown_s)}
                choices={[
                  ["0", "None"],
                  ["3", "3 s"],
                  ["5", "5 s"],
                  ["10", "10 s"],
                ]}
                onChange={(value) => change({ countdown_s: Number(value) })}
              />
              <button onClick={() => brief()}>Show the instructions</button>
            </div>
            <Choice
              label="Read the cues aloud"
              isChecked={!!records.settings.speaks}
              onChange={() => void ask("settings", { speaks: !records.settings.speaks })}
            />
          </Card>
        </div>
      </div>
    </>
  );
}
