import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Setup } from "../types";
import type { Desk } from "./day";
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
};

/** By how an address begins: its name, and what the rest of it is. */
type Links = Record<string, [string, string?]>;
const SOURCES: Links = {
  sim: ["Simulated person"],
  "lsl:": ["Lab Streaming Layer", "Stream's name"],
  "rda:": ["Brain Products RDA", "Host:port"],
  "nic:": ["Neuroelectrics NIC", "Host:port"],
  "ros:": ["ROS-Neuro", "Topic, such as /neurodata"],
  "file:": ["A recording", "Path in the study"],
};
const DEVICES: Links = {
  sim: ["Simulated device"],
  none: ["None"],
  "tcp:": ["Over TCP", "Host:port"],
  "serial:": ["Serial port", "Port, such as /dev/ttyACM0"],
  "lsl:": ["Lab Streaming Layer", "Stream's name"],
  "ros:h3": ["Exo-H3 over ROS"],
};

function Link(props: {
  label: string;
  links: Links;
  address: string;
  onChange: (address: string) => void;
}): JSX.Element {
  const { links, address, onChange } = props;
  const scheme = Object.keys(links).find((key) => address.startsWith(key)) ?? "sim";
  const rest = links[scheme]?.[1];
  return (
    <>
      <Field label={props.label}>
        <select value={scheme} onChange={(event) => onChange(event.currentTarget.value)}>
          {Object.entries(links).map(([key, [name]]) => (
            <option key={key} value={key}>
              {name}
            </option>
          ))}
        </select>
      </Field>
      {rest && (
        <Field label={rest}>
          <input
            required
            value={address.slice(scheme.length)}
            onInput={(event) => onChange(scheme + event.currentTarget.value)}
          />
        </Field>
      )}
    </>
  );
}

export function SetUp({ state, catalogue, ask, isAsking, go }: Desk): JSX.Element {
  const [setup, setSetup] = useState(state.setup ?? USUAL);
  const change = (part: Partial<Setup>): void => setSetup((last) => ({ ...last, ...part }));
  const input = (key: keyof Setup, label: string, placeholder = ""): JSX.Element => {
    const isNumber = typeof USUAL[key] === "number";
    const shared = {
      defaultValue: String(setup[key]),
      placeholder,
      onInput: ({ currentTarget: { value } }: { currentTarget: HTMLInputElement }): void =>
        change({ [key]: isNumber ? Number(value) : value }),
    };
    return (
      <Field label={label}>
        {isNumber ? <input type="number" step="any" {...shared} /> : <input {...shared} />}
      </Field>
    );
  };
  const submit = async (event: Event): Promise<void> => {
    event.preventDefault();
    if (await ask("setup", setup)) go("Signal");
  };
  const isLive = /^(lsl|rda|nic|ros):/.test(setup.source);
  return (
    <form onSubmit={submit}>
      <Title text="Set up">
        <button class="next" disabled={isAsking}>
          Check the signal
        </button>
      </Title>
      {catalogue.problems.map((problem) => (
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
                  onInput={(event) => change({ subject: event.currentTarget.value })}
                />
              </Field>
              {input("session", "Session", "Today's date")}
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
              <Link
                label="EEG source"
                links={SOURCES}
                address={setup.source}
                onChange={(source) => change({ source })}
              />
              {setup.source === "sim" && input("skill", "Their skill, from 0 to 1")}
              {isLive &&
                input(
                  "montage",
                  "Channels' names, with commas",
                  setup.source.startsWith("nic") ? "Needed" : "The stream's own",
                )}
              {isLive && input("unit", "Unit", "The stream's own")}
              {isLive && input("max_silence_s", "Longest silence, s")}
              {setup.source.startsWith("lsl") && input("markers", "Marker stream", "None")}
              {setup.source.startsWith("ros") && input("markers", "Event topic", "/events/bus")}
              {setup.source.startsWith("nic") && input("byte_order", "Byte order: big or little")}
            </div>
            <div class="fields">
              <Link
                label="Device"
                links={DEVICES}
                address={setup.device}
                onChange={(device) => change({ device })}
              />
              {setup.device.includes(":") &&
                input("device_config", "Device file in the study", "None")}
            </div>
            {setup.device.includes(":") && (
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
              onChange={() => change({ recipe: name })}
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
