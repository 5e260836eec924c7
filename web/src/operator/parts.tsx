import type { ComponentChildren, JSX } from "preact";
import type { Verdict } from "../types";

export const MARKS: Record<Verdict, string> = { good: "✓", fair: "!", bad: "✕" };

export const percent = (share: number): string => `${Math.round(100 * share)}%`;

export const clock = (time_s: number): string =>
  `${Math.floor(time_s / 60)}:${String(Math.floor(time_s % 60)).padStart(2, "0")}`;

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
