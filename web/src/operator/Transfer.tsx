import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Day } from "./day";
import { Card, percent, Select } from "./parts";

const TUNES: [string, string][] = [
  ["all", "All of it"],
  ["last3", "Its last layers"],
  ["none", "Nothing: only test it"],
];

/** Builds a model from the study's other people, and tunes any model of the study. */
export function Transfer(props: {
  day: Day;
  decoders: string[];
  cannotTrain: boolean;
  train: (order: object) => Promise<void>;
}): JSX.Element | null {
  const { day, decoders, train } = props;
  const [chosenPath, setPath] = useState<string>();
  const [tune, setTune] = useState("all");
  if (day.catalogue.participants.every((code) => code === day.setup.subject)) return null;
  const models = [...day.history.models, ...day.history.other_models].filter(({ training }) =>
    day.catalogue.decoders.some((type) => type.can_be_tuned && type.name === training.decoder),
  );
  const from = models.find(({ path }) => path === (chosenPath ?? day.model)) ?? models[0];
  return (
    <Card title="Learn from other people">
      <div class="row">
        <span class="quiet">A generic model learns from everybody else's calibrations.</span>
        <button disabled={day.isAsking} onClick={() => train({ decoders, generic: true })}>
          Build a generic model
        </button>
      </div>
      {from && (
        <div class="row">
          <Select
            label="Start from"
            value={from.path}
            choices={models.map(({ path, name, training }) => [
              path,
              `${name}, ${percent(training.balanced_accuracy)}`,
            ])}
            onChange={setPath}
          />
          <Select label="Train further" value={tune} choices={TUNES} onChange={setTune} />
          <button disabled={props.cannotTrain} onClick={() => train({ from: from.path, tune })}>
            Fit it to this person
          </button>
        </div>
      )}
    </Card>
  );
}
