import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Trial } from "../types";
import type { Desk } from "./day";
import { Notice, Select } from "./parts";

interface ChosenVisit {
  /** The session's label. It is empty outside the trial, where the date applies. */
  name: string;
  hasRuns: boolean;
  field: JSX.Element;
  notice?: JSX.Element;
}

/** In a controlled trial the session is one of its visits, and the person's next one is proposed. */
export function useVisit(desk: Desk, code: string, trial?: Trial): ChosenVisit | undefined {
  // A choice holds for one person, so that it cannot carry over to the next.
  const [chosen, choose] = useState<{ code: string; name: string }>();
  if (!trial) return;
  const person = trial.people.find((one) => one.code === code);
  const proposed = person?.next_visit ?? trial.visits[0]?.name ?? "";
  const name = chosen?.code === code ? chosen.name : proposed;
  const visit = trial.visits.find((one) => one.name === name);
  const choices = trial.visits.map(({ name }): [string, string] => [
    name,
    person?.attended.includes(name) ? `${name} (begun)` : name,
  ]);
  if (!person?.enrolled) choices.push(["", "None: outside the trial"]);
  const obstacle = !person?.enrolled ? "is not enrolled" : person.withdrawal && "has withdrawn";
  return {
    name,
    hasRuns: visit?.has_runs ?? true,
    field: (
      <Select
        label="Visit"
        value={name}
        choices={choices}
        onChange={(name) => choose({ code, name })}
      />
    ),
    notice:
      code && visit?.treatment && obstacle ? (
        <Notice kind="fair">
          {code} {obstacle}, and so cannot have a treatment.{" "}
          <button type="button" onClick={() => desk.go("Trial")}>
            Go to the trial
          </button>
        </Notice>
      ) : undefined,
  };
}
