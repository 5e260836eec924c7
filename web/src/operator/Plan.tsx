import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { PlanStage, Study } from "../types";
import { protocolName, START_STOP_TEST, WALKING_CALIBRATION, type Desk } from "./day";
import { Card, Choice, Field, toggled } from "./parts";

const USUAL_SESSIONS = 20;

/** A first session that calibrates, and later ones that begin with a warm start if there is one. */
function proposedPlan(study: Study): PlanStage[] {
  const control = study.protocols
    .filter(({ name, decodes }) => decodes && !study.therapy && name !== START_STOP_TEST)
    .map(({ name }) => name);
  const stage = (sessions: number, ...first: string[]): PlanStage => ({
    sessions,
    protocols: [...first, ...control].filter(Boolean),
  });
  const walking = study.protocols.find(({ name }) => name === WALKING_CALIBRATION)?.name ?? "";
  return study.warm_start
    ? [stage(1, study.trains_on, walking), stage(USUAL_SESSIONS - 1, study.warm_start)]
    : [stage(USUAL_SESSIONS, study.therapy ? (study.protocols[0]?.name ?? "") : study.trains_on)];
}

export function Plan({ study, desk }: { study: Study; desk: Desk }): JSX.Element {
  const { records, ask, isAsking } = desk;
  const [edited, setEdited] = useState<PlanStage[]>();
  const plan = edited ?? records.plan;
  const change = (index: number, stage: PlanStage): void => setEdited(plan.with(index, stage));
  const firstOf = (index: number): number =>
    plan.slice(0, index).reduce((sum, stage) => sum + stage.sessions, 1);
  return (
    <Card title={`Plan of sessions, for the study ${study.name}`}>
      {plan.length === 0 && (
        <p class="quiet">With a plan, each day says which session it is and what is left to do.</p>
      )}
      {plan.map((stage, index) => (
        <fieldset key={index} class="stage">
          <legend>
            {stage.sessions > 1
              ? `Sessions ${firstOf(index)} to ${firstOf(index + 1) - 1}`
              : `Session ${firstOf(index)}`}
          </legend>
          <Field label="How many">
            <input
              type="number"
              min="1"
              value={stage.sessions || ""}
              onInput={(event) =>
                change(index, { ...stage, sessions: Number(event.currentTarget.value) })
              }
            />
          </Field>
          <div class="found">
            {study.protocols.map(({ name }) => (
              <Choice
                key={name}
                label={protocolName(name)}
                isChecked={stage.protocols.includes(name)}
                onChange={() =>
                  change(index, { ...stage, protocols: toggled(stage.protocols, name) })
                }
              />
            ))}
          </div>
          <button class="small" onClick={() => setEdited(plan.toSpliced(index, 1))}>
            Remove
          </button>
        </fieldset>
      ))}
      <p class="found">
        {plan.length === 0 ? (
          <button onClick={() => setEdited(proposedPlan(study))}>Make a plan</button>
        ) : (
          <button onClick={() => setEdited([...plan, { sessions: 1, protocols: [] }])}>
            Add a stage
          </button>
        )}
        {edited && (
          <button
            class="next"
            disabled={isAsking}
            onClick={async () => (await ask("plan", { plan })) && setEdited(undefined)}
          >
            Keep the plan
          </button>
        )}
      </p>
    </Card>
  );
}
