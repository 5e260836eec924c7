import type { JSX } from "preact";
import type { Answered, Instrument, InstrumentItem } from "../types";
import { Field } from "./parts";

const labelOf = ({ label, unit }: InstrumentItem): string => (unit ? `${label} (${unit})` : label);

function RatingInput({
  item,
  rating,
}: {
  item: InstrumentItem;
  rating?: number | null;
}): JSX.Element {
  if (item.choices.length > 0)
    return (
      <select name="rating">
        <option value="">{item.optional ? "Not given" : "Choose…"}</option>
        {item.choices.map((choice, index) => (
          <option
            key={choice}
            value={item.lowest + index}
            selected={item.lowest + index === rating}
          >
            {choice}
          </option>
        ))}
      </select>
    );
  return (
    <input
      name="rating"
      type="number"
      min={item.lowest}
      max={item.highest}
      step={item.whole ? 1 : "any"}
      placeholder={item.optional ? "Optional" : `${item.lowest} to ${item.highest}`}
      defaultValue={String(rating ?? "")}
    />
  );
}

/** The fields that an instrument's file defines. They begin with the answers being corrected. */
export function InstrumentFields(props: { form: Instrument; corrected?: Answered }): JSX.Element {
  const { form, corrected } = props;
  return (
    <>
      {form.instructions && <p class="quiet">{form.instructions}</p>}
      <div
        class={form.items.some(({ choices }) => choices.length > 0) ? "fields" : "fields narrow"}
      >
        {form.items.map((item, index) => (
          <Field key={index} label={labelOf(item)}>
            <RatingInput item={item} rating={corrected?.ratings[index]} />
          </Field>
        ))}
      </div>
      {form.texts.map(({ name, label, optional }) => (
        <Field key={name} label={label}>
          <textarea
            name={`text ${name}`}
            rows={optional ? 1 : 4}
            placeholder={optional ? "Optional" : ""}
            defaultValue={corrected?.texts[name] ?? ""}
          />
        </Field>
      ))}
    </>
  );
}

/** Reads what was entered into those fields. */
export function answersIn(form: Instrument, data: FormData): Pick<Answered, "ratings" | "texts"> {
  const textOf = (name: string): string => (data.get(`text ${name}`) as string).trim();
  return {
    ratings: data.getAll("rating").map((text) => (text === "" ? null : Number(text))),
    texts: Object.fromEntries(form.texts.map(({ name }) => [name, textOf(name)])),
  };
}
