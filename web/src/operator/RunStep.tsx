import { Fragment, type JSX } from "preact";
import { useState } from "preact/hooks";
import type { Model, Protocol } from "../types";
import { warmStartFrom, type Day } from "./day";
import { hasRealDevice, hasSimulatedPerson } from "./equipment";
import { LiveRun } from "./LiveRun";
import { Card, Choice, Field, Notice, percent, sentence, Title, toggled } from "./parts";
import { RunResult } from "./RunResult";
import { isUsable } from "./Train";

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

/** Chooses and starts a protocol: one that follows a decoder, or one that does not. */
export function RunStep({ day, decodes }: { day: Day; decodes: boolean }): JSX.Element {
  const { state, study, setup, history, ask } = day;
  const protocols = study.protocols.filter((protocol) => protocol.decodes === decodes);
  // A later day begins with a warm start, and has a calibration only if that is not enough.
  const isWarm =
    warmStartFrom(day) && !history.models.some((entry) => entry.training.session === setup.session);
  const usual = isWarm ? study.warm_start : study.trains_on;
  const [chosenName, setName] = useState<string>();
  const name =
    chosenName ?? (protocols.find((protocol) => protocol.name === usual) ?? protocols[0])?.name;
  const [options, setOptions] = useState<Record<string, string>>({});
  const [isFast, setIsFast] = useState(false);
  const [consents, setConsents] = useState<string[]>([]);
  const [adapts, setAdapts] = useState(true);
  const [hasSwitch, setHasSwitch] = useState(false);
  const run = state.run?.decodes === decodes ? state.run : null;
  if (run && !run.ended) return <LiveRun key={run.number} run={run} ask={ask} />;

  const protocol = protocols.find((entry) => entry.name === name);
  const model = history.models.find((entry) => entry.path === day.model);
  const isSimulated = hasSimulatedPerson(day.catalogue, setup);
  const canBeFast = isSimulated && !hasRealDevice(day.catalogue, setup) && !protocol?.endless;
  const isDone = !!run && (run.summary.complete || decodes) && !run.summary.ended_by_fault;
  const lacksModel = decodes && !model;
  const doubts = decodes && model ? doubtsOf(model, isSimulated) : [];
  // A consent holds for one model, so that it cannot carry over to another.
  const keyOf = (override: Override): string => `${override} ${day.model}`;
  const isAllowed = (override: Override): boolean => consents.includes(keyOf(override));
  const choose = (entry: Protocol): void => {
    setName(entry.name);
    setOptions({});
  };
  const last = history.runs.findLast(
    (entry) =>
      entry.session === setup.session &&
      name?.split("/").at(-1)?.replace(".toml", "") === entry.protocol,
  );
  const start = (resume: boolean): void =>
    void ask("run", {
      protocol: name,
      options: resume ? {} : options,
      resume,
      model: decodes ? day.model : "",
      fast_forward: isFast && canBeFast,
      adapt: adapts,
      enabling_switch: hasSwitch && decodes ? "console" : "",
      ...Object.fromEntries(doubts.map(({ override }) => [override, isAllowed(override)])),
    });
  return (
    <>
      <Title text={decodes ? "Control" : "Calibrate"}>
        <button
          class={isDone || lacksModel ? "" : "next"}
          disabled={day.isAsking || !protocol || lacksModel}
          onClick={() => start(false)}
        >
          {day.isAsking ? "Connecting…" : "Start the run"}
        </button>
        {lacksModel && (
          <button class="next" onClick={() => day.go("Train")}>
            Go back to train
          </button>
        )}
        {isDone && (
          <button class="next" onClick={() => day.go(decodes ? "Questions" : "Train")}>
            {decodes ? "Go on to the questions" : "Go on to train"}
          </button>
        )}
      </Title>
      {!!last?.cut_off_after && (
        <Notice kind="fair">
          {last.protocol} {last.number} was cut off after trial {last.cut_off_after}.{" "}
          <button disabled={day.isAsking || lacksModel} onClick={() => start(true)}>
            Go on from there
          </button>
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
                onChange={() => choose(entry)}
                label={
                  <>
                    <b>{entry.name}</b>
                    <small>{entry.description}</small>
                  </>
                }
              />
            ))}
            <div class="fields">
              {Object.entries(protocol?.options ?? {}).map(([key, usual]) => (
                <Field key={key} label={sentence(key)}>
                  <input
                    value={options[key] ?? usual}
                    onInput={(event) =>
                      setOptions({ ...options, [key]: event.currentTarget.value })
                    }
                  />
                </Field>
              ))}
            </div>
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
              {model ? (
                <Field label="The one to use">
                  <select
                    value={day.model}
                    onChange={(event) => day.chooseModel(event.currentTarget.value)}
                  >
                    {history.models.map((entry) => (
                      <option key={entry.path} value={entry.path}>
                        {entry.name}, {percent(entry.training.balanced_accuracy)}, session{" "}
                        {entry.training.session}
                      </option>
                    ))}
                  </select>
                </Field>
              ) : (
                <p class="quiet">This participant has no model for this study yet.</p>
              )}
              {model?.training.adapts && (
                <Choice
                  label="Follow the signal's drift"
                  isChecked={adapts}
                  onChange={() => setAdapts(!adapts)}
                />
              )}
              <Choice
                label="Enabling switch: move only while E or a gamepad button is held"
                isChecked={hasSwitch}
                onChange={() => setHasSwitch(!hasSwitch)}
              />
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
        <Card title="Last run">
          {run ? (
            <RunResult protocol={run.protocol} summary={run.summary} />
          ) : (
            <p class="quiet">
              Its result will be here. Open the participant's display on their screen before you
              start.
            </p>
          )}
        </Card>
      </div>
    </>
  );
}
