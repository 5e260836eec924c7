import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { call, messageOf, useFeed } from "../api";
import { useKeptInput } from "../keptInput";
import type { Catalogue, History, Model, Records, State, Visit } from "../types";
import { useChosenModel } from "./chosenModel";
import { stepOf, stepsOf, type Day, type Desk, type Step } from "./day";
import { Header } from "./Header";
import { namedCall } from "./namedCall";
import { Navigation } from "./Navigation";
import { Participants } from "./Participants";
import { HelpLink } from "./HelpLink";
import { Notice } from "./parts";
import { useLeavingIfCovered } from "./presence";
import { Questions } from "./Questions";
import { RecordsPage } from "./RecordsPage";
import { Report } from "./Report";
import { RunStep } from "./RunStep";
import { SetUp } from "./SetUp";
import { SignalStep } from "./SignalStep";
import { Train } from "./Train";
import { TrialPage } from "./TrialPage";

const PAGES: Record<
  Exclude<Step, "Set up" | "Participants" | "Trial">,
  (day: Day) => JSX.Element
> = {
  Signal: SignalStep,
  Therapy: (day) => <RunStep day={day} step="Therapy" />,
  Calibrate: (day) => <RunStep day={day} step="Calibrate" />,
  Train,
  Control: (day) => <RunStep day={day} step="Control" />,
  Questions,
  Report,
  Records: RecordsPage,
};

const NO_HISTORY: History = {
  runs: [],
  models: [],
  other_models: [],
  questionnaires: [],
  notes: [],
  sessions: [],
  results: {},
  course: { paragraphs: [], days: [], simulated: false, success_heading: "" },
};

/** The step that is under way, which the page then keeps to. */
function busyStep({ run, training }: State): Step | undefined {
  if (run && !run.ended) return stepOf(run);
  return training?.running ? "Train" : undefined;
}

/** Calls `action` whenever one of the values changes to something other than false or nothing. */
function useWhen(values: unknown[], action: () => void): void {
  const last = useRef(values);
  useEffect(() => {
    if (values.some((value, index) => value && value !== last.current[index])) action();
    last.current = values;
  }, values);
}

