import type { ComponentChildren, JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Verdict } from "../types";

export const MARKS: Record<Verdict, string> = { good: "✓", fair: "!", bad: "✕" };

export const percent = (share: number): string => `${Math.round(100 * share)}%`;

export const clock = (time_s: number): string =>
  `${Math.floor(time_s / 60)}:${String(Math.floor(time_s % 60)).padStart(2, "0")}`;

/** A length of time as one would say it. */
export const spoken = (time_s: number): string =>
  time_s < 90 ? `${Math.round(time_s)} s` : `${Math.round(time_s / 60)} min`;

/** What was not measured is never shown as 0. */
export const orNa = <T,>(value: T | null | undefined, format: (value: T) => string): string =>
  value === null || value === undefined ? "n/a" : format(value);

export const metres = (distance_m: number): string => `${distance_m.toFixed(1)} m`;

/** Gives "2026-12-19 14:05" for a time from the study's log. */
export const dateAndTime = (time: string): string => time.slice(0, 16).replace("T", " ");

export const sentence = (name: string): string =>
  name.charAt(0).toUpperCase() + name.slice(1).toLowerCase().replaceAll("_", " ");

/** With the item if it was not there, and without it if it was. */
export const toggled = (items: string[], item: string): string[] =>
  items.includes(item) ? items.filter((other) => other !== item) : [...items, item];

export function Notice({
  kind,
  children,
}: {
  kind: Verdict;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <p class={`notice ${kind}`} role={kind === "bad" ? "alert" : undefined}>
      <b aria-hidden="true">{MARKS[kind]}</b>
      <span>{children}</span>
    </p>
  );
}

/** A step's title, with its buttons beside it. The last is the obvious next thing to do. */
export function Title({
  text,
  children,
}: {
  text: string;
  children?: ComponentChildren;
}): JSX.Element {
  return (
    <div class="title">
      <h1>{text}</h1>
      {children}
    </div>
  );
}

// A hand that was on its way to another button has landed by then.
const SETTLING_MS = 700;

/**
 * For what begins a run or lets the device move. It wakes a moment after it becomes available, so a
 * press that was meant for what stood there before does nothing.
 */
export function StartButton(props: {
  isAvailable: boolean;
  isNext?: boolean;
  onClick: () => void;
  children: ComponentChildren;
}): JSX.Element {
  const [hasSettled, setHasSettled] = useState(false);
  useEffect(() => {
    setHasSettled(false);
    if (!props.isAvailable) return;
    const timer = setTimeout(() => setHasSettled(true), SETTLING_MS);
    return () => clearTimeout(timer);
  }, [props.isAvailable]);
  return (
    <button
      class={props.isNext && props.isAvailable ? "next" : ""}
      disabled={!props.isAvailable || !hasSettled}
      onClick={props.onClick}
    >
      {props.children}
    </button>
  );
}

export function Card({
  title,
  children,
}: {
  title: string;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <section class="card" aria-label={title}>
      <h2>{title}</h2>
      {children}
    </section>
  );
}

export function Field({
  label,
  children,
}: {
  label: string;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <label class="field">
      <span>{label}</span>
      {children}
    </label>
  );
}

export function Select(props: {
  label: string;
  value: string;
  /** Each is a value and its title, or a value that is its own title. */
  choices: (string | [string, string])[];
  onChange: (value: string) => void;
}): JSX.Element {
  const choices = props.choices.map((choice) =>
    typeof choice === "string" ? [choice, choice] : choice,
  );
  return (
    <Field label={props.label}>
      <select value={props.value} onChange={(event) => props.onChange(event.currentTarget.value)}>
        {choices.map(([value, title]) => (
          <option key={value} value={value}>
            {title}
          </option>
        ))}
      </select>
    </Field>
  );
}

/** Chooses among ordered titles. Unlike a Select it opens no list, so it is shown during a run. */
export function Slider(props: {
  label: string;
  titles: string[];
  index: number;
  onChange: (index: number) => void;
}): JSX.Element {
  return (
    <Field label={`${props.label}: ${props.titles[props.index]}`}>
      <input
        type="range"
        max={props.titles.length - 1}
        value={props.index}
        aria-valuetext={props.titles[props.index]}
        onInput={(event) => props.onChange(Number(event.currentTarget.value))}
      />
    </Field>
  );
}

const OTHER = "\n";

/** A list whose last entry opens a field for what the list lacks. */
export function SelectOrType(
  props: Parameters<typeof Select>[0] & { other: string; typedLabel: string },
): JSX.Element {
  const [wantsOther, setWantsOther] = useState(false);
  const isListed = props.choices.some((choice) => [choice].flat()[0] === props.value);
  const isTyped = wantsOther || !isListed;
  return (
    <>
      <Select
        label={props.label}
        value={isTyped ? OTHER : props.value}
        choices={[...props.choices, [OTHER, props.other]]}
        onChange={(value) => {
          setWantsOther(value === OTHER);
          props.onChange(value === OTHER ? "" : value);
        }}
      />
      {isTyped && (
        <TextField label={props.typedLabel} value={props.value} onInput={props.onChange} />
      )}
    </>
  );
}

export function TextField(props: {
  label: string;
  value: string;
  onInput: (value: string) => void;
  placeholder?: string;
  isRequired?: boolean;
}): JSX.Element {
  return (
    <Field label={props.label}>
      <input
        value={props.value}
        placeholder={props.placeholder}
        required={props.isRequired}
        onInput={(event) => props.onInput(event.currentTarget.value)}
      />
    </Field>
  );
}

export function Table(props: { headings: string[]; children: ComponentChildren }): JSX.Element {
  return (
    <table>
      <thead>
        <tr>
          {props.headings.map((heading) => (
            <th key={heading}>{heading}</th>
          ))}
        </tr>
      </thead>
      <tbody>{props.children}</tbody>
    </table>
  );
}

/** A keyboard can scroll it too. */
export function Scrolls(props: { label: string; children: ComponentChildren }): JSX.Element {
  return (
    <div class="scrolls" role="group" aria-label={props.label} tabIndex={0}>
      {props.children}
    </div>
  );
}

export function Choice(props: {
  label: ComponentChildren;
  isChecked: boolean;
  onChange: () => void;
  group?: string;
}): JSX.Element {
  return (
    <label class="choice">
      <input
        type={props.group ? "radio" : "checkbox"}
        name={props.group}
        checked={props.isChecked}
        onChange={props.onChange}
      />
      <span>{props.label}</span>
    </label>
  );
}
