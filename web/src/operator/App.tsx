import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { call, messageOf, useFeed } from "../api";
import type { Catalogue, History, State } from "../types";
import { STEPS, type Day, type Desk, type Step } from "./day";
import { Header } from "./Header";
import { Notice } from "./parts";
import { Questions } from "./Questions";
import { Report } from "./Report";
import { RunStep } from "./RunStep";
import { SetUp } from "./SetUp";
import { SignalStep } from "./SignalStep";
import { Train } from "./Train";

const PAGES: Record<Exclude<Step, "Set up">, (day: Day) => JSX.Element> = {
  Signal: SignalStep,
  Calibrate: (day) => <RunStep day={day} decodes={false} />,
  Train,
  Control: (day) => <RunStep day={day} decodes />,
  Questions,
  Report,
};

/** The step that is under way, which the page then keeps to. */
function busyStep({ run, training }: State): Step | undefined {
  if (run && !run.ended) return run.decodes ? "Control" : "Calibrate";
  return training?.running ? "Train" : undefined;
}

function Console({ state, error }: { state: State; error?: string }): JSX.Element {
  const [chosenStep, setChosenStep] = useState(
    (sessionStorage.getItem("step") ?? "Set up") as Step,
  );
  const [catalogue, setCatalogue] = useState<Catalogue>();
  const [history, setHistory] = useState<History>({ runs: [], models: [], questionnaires: [] });
  // Kept, so that a page which is opened again does not turn to another model.
  const [chosenModel, chooseModel] = useState(localStorage.getItem("model") ?? "");
  useEffect(() => localStorage.setItem("model", chosenModel), [chosenModel]);
  const [refusal, setRefusal] = useState("");
  const [nAsking, setNAsking] = useState(0);
  const [nAsked, setNAsked] = useState(0);
  const { setup, run, training } = state;
  const busy = busyStep(state);

  const go = (step: Step): void => {
    sessionStorage.setItem("step", step);
    setChosenStep(step);
    setRefusal("");
  };
  const ask = async <T,>(route: string, body: object = {}): Promise<T | undefined> => {
    setNAsking((n) => n + 1);
    setRefusal("");
    try {
      return await call<T>(route, body);
    } catch (cause) {
      setRefusal(messageOf(cause));
    } finally {
      setNAsking((n) => n - 1);
      setNAsked((n) => n + 1);
    }
  };
  const complain = (cause: unknown): void => setRefusal(messageOf(cause));
  useEffect(() => busy && go(busy), [busy]);
  useEffect(() => void call<Catalogue>("catalogue").then(setCatalogue, complain), [setup?.subject]);
  useEffect(() => {
    if (setup && !busy) void call<History>("history").then(setHistory, complain);
  }, [setup?.subject, busy, nAsked, run?.number, run?.ended, training?.models.length]);

  const study = catalogue?.studies.find((entry) => entry.name === setup?.recipe);
  const step = !study ? "Set up" : (busy ?? chosenStep);
  const models = history.models.filter((entry) => entry.training.recipe === setup?.recipe);
  const model = (models.find((entry) => entry.path === chosenModel) ?? models.at(-1))?.path ?? "";
  const desk: Desk | undefined = catalogue && { state, catalogue, ask, isAsking: nAsking > 0, go };
  const Page = step === "Set up" ? undefined : PAGES[step];
  return (
    <>
      <nav aria-label="The day's steps">
        {STEPS.map((name, index) => (
          <button
            key={name}
            aria-current={name === step ? "step" : undefined}
            disabled={name !== step && (!study || !!busy)}
            onClick={() => go(name)}
          >
            <span class="number">{index + 1}</span> {name}
          </button>
        ))}
        {catalogue && (
          <a href={`/display#${catalogue.participant_token}`} target="_blank" rel="noopener">
            Open the participant's display
          </a>
        )}
      </nav>
      <main>
        {(error ?? refusal) && <Notice kind="bad">{error ?? refusal}</Notice>}
        {desk &&
          (Page && setup && study ? (
            <Page
              {...desk}
              {...{ setup, study, model, chooseModel }}
              history={{ ...history, models }}
            />
          ) : (
            <SetUp {...desk} />
          ))}
      </main>
    </>
  );
}

/** No part of the page may show the device's last known state as if it were the present one. */
function asKnownNow(state: State, isConnected: boolean): State {
  const { run } = state;
  if (!run) return state;
  const now = isConnected || run.ended ? run.device_state_now : "UNKNOWN";
  return { ...state, run: { ...run, device_state: now, device_state_now: now } };
}

export function App(): JSX.Element {
  const { value, error } = useFeed<State>("state");
  const state = value && asKnownNow(value, !error);
  return (
    <div class="console">
      <Header state={state} isConnected={!error} />
      {state ? (
        <Console state={state} error={error} />
      ) : (
        <main class="alone">{error && <Notice kind="bad">{error}</Notice>}</main>
      )}
    </div>
  );
}