function Console({ state, error }: { state: State; error?: string }): JSX.Element {
  const [chosenStep, setChosenStep] = useState(
    (sessionStorage.getItem("step") ?? "Set up") as Step,
  );
  const [catalogue, setCatalogue] = useState<Catalogue>();
  const [records, setRecords] = useState<Records>();
  const [visit, setVisit] = useState<Visit>();
  const [loaded, setLoaded] = useState<{ subject: string; history: History }>();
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
  const ask: Desk["ask"] = async (route, body = {}) => {
    setNAsking((n) => n + 1);
    setRefusal("");
    try {
      return await namedCall(setup?.subject, route, body);
    } catch (cause) {
      setRefusal(messageOf(cause));
    } finally {
      setNAsking((n) => n - 1);
      setNAsked((n) => n + 1);
    }
  };
  const closeParticipant = async (): Promise<void> => {
    if (await ask("next")) go("Set up");
  };
  const complain = (cause: unknown): void => setRefusal(messageOf(cause));
  useEffect(() => busy && go(busy), [busy]);
  // Another tab may have changed the records meanwhile.
  useEffect(() => {
    const loadAgain = (): void => setNAsked((n) => n + 1);
    addEventListener("focus", loadAgain);
    return () => removeEventListener("focus", loadAgain);
  }, []);
  // A refusal is out of date once one of these has come about, in this tab or another.
  const isChecking = !!state.check && !state.check.error;
  const isTrained = training?.running === false;
  useWhen(
    [!error, setup?.subject, run?.number, run?.ended, run?.armed, isChecking, isTrained],
    () => setRefusal(""),
  );
  useEffect(
    () => void call("catalogue").then(setCatalogue, complain),
    [setup?.subject, setup?.source, setup?.device, setup?.montage],
  );
  useEffect(() => {
    if (!busy || !records) void call("records").then(setRecords, complain);
  }, [setup?.subject, nAsked, busy, run?.number]);
  useEffect(() => {
    if (busy && visit) return;
    void call("visit").then(setVisit, (cause) => {
      // The design is faulty, and the server refuses every run until it is mended.
      setVisit({ has_trial: true, blinded: false, protocols: [] });
      complain(cause);
    });
  }, [setup?.subject, setup?.session, nAsked, busy]);
  useEffect(() => {
    if (!setup || (busy && loaded)) return;
    const { subject } = setup;
    void call("history", { subject }).then((history) => setLoaded({ subject, history }), complain);
  }, [
    setup?.subject,
    setup?.session,
    busy,
    nAsked,
    run?.number,
    run?.ended,
    training?.models.length,
  ]);

  // One participant's runs and models must never show under another's code, even for a moment.
  const history = loaded && loaded.subject === setup?.subject ? loaded.history : NO_HISTORY;
  const study = catalogue?.studies.find((entry) => entry.name === setup?.recipe);
  const recipe = setup?.recipe ?? records?.setup.recipe ?? catalogue?.usual_recipe;
  const { steps, optional } = stepsOf(catalogue?.studies.find(({ name }) => name === recipe));
  const isOpen = study && [...steps, ...optional, "Records"].includes(chosenStep);
  const isOfWholeStudy =
    chosenStep === "Participants" || (chosenStep === "Trial" && visit?.has_trial);
  const step = busy ?? (isOpen || isOfWholeStudy ? chosenStep : "Set up");
  const isOfStudy = (entry: Model): boolean => entry.training.recipe === setup?.recipe;
  const models = history.models.filter(isOfStudy);
  const other_models = history.other_models.filter(isOfStudy);
  const best = models.find((entry) => entry.name === training?.best)?.path;
  const [chosenModel, chooseModel] = useChosenModel(setup?.subject, best);
  const model = (models.find((entry) => entry.path === chosenModel) ?? models.at(-1))?.path ?? "";
  const desk: Desk | undefined = catalogue &&
    records &&
    visit && {
      state,
      catalogue,
      records,
      visit,
      ask,
      isAsking: nAsking > 0,
      nAsked,
      go,
      closeParticipant,
    };
  const day: Day | undefined =
    desk && setup && study
      ? { ...desk, setup, study, model, chooseModel, history: { ...history, models, other_models } }
      : undefined;
  const Page =
    step === "Set up" || step === "Participants" || step === "Trial" ? undefined : PAGES[step];
  return (
    <>
      <Navigation
        {...{ step, steps, optional, go, day }}
        isBusy={!!busy}
        hasTrial={!!visit?.has_trial}
        token={catalogue?.participant_token}
      />
      <main>
        {(error ?? refusal) && (
          <Notice kind="bad">
            {error ?? refusal}{" "}
            {!error && <HelpLink page="troubleshooting.html#messages">What to do</HelpLink>}
          </Notice>
        )}
        {visit?.blinded && ["Therapy", "Report", "Participants"].includes(step) && (
          <p class="quiet">
            The trial is blinded. Detections and contingency are given as they were shown to the
            person, and in a sham they are not that person's own.
          </p>
        )}
        {desk && step === "Participants" ? (
          <Participants {...desk} />
        ) : desk && step === "Trial" ? (
          <TrialPage {...desk} />
        ) : Page && day ? (
          <Page {...day} />
        ) : (
          desk && <SetUp {...desk} />
        )}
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
  const { value, error } = useFeed("state");
  const state = value && asKnownNow(value, !error);
  const run = state?.run?.ended ? undefined : state?.run;
  const isArmed = !!run?.armed && !run.moves_nobody;
  useKeptInput(!!run);
  useLeavingIfCovered(isArmed);
  return (
    <div class="console" data-run={run && (isArmed ? "armed" : "under way")}>
      <Header state={state} isConnected={!error} isArmed={isArmed} />
      {state ? (
        <Console state={state} error={error} />
      ) : (
        <main class="alone">{error && <Notice kind="bad">{error}</Notice>}</main>
      )}
    </div>
  );
}
