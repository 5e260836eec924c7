import type { ComponentChildren, JSX } from "preact";
import { plannedDay, protocolName, titleOf, type Day, type Step } from "./day";
import { HelpLink } from "./HelpLink";

function Planned({ day }: { day: Day }): JSX.Element | null {
  const planned = plannedDay(day);
  if (!planned) return null;
  return (
    <section class="planned" aria-label="Today's plan">
      <b>
        Session {planned.number} of {planned.of}
      </b>
      <ul>
        {planned.protocols.map(({ name, isDone }) => (
          <li key={name}>
            <span role="img" aria-label={isDone ? "Done" : "To do"}>
              {isDone ? "✓" : "○"}
            </span>{" "}
            {protocolName(name)}
          </li>
        ))}
      </ul>
    </section>
  );
}

export function Navigation(props: {
  step: Step;
  steps: readonly Step[];
  optional: Step[];
  go: (step: Step) => void;
  /** Undefined until a participant is set up. */
  day?: Day;
  isBusy: boolean;
  hasTrial: boolean;
  token?: string;
}): JSX.Element {
  const { step, steps, optional, go, day, isBusy, hasTrial, token } = props;
  const link = (name: Step, label: ComponentChildren = name): JSX.Element => {
    const isOpen = !!day || ["Participants", "Trial", "Set up"].includes(name);
    return (
      <button
        key={name}
        aria-current={name === step ? "step" : undefined}
        disabled={name !== step && (!isOpen || isBusy)}
        onClick={() => go(name)}
      >
        {label}
      </button>
    );
  };
  return (
    <nav aria-label="The day's steps">
      {link("Participants")}
      {hasTrial && link("Trial")}
      <hr />
      {steps.map((name, index) =>
        link(
          name,
          <>
            <span class="number">{index + 1}</span> {name}
          </>,
        ),
      )}
      {link("Records")}
      {optional.length > 0 && (
        <>
          <hr />
          <small>Optional</small>
          {optional.map((name) => link(name, titleOf(name, true)))}
        </>
      )}
      <hr />
      {day && <Planned day={day} />}
      {token && (
        <a href={`/display#${token}`} target="_blank" rel="noopener">
          Open the participant's display
        </a>
      )}
      <HelpLink page="first-session.html">Help</HelpLink>
    </nav>
  );
}
