import type { JSX } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { call } from "../api";
import type { Catalogue, Found, Kind, Place, Setup, SetupField } from "../types";
import type { Desk } from "./day";
import { hasRealDevice, kindOf } from "./equipment";
import { Card, Choice, Field, Notice, Select, SelectOrType, Title } from "./parts";
import { useTrial } from "./TrialPage";
import { useVisit } from "./visit";

const USUAL: Setup = {
  subject: "",
  session: "",
  recipe: "",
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
  follows_date: true,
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
  onChangeOfKind: (kind: Kind) => void;
}): JSX.Element {
  const { kinds, address, onChange } = props;
  const { prefix = "", place_label = "", can_be_found } = kindOf(kinds, address) ?? {};
  const found = props.found?.filter((place) => place.address.startsWith(prefix));
  return (
    <>
      <Field label={props.label}>
        <select
          value={prefix}
          onChange={({ currentTarget: { selectedIndex } }) =>
            kinds[selectedIndex] && props.onChangeOfKind(kinds[selectedIndex])
          }
        >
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
  catalogue: Catalogue;
  onChange: (key: string, value: string | number) => void;
}): JSX.Element {
  const { field, setup, catalogue, onChange } = props;
  const { key, label, placeholder, choices } = field;
  const listed = {
    value: String(setup[key] ?? ""),
    onChange: (value: string) => onChange(key, value),
  };
  if (key === "montage")
    return (
      <SelectOrType
        {...listed}
        label="Cap"
        choices={[
          ["", placeholder],
          ...catalogue.caps.map((cap): [string, string] => [cap.name, cap.title]),
        ]}
        other="Another cap…"
        typedLabel={label}
      />
    );
  if (key === "device_config")
    return (
      <SelectOrType
        {...listed}
        label={label}
        choices={[["", placeholder], ...catalogue.device_files]}
        other="Another file…"
        typedLabel="Its path in the study"
      />
    );
  if (choices.length > 0)
    return (
      <Select
        {...listed}
        label={label}
        value={listed.value || (choices[0] ?? "")}
        choices={choices.map((choice) => [choice, choice || placeholder])}
      />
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

/** The set-up that is in force, or else the equipment that the study remembers. */
export function presentSetup({ state, records, catalogue }: Desk): Setup {
  const setup = {
    ...USUAL,
    recipe: catalogue.usual_recipe,
    ...records.setup,
    ...state.setup,
  } as Setup;
  return setup.follows_date ? { ...setup, session: "" } : setup;
}

export function SetUp(desk: Desk): JSX.Element {
  const { catalogue, records, ask, isAsking, go } = desk;
  const [setup, setSetup] = useState(() => presentSetup(desk));
  // Another tab may set up somebody else. An ordinary effect runs only after the form is shown, and
  // could wipe a code that was just typed.
  const inForce = desk.state.setup;
  useLayoutEffect(() => {
    const { subject, session } = presentSetup(desk);
    setSetup((last) => ({ ...last, subject, session }));
  }, [inForce?.subject]);
  const { trial, error: designError } = useTrial(desk);
  const visit = useVisit(desk, setup.subject.trim(), trial);
  const [similar, setSimilar] = useState({ typed: "", known: "" });
  const [edited, setEdited] = useState<{ group?: string; language?: string }>({});
  const [isGroupOfToday, setIsGroupOfToday] = useState(false);
  const known = records.participants.find(({ code }) => code === setup.subject.trim());
  const group = edited.group ?? known?.group ?? "";
  const language = edited.language ?? (known?.language || "en");
  const change = (key: string, value: string | number): void =>
    setSetup((last) => ({ ...last, [key]: value }));
  // Each kind comes back as it was last used, so a rehearsal costs the amplifier nothing.
  const changeKind = (key: string, { prefix, last_used }: Kind): void =>
    setSetup((last) => ({ ...last, [key]: prefix, ...last_used }));
  const settings = (fields: SetupField[] = [], prefix = ""): JSX.Element[] =>
    fields.map((field) => (
      <Setting key={prefix + field.key} field={field} {...{ setup, catalogue }} onChange={change} />
    ));
  const source = kindOf(catalogue.sources, setup.source);
  const device = kindOf(catalogue.devices, setup.device);
  const [found, setFound] = useState<Found>();
  const search = (): void => void ask("sources").then(setFound);
  const begin = async (subject: string, is_new: boolean): Promise<void> => {
    // An amplifier's cap and unit would misread a source for which the form does not show them.
    const own = source?.fields.some(({ key }) => key === "montage")
      ? {}
      : { montage: "", unit: "" };
    const session = visit?.name ?? setup.session;
    if (!(await ask("setup", { ...setup, ...own, subject, session, is_new }))) return;
    const changes = { subject, ...edited, ...(isGroupOfToday ? { session } : {}) };
    if (Object.keys(edited).length === 0 || (await ask("participant", changes)))
      go(visit?.hasRuns === false ? "Questions" : "Signal");
  };
  const submit = async (event: Event): Promise<void> => {
    event.preventDefault();
    const typed = setup.subject.trim();
    const answer = await call("similar", { subject: typed }).catch(() => undefined);
    if (answer?.similar) setSimilar({ typed, known: answer.similar });
    else await begin(setup.subject, false);
  };
  return (
    <form onSubmit={submit}>
      <Title text="Set up">
        <button class="next" disabled={isAsking || (desk.visit.has_trial && !visit)}>
          {visit?.hasRuns === false ? "Go on to the questions" : "Check the signal"}
        </button>
      </Title>
      {[...catalogue.problems, ...records.problems, ...(found?.warnings ?? [])].map((problem) => (
        <Notice key={problem} kind="fair">
          {problem}
        </Notice>
      ))}
      {designError && <Notice kind="bad">{designError}</Notice>}
      {visit?.notice}
      {similar.known && similar.typed === setup.subject.trim() && (
        <Notice kind="bad">
          The study has <b>{similar.known}</b> already. Is <b>{similar.typed}</b> the same person?{" "}
          <button type="button" onClick={() => begin(similar.known, false)}>
            Yes, use {similar.known}
          </button>{" "}
          <button type="button" onClick={() => begin(similar.typed, true)}>
            No, add {similar.typed}
          </button>
        </Notice>
      )}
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
              {visit?.field ?? settings([SESSION])}
              {!desk.visit.has_trial && (
                <SelectOrType
                  label="Group"
                  value={group}
                  choices={[
                    ["", "None"],
                    ...new Set(records.participants.map((one) => one.group).filter(Boolean)),
                  ]}
                  other="A new group…"
                  typedLabel="Name of the group"
                  onChange={(group) => setEdited({ ...edited, group })}
                />
              )}
              <Select
                label="Language of their display"
                value={language}
                choices={catalogue.languages.map(({ code, name, machine_made }) => [
                  code,
                  machine_made ? `${name} (machine-made)` : name,
                ])}
                onChange={(language) => setEdited({ ...edited, language })}
              />
            </div>
            {!!known?.group && group !== known.group && (
              <Choice
                label="The group is for this session only, as in a crossover design"
                isChecked={isGroupOfToday}
                onChange={() => setIsGroupOfToday(!isGroupOfToday)}
              />
            )}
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
                onChangeOfKind={(kind) => changeKind("source", kind)}
              />
              {settings(source?.fields, source?.prefix)}
            </div>
            <div class="fields">
              <Address
                label="Device"
                kinds={catalogue.devices}
                address={setup.device}
                found={found?.devices}
                search={search}
                onChange={(device) => change("device", device)}
                onChangeOfKind={(kind) => changeKind("device", kind)}
              />
              {settings(device?.fields, device?.prefix)}
            </div>
            {hasRealDevice(catalogue, setup) && (
              <Notice kind="fair">Keep the hardware emergency stop within reach.</Notice>
            )}
          </Card>
        </div>
        <Card title="Study">
          {catalogue.studies
            .toSorted((a, b) => Number(b.therapy) - Number(a.therapy))
            .map(({ name, description }) => (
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
