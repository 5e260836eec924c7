import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Model } from "../types";
import { Cautions } from "./Cautions";
import { WALKING_CALIBRATION, warmStartFrom, type Day } from "./day";
import { FisherMap } from "./FisherMap";
import { TestResult } from "./TestResult";
import { Transfer } from "./Transfer";
import { HelpLink } from "./HelpLink";
import {
  Card,
  Choice,
  clock,
  Field,
  Notice,
  orNa,
  percent,
  Scrolls,
  Table,
  Title,
  toggled,
} from "./parts";
import { WalkLength } from "./WalkingCalibration";

export const isUsable = ({ training }: Model): boolean =>
  training.above_chance && training.motion?.above_chance !== false;

/** The higher of the two models' p-values, which is the one that decides. */
function pText({ training }: Model): string {
  const p = Math.max(training.p_value, training.motion?.p_value ?? 0);
  return p < 0.001 ? "< 0.001" : p.toFixed(3);
}

function Readiness({ model, session }: { model: Model; session: string }): JSX.Element {
  const { verdict } = model.training;
  if (model.training.imported)
    return (
      <Notice kind={isUsable(model) ? "fair" : "bad"}>
        <b>Imported.</b> {model.name} was trained elsewhere. Test it before you rely on it.
      </Notice>
    );
  if (!verdict)
    return (
      <Notice kind={isUsable(model) ? "fair" : "bad"}>
        <b>No verdict.</b> An earlier release trained {model.name}. Train again on the same runs to
        get one.
      </Notice>
    );
  if (model.training.session !== session)
    return (
      <Notice kind="fair">
        <b>Not tried today.</b> {model.name} is of session {model.training.session}.{" "}
        {model.training.follows_rest
          ? "A warm start says whether it can be used."
          : "A calibration says how the decoder does today."}
      </Notice>
    );
  return (
    <Notice kind={verdict.ready ? "good" : isUsable(model) ? "fair" : "bad"}>
      <b>{verdict.ready ? "Ready." : "Not ready."}</b> {verdict.text}
    </Notice>
  );
}

function Models({ history, model, chooseModel }: Day): JSX.Element {
  if (history.models.length === 0)
    return <p class="quiet">None yet. Train one on the chosen runs.</p>;
  return (
    <>
      <Scrolls label="All models">
        <Table headings={["Model", "Session", "Trials", "Accuracy", "p-value", "Above chance"]}>
          {history.models.toReversed().map((entry) => (
            <tr key={entry.path}>
              <td>
                <Choice
                  group="model"
                  label={
                    entry.name +
                    (entry.training.warm_start_auc
                      ? ", warm start"
                      : entry.training.from
                        ? ", tuned"
                        : entry.training.generic
                          ? ", generic"
                          : "") +
                    (entry.cautions.length > 0 ? ", in doubt" : "")
                  }
                  isChecked={entry.path === model}
                  onChange={() => chooseModel(entry.path)}
                />
              </td>
              <td>{entry.training.session}</td>
              <td>{orNa(entry.training.n_trials, String)}</td>
              <td>{percent(entry.training.balanced_accuracy)}</td>
              <td>{pText(entry)}</td>
              <td>{isUsable(entry) ? "Yes" : "No"}</td>
            </tr>
          ))}
        </Table>
      </Scrolls>
      <p class="quiet">
        Accuracy is the share of right decisions on trials that the model has not seen, where
        guessing gives 50%. The p-value is how often luck would do as well.
      </p>
    </>
  );
}

