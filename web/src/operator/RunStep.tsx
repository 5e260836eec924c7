import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Protocol } from "../types";
import type { Day } from "./day";
import { LiveRun } from "./LiveRun";
import { Card, Choice, Field, Notice, percent, sentence, Title } from "./parts";
import { RunResult } from "./RunResult";
import { isUsable } from "./Train";

/** Chooses and starts a protocol: one that follows a decoder, or one that does not. */
export function RunStep({ day, decodes }: { day: Day; decodes: boolean }): JSX.Element {
  const { state, study, setup, history, ask } = day;
  const protocols = study.protocols.filter((protocol) => protocol.decodes === decodes);
  const [name, setName] = useState(
    (protocols.find((protocol) => protocol.name === study.trains_on) ?? protocols[0])?.name,
  );
  const [options, setOptions] = useState<Record<string, string>>({});
  const [isFast, setIsFast] = useState(false);
  const [ignoresChance, setIgnoresChance] = useState(false);
  const [adapts, setAdapts] = useState(true);
  const run = state.run?.decodes === decodes ? state.run : null;
  if (run && !run.ended) return <LiveRun key={run.number} run={run} ask={ask} />;

  const protocol = protocols.find((entry) => entry.name === name);
  const model = history.models.find((entry) => entry.path === day.model);
  const canBeFast = setup.source === "sim" && !setup.device.includes(":") && !protocol?.endless;
  const isDone = !!run && (run.summary.complete || decodes) && !run.summary.ended_by_fault;
  const lacksModel = decodes && !model;
  const choose = (entry: Protocol): void => {
    setName(entry.name);
    setOptions({});
  };
  const start = (): void =>
    void ask("run", {
      protocol: name,
      options,
      model: decodes ? day.model : "",
      fast_forward: isFast && canBeFast,
      adapt: adapts,
      ignore_chance: ignoresChance,
    });
  return (
    <>
      <Title text={decodes ? "Control" : "Calibrate"}>
        <button
          class={isDone || lacksModel ? "" : "next"}
          disabled={day.isAsking || !protocol || lacksModel}
          onClick={start}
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
              {model && !isUsable(model) && (
                <>
                  <Notice kind="bad">
                    This model was not above chance, so it would move the device at random.
                  </Notice>
                  <Choice
                    label="Use it anyway. This is recorded."
                    isChecked={ignoresChance}
                    onChange={() => setIgnoresChance(!ignoresChance)}
                  />
                </>
              )}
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
