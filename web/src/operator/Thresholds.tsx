import type { ComponentChildren, JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { call } from "../api";
import type { StoredThresholds, Tuning } from "../types";
import { Choice, Field } from "./parts";

export function ThresholdFields(props: {
  tuning: Tuning;
  classes: string[];
  chooses: boolean;
  /** Gives false if the value was refused, and the field then shows the old one. */
  onChange: (changed: Partial<Tuning>) => Promise<boolean> | boolean;
  children?: ComponentChildren;
}): JSX.Element {
  const { tuning, classes } = props;
  const field = (key: keyof Tuning, label: string, step: number): JSX.Element => (
    <Field label={label}>
      <input
        key={tuning[key]}
        type="number"
        step={step}
        defaultValue={String(Number(tuning[key].toFixed(2)))}
        onChange={async ({ currentTarget: input }) => {
          if (!(await props.onChange({ [key]: Number(input.value) })))
            input.value = input.defaultValue;
        }}
      />
    </Field>
  );
  return (
    <div class="fields narrow">
      {props.chooses ? (
        <>
          {field("last_class", `Threshold, ${classes.at(-1)}`, 0.01)}
          {field("first_class", `Threshold, ${classes[0]}`, 0.01)}
        </>
      ) : (
        <>
          {field("start", "Start at", 0.01)}
          {field("stop", "Stop below", 0.01)}
        </>
      )}
      {field("speed", "Speed of evidence", 0.25)}
      {props.children}
    </div>
  );
}

interface Edits {
  changed: Partial<Tuning>;
  isFromOwn: boolean;
  keeps: boolean;
}

const NO_EDITS: Edits = { changed: {}, isFromOwn: false, keeps: true };

/**
 * Gives the form for a model's thresholds before a run, and what to add to the run's order. It
 * starts afresh with each model, and after each run, which may have kept others.
 */
export function useThresholds(
  model: string,
  chooses: boolean,
  lastEndedRun?: number,
): { form: JSX.Element | null; order: object } {
  const [stored, setStored] = useState<StoredThresholds>();
  const [edits, setEdits] = useState(NO_EDITS);
  useEffect(() => {
    let isWanted = true;
    setStored(undefined);
    setEdits(NO_EDITS);
    // A model that cannot be read is reported when the run starts.
    if (model)
      void call("thresholds", { model }).then(
        (answer) => isWanted && setStored(answer),
        () => undefined,
      );
    return () => {
      isWanted = false;
    };
  }, [model, lastEndedRun]);
  if (!stored) return { form: null, order: {} };

  const { own, kept, classes } = stored;
  const tuning = { ...(edits.isFromOwn ? own : (kept ?? own)), ...edits.changed };
  const isEdited = edits.isFromOwn || Object.keys(edits.changed).length > 0;
  const isOwn = JSON.stringify(tuning) === JSON.stringify(own);
  const names: Record<string, string | undefined> = {
    first_class: classes[0],
    last_class: classes.at(-1),
  };
  const form = (
    <>
      <ThresholdFields
        {...{ tuning, classes, chooses }}
        onChange={(more) => {
          setEdits({ ...edits, changed: { ...edits.changed, ...more } });
          return true;
        }}
      >
        {!isOwn && (
          <button class="small" onClick={() => setEdits({ ...NO_EDITS, isFromOwn: true })}>
            Use the model's own
          </button>
        )}
      </ThresholdFields>
      {isEdited && (
        <Choice
          label="Keep these thresholds for the next runs"
          isChecked={edits.keeps}
          onChange={() => setEdits({ ...edits, keeps: !edits.keeps })}
        />
      )}
    </>
  );
  const order = {
    thresholds: Object.fromEntries(
      Object.entries(edits.changed).map(([key, value]) => [names[key] ?? key, value]),
    ),
    model_thresholds: edits.isFromOwn,
    keep_thresholds: isEdited && edits.keeps,
  };
  return { form, order };
}