export function Train(day: Day): JSX.Element {
  const {
    state: { training },
    history,
    study,
    setup,
    catalogue,
    ask,
  } = day;
  const isSimulated = (path: string): boolean => !!history.results[path]?.simulated;
  const candidates = history.runs.filter(
    (run) =>
      history.results[run.path]?.exclusion === null &&
      (run.protocol === "imported" ||
        study.protocols.some((protocol) => protocol.eeg && protocol.name.includes(run.protocol))),
  );
  const todays = (...protocols: string[]): string[] =>
    candidates
      .filter(
        (run) =>
          protocols.includes(run.protocol) &&
          run.session === setup.session &&
          !history.results[run.path]?.passive &&
          (history.results[run.path]?.complete || run.cut_off_after),
      )
      .map((run) => run.path)
      // A rehearsal with the simulated person is never pooled with real runs.
      .filter((path, _, all) => !isSimulated(path) || all.every(isSimulated));
  // A calibration of today takes the place of a warm start.
  const isWarm = todays(study.warm_start).length > 0 && todays(study.trains_on).length === 0;
  const usual = todays(
    isWarm ? study.warm_start : study.trains_on,
    WALKING_CALIBRATION,
    "still",
    "imported",
  );
  const earlier = isWarm ? warmStartFrom(day) : undefined;
  const [chosenRuns, setRuns] = useState<string[]>();
  const [decoders, setDecoders] = useState([study.decoder]);
  // Squares that were picked on one model's map do not carry over to another's.
  const [picks, setPicks] = useState<{ model: string; features: string[] }>();
  const [budget, setBudget] = useState(day.records.settings.max_false_starts_per_min ?? "");
  const runs = chosenRuns ?? usual;
  const train = async (order: object): Promise<void> => {
    const isTaken = await ask("train", {
      runs,
      ...order,
      ...(budget && isSelfPaced ? { max_false_starts_per_min: Number(budget) } : {}),
    });
    if (isTaken && budget !== (day.records.settings.max_false_starts_per_min ?? ""))
      await ask("settings", { max_false_starts_per_min: budget });
  };
  const model = history.models.find((entry) => entry.path === day.model);
  const typeOf = (name?: string): (typeof catalogue.decoders)[number] | undefined =>
    catalogue.decoders.find((type) => type.name === name);
  const ownFeatures = model?.training.decoder === "psd" ? model.training.features : [];
  const picked = picks?.model === day.model ? picks.features : ownFeatures;
  const isTimed = !!typeOf(study.decoder)?.is_timed;
  const isSelfPaced = study.protocols.some(({ decodes, chooses }) => decodes && !chooses);
  const cannotTrain = day.isAsking || runs.length === 0;
  const isFresh = model?.training.session === setup.session;
  const isInDoubt = !!model?.cautions.length;
  const isReady =
    isFresh && !isInDoubt && (study.therapy ? isUsable(model) : model.training.verdict?.ready);
  const hasTriedWarmStart = history.models.some(
    ({ training }) => training.session === setup.session && training.warm_start_auc != null,
  );
  const mustCalibrate =
    isInDoubt &&
    todays(study.trains_on, "imported").length === 0 &&
    !study.therapy &&
    (!earlier || hasTriedWarmStart);

  if (training?.running) {
    return (
      <>
        <Title text="Train">
          <button onClick={() => ask("end")}>Cancel</button>
        </Title>
        <Card title="Training">
          <p class="big" role="status">
            {training.stage}
          </p>
          <progress aria-label="Training" value={training.fraction} />
        </Card>
      </>
    );
  }
  return (
    <>
      <Title text="Train">
        {model && typeOf(model.training.decoder)?.can_be_tuned && (
          <button disabled={cannotTrain} onClick={() => train({ from: model.path })}>
            Fine-tune it
          </button>
        )}
        {earlier && (
          <button
            class={isFresh || mustCalibrate ? "" : "next"}
            disabled={cannotTrain}
            onClick={() => train({ from: earlier.path, tune: "warm" })}
          >
            Warm start
          </button>
        )}
        <button
          class={(isFresh && !isInDoubt) || earlier || mustCalibrate ? "" : "next"}
          disabled={cannotTrain}
          onClick={() => train({ decoders })}
        >
          {model ? "Retrain" : "Train"}
        </button>
        {model && (
          <button class={isReady ? "next" : ""} onClick={() => day.go("Control")}>
            Keep it, and go on
          </button>
        )}
        {mustCalibrate && (
          <button class="next" onClick={() => day.go("Calibrate")}>
            Go back to calibrate
          </button>
        )}
      </Title>
      {training?.errors.map((error) => (
        <Notice key={error} kind="bad">
          {error} <HelpLink page="troubleshooting.html#messages-of-training">What to do</HelpLink>
        </Notice>
      ))}
      {/* Beside therapy the test decides, and the verdict only warns of a model at chance. */}
      {model && <Cautions cautions={model.cautions} />}
      {model && !isInDoubt && !(study.therapy && isUsable(model)) && (
        <Readiness model={model} session={setup.session} />
      )}
      {model && <TestResult {...{ model, study }} />}
      {model && study.protocols.some(({ free }) => free) && <WalkLength model={model} />}
      <div class="train">
        <div>
          <Card title="Runs to learn from">
            {candidates.length === 0 && (
              <p class="quiet">
                None yet. {study.therapy ? "Run therapy" : "Calibrate"} first, or import recordings
                under Records.
              </p>
            )}
            <Scrolls label="Runs">
              {candidates.toReversed().map(({ path, protocol, number, session }) => (
                <Choice
                  key={path}
                  isChecked={runs.includes(path)}
                  onChange={() => setRuns(toggled(runs, path))}
                  label={
                    <>
                      {protocol} {number}
                      <small>
                        Session {session} · {orNa(history.results[path]?.duration_s, clock)}
                        {isSimulated(path) && " · simulated"}
                        {history.results[path]?.passive && " · passive"}
                      </small>
                    </>
                  }
                />
              ))}
            </Scrolls>
          </Card>
          <Card title="Decoders to compare">
            <div class="pairs">
              {catalogue.decoders
                .filter((type) => type.is_timed === isTimed)
                .map(({ name, explanation }) => (
                  <Choice
                    key={name}
                    label={<span title={explanation}>{name}</span>}
                    isChecked={decoders.includes(name)}
                    onChange={() => setDecoders(toggled(decoders, name))}
                  />
                ))}
            </div>
            {decoders.map((name) => (
              <small key={name}>
                <b>{name}</b>: {typeOf(name)?.explanation}
              </small>
            ))}
            <p class="quiet">Each try on the same runs makes the test of chance stricter.</p>
            {isSelfPaced && (
              <Field label="Most false starts a minute">
                <input
                  type="number"
                  min="0"
                  max="60"
                  step="0.1"
                  placeholder="The study's own"
                  value={budget}
                  onInput={(event) => setBudget(event.currentTarget.value)}
                />
              </Field>
            )}
          </Card>
        </div>
        <div>
          <Card title="Models">
            <Models {...day} />
            {model?.training.warnings.map((warning) => (
              <Notice key={warning} kind="fair">
                {warning}
              </Notice>
            ))}
          </Card>
          <Transfer {...{ day, train, cannotTrain, decoders }} />
          {/* A timed decoder looks for a slow wave, which no map of rhythms shows. */}
          {model?.training.fisher && !isTimed && (
            <Card title="Where the classes differ">
              <FisherMap
                fisher={model.training.fisher}
                picked={picked}
                onPick={(feature) =>
                  setPicks({ model: day.model, features: toggled(picked, feature) })
                }
              />
              <div class="row">
                <span class="quiet">
                  {picked.length > 0
                    ? picked.join(", ")
                    : "Pick squares to choose the features yourself."}
                </span>
                <button
                  disabled={cannotTrain || picked.length === 0}
                  onClick={() => train({ decoders: ["psd"], features: picked })}
                >
                  Train psd on these
                </button>
              </div>
            </Card>
          )}
        </div>
      </div>
    </>
  );
}
