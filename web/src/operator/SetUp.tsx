import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Found, Kind, Place, Setup, SetupField } from "../types";
import type { Desk } from "./day";
import { hasRealDevice, kindOf } from "./equipment";
import { Card, Choice, Field, Notice, Title } from "./parts";

const USUAL: Setup = {
  subject: "",
  session: "",
  recipe: "walk",
  source: "sim",
  device: "sim",
  device_config: "",
  montage: "",
  unit: "",
  markers: "",
  byte_order: "big",
  max_silence_s: 0.25,
  skill: 0.8,
  sampling_rate_hz: 0,
};
const SESSION: SetupField = {
  key: "session",
  label: "Session",
  placeholder: "Today's date",
  choices: [],
};

function Address(props: {
  label: string;
  kinds: Kind[];
  address: string;
  /** What the last search found. Undefined before the first. */
  found?: Place[];
  search: () => void;
  onChange: (address: string) => void;
}): JSX.Element {
  const { kinds, address, onChange } = props;
  const { prefix = "", place_label = "", can_be_found } = kindOf(kinds, address) ?? {};
  const found = props.found?.filter((place) => place.address.startsWith(prefix));
  return (
    <>
      <Field label={props.label}>
        <select value={prefix} onChange={(event) => onChange(event.currentTarget.value)}>
          {kinds.map((kind) => (
            <option key={kind.prefix} value={kind.prefix}>
              {kind.title}
            </option>
          ))}
        </select>
      </Field>
      {place_label && (
        <Field label={place_label}>
          <input
            required
            value={address.slice(prefix.length)}
            onInput={(event) => onChange(prefix + event.currentTarget.value)}
          />
        </Field>
      )}
      {can_be_found && (
        <div class="found">
          <button type="button" onClick={props.search}>
            Search
          </button>
          {found?.length === 0 && <span class="quiet">None was found.</span>}
          {found?.map((place) => (
            <button
              type="button"
              key={place.address + place.detail}
              onClick={() => onChange(place.address)}
            >
              {place.address.slice(prefix.length)} <small>{place.detail}</small>
            </button>
          ))}
        </div>
      )}
    </>
  );
}

function Setting(props: {
  field: SetupField;
  setup: Setup;
  onChange: (key: string, value: string | number) => void;
}): JSX.Element {
  const { field, setup, onChange } = props;
  const { key, label, placeholder, choices } = field;
  if (choices.length > 0)
    return (
      <Field label={label}>
        <select
          value={setup[key] || choices[0]}
          onChange={(event) => onChange(key, event.currentTarget.value)}
        >
          {choices.map((choice) => (
            <option key={choice}>{choice}</option>
          ))}
        </select>
      </Field>
    );
  const isNumber = typeof USUAL[key] === "number";
  const shared = {
    // A number whose field has a placeholder is 0 while it is not given.
    defaultValue: String(placeholder ? setup[key] || "" : (setup[key] ?? "")),
    placeholder,
    onInput: ({ currentTarget: { value } }: { currentTarget: HTMLInputElement }): void =>
      onChange(key, isNumber ? Number(value) : value),
  };
  return (
    <Field label={label}>
      {isNumber ? <input type="number" step="any" {...shared} /> : <input {...shared} />}
    </Field>
  );
}

export function SetUp({ state, catalogue, ask, isAsking, go }: Desk): JSX.Element {
  const [setup, setSetup] = useState(state.setup ?? USUAL);
  const change = (key: string, value: string | number): void =>
    setSetup((last) => ({ ...last, [key]: value }));
  const settings = (fields: SetupField[] = []): JSX.Element[] =>
    fields.map((field) => (
      <Setting key={field.key} field={field} setup={setup} onChange={change} />
    ));
  const [found, setFound] = useState<Found>();
  const search = (): void => void ask<Found>("sources").then(setFound);
  const submit = async (event: Event): Promise<void> => {
    event.preventDefault();
    if (await ask("setup", setup)) go("Signal");
  };
  return (
    <form onSubmit={submit}>
      <Title text="Set up">
        <button class="next" disabled={isAsking}>
          Check the signal
        </button>
      </Title>
      {[...catalogue.problems, ...(found?.warnings ?? [])].map((problem) => (
        <Notice key={problem} kind="fair">
          {problem}
        </Notice>
      ))}
      <div class="columns">
        <div>
          <Card title="Participant">
            <div class="fields">
              <Field label="Code, never a name">
                <input
                  required
                  autofocus
                  list="participants"
                  placeholder="P01"
                  value={setup.subject}
                  onInput={(event) => change("subject", event.currentTarget.value)}
                />
              </Field>
              {settings([SESSION])}
            </div>
            <datalist id="participants">
              {catalogue.participants.map((code) => (
                <option key={code} value={code} />
              ))}
            </datalist>
            <p class="quiet">
              {catalogue.participants.length > 0
                ? `In this study: ${catalogue.participants.join(", ")}.`
                : "This study has nobody yet."}{" "}
              A new code adds a participant.
            </p>
          </Card>
          <Card title="Equipment">
            <div class="fields">
              <Address
                label="EEG source"
                kinds={catalogue.sources}
                address={setup.source}
                found={found?.sources}
                search={search}
                onChange={(source) => change("source", source)}
              />
              {settings(kindOf(catalogue.sources, setup.source)?.fields)}
            </div>
            <div class="fields">
              <Address
                label="Device"
                kinds={catalogue.devices}
                address={setup.device}
                found={found?.devices}
                search={search}
                onChange={(device) => change("device", device)}
              />
              {settings(kindOf(catalogue.devices, setup.device)?.fields)}
            </div>
            {hasRealDevice(catalogue, setup) && (
              <Notice kind="fair">Keep the hardware emergency stop within reach.</Notice>
            )}
          </Card>
        </div>
        <Card title="Study">
          {catalogue.studies.map(({ name, description }) => (
            <Choice
              key={name}
              group="study"
              isChecked={setup.recipe === name}
              onChange={() => change("recipe", name)}
              label={
                <>
                  <b>{name}</b>
                  <small>{description}</small>
                </>
              }
            />
          ))}
        </Card>
      </div>
    </form>
  );
}
