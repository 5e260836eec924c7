import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { call, messageOf } from "../api";
import type { Preview, Protocol } from "../types";
import { Field, Select, sentence, spoken } from "./parts";

/** Therapy's options that a lab sets once. */
const RARELY_CHANGED = ["device", "movement", "view", "max_false_assists", "start_from"];

function lengthText({ duration_s, trials }: Preview): string {
  if (duration_s === null) return "This run goes on until you end it.";
  const length = `This run takes about ${spoken(duration_s)}`;
  return trials > 0 ? `${length}, and has ${trials} trials in all.` : `${length}.`;
}

/** A protocol's options, with the length of the run that they give. */
export function ProtocolOptions(props: {
  protocol: Protocol;
  options: Record<string, string>;
  onChange: (options: Record<string, string>) => void;
}): JSX.Element {
  const { protocol, options, onChange } = props;
  const [length, setLength] = useState("");
  useEffect(() => {
    let isWanted = true;
    void call("protocol", { protocol: protocol.name, options })
      .then(lengthText, messageOf)
      .then((text) => isWanted && setLength(text));
    return () => {
      isWanted = false;
    };
  }, [protocol.name, JSON.stringify(options)]);
  const field = ([key, usual]: [string, string]): JSX.Element => {
    const label = protocol.forms[key]?.label || sentence(key);
    const choices = protocol.forms[key]?.choices ?? [];
    const value = options[key] ?? usual;
    const change = (text: string): void => onChange({ ...options, [key]: text });
    const onInput = (event: { currentTarget: HTMLInputElement }): void =>
      change(event.currentTarget.value);
    if (choices.length > 0)
      return <Select key={key} {...{ label, value, choices }} onChange={change} />;
    return (
      <Field key={key} label={label}>
        {Number.isFinite(parseFloat(usual)) ? (
          <input type="number" step="any" min="0" {...{ value, onInput }} />
        ) : (
          <input {...{ value, onInput }} />
        )}
      </Field>
    );
  };
  const entries = Object.entries(protocol.options);
  const isFolded = ([key]: [string, string]): boolean =>
    protocol.therapy && RARELY_CHANGED.includes(key);
  return (
    <>
      <div class="fields">{entries.filter((entry) => !isFolded(entry)).map(field)}</div>
      {entries.some(isFolded) && (
        <details>
          <summary>More options</summary>
          <div class="fields">{entries.filter(isFolded).map(field)}</div>
        </details>
      )}
      <p>
        <b>{length}</b>
      </p>
    </>
  );
}
