import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { ExpectedControl, Model } from "../types";
import type { Day } from "./day";
import { FisherMap } from "./FisherMap";
import { Card, Choice, clock, Field, Notice, percent, Title, toggled } from "./parts";

// Below this, people seldom feel in control.
const COMFORTABLE_ACCURACY = 0.7;

export const isUsable = ({ training }: Model): boolean =>
  training.above_chance && training.motion?.above_chance !== false;

/** The higher of the two models' p-values, which is the one that decides. */
function pText({ training }: Model): string {
  const p = Math.max(training.p_value, training.motion?.p_value ?? 0);
  return p < 0.001 ? "< 0.001" : p.toFixed(3);
}

const BUDGET_WORDS = {
  within: "That is within the limit.",
  over: "That is over the limit.",
  unsure: "That does not settle whether the limit is kept.",
  "too little rest": "There was too little rest to tell whether the limit is kept.",
};

function expectation(expected: ExpectedControl | null): string {
  if (!expected?.false_starts_interval_per_min) return "";
  const [low, high] = expected.false_starts_interval_per_min;
  const latency = expected.median_latency_s
    ? ` after ${expected.median_latency_s.toFixed(1)} s`
    : "";
  return ` Expect ${percent(expected.hit_fraction)} hits${latency}, and ${low.toFixed(1)} to ${high.toFixed(1)} false starts a minute. ${BUDGET_WORDS[expected.budget]}`;
}

function Readiness({ model }: { model: Model }): JSX.Element {
  const { balanced_accuracy, motion } = model.training;
  const figures = `${model.name} was right ${percent(balanced_accuracy)} of the time on held-out trials${motion ? `, and ${percent(motion.balanced_accuracy)} while walking` : ""}.`;
  if (!isUsable(model))
    return (
      <Notice kind="bad">
        <b>Not ready.</b> {figures} That may be chance. Check the signal, and record another
        calibration.
      </Notice>
    );
  if (Math.min(balanced_accuracy, motion?.balanced_accuracy ?? 1) < COMFORTABLE_ACCURACY)
    return (
      <Notice kind="fair">
        <b>Barely ready.</b> {figures} Expect mistakes; more calibration may help.
        {expectation(model.training.expected_control)}
      </Notice>
    );
  return (
    <Notice kind="good">
      <b>Ready.</b> {figures}
      {expectation(model.training.expected_control)}
    </Notice>
  );
}

function Models({ history, model, chooseModel }: Day): JSX.Element {
  if (history.models.length === 0)
    return <p class="quiet">None yet. Train one on the chosen runs.</p>;
  return (
    <div class="scrolls">
      <table>
        <thead>
          <tr>
            <th>Model</th>
            <th>Session</th>
            <th>Trials</th>
            <th>Accuracy</th>
            <th>p</th>
            <th>Above chance</th>
          </tr>
        </thead>
        <tbody>
          {history.models.toReversed().map((entry) => (
            <tr key={entry.path}>
              <td>
                <Choice
                  group="model"
                  label={entry.name + (entry.training.from ? ", tuned" : "")}
                  isChecked={entry.path === model}
                  onChange={() => chooseModel(entry.path)}
                />
              </td>
              <td>{entry.training.session}</td>
              <td>{entry.training.n_trials}</td>
              <td>{percent(entry.training.balanced_accuracy)}</td>
              <td>{pText(entry)}</td>
              <td>{isUsable(entry) ? "Yes" : "No"}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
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
  const candidates = history.runs.filter((run) =>
    study.protocols.some((protocol) => protocol.eeg && protocol.name.includes(run.protocol)),
  );
  const usual = candidates
    .filter(
      (run) =>
        run.protocol === study.trains_on && run.session === setup.session && run.summary?.complete,
    )
    .map((run) => run.path);
  const [chosenRuns, setRuns] = useState<string[]>();
  const [decoders, setDecoders] = useState([study.decoder]);
  const [features, setFeatures] = useState<string[]>();
  const [budget, setBudget] = useState("");
  const runs = chosenRuns ?? usual;
  const train = (order: object): void =>
    void ask("train", {
      runs,
      ...order,
      ...(budget ? { max_false_starts_per_min: Number(budget) } : {}),
    });
  const model = history.models.find((entry) => entry.path === day.model);
  const typeOf = (name?: string): (typeof catalogue.decoders)[number] | undefined =>
    catalogue.decoders.find((type) => type.name === name);
  const picked = features ?? (model?.training.decoder === "psd" ? model.training.features : []);
  const cannotTrain = day.isAsking || runs.length === 0;
  const isFresh = model?.training.session === setup.session;

  // Of those just trained, the best that may move a device is the one to use.
  const trained = history.models.filter((entry) => training?.models.includes(entry.name));
  const best = trained.toSorted(
    (a, b) =>
      Number(isUsable(b)) - Number(isUsable(a)) ||
      b.training.balanced_accuracy - a.training.balanced_accuracy,
  )[0]?.path;
  useEffect(() => {
    if (best) day.chooseModel(best);
  }, [best]);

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
        <button
          class={isFresh ? "" : "next"}
          disabled={cannotTrain}
          onClick={() => train({ decoders })}
        >
          {model ? "Retrain" : "Train"}
        </button>
        {model && (
          <button
            class={isFresh && isUsable(model) ? "next" : ""}
            onClick={() => day.go("Control")}
          >
            Keep it, and go on
          </button>
        )}
      </Title>
      {training?.errors.map((error) => (
        <Notice key={error} kind="bad">
          {error}
        </Notice>
      ))}
      {model && <Readiness model={model} />}
      <div class="train">
        <div>
          <Card title="Runs to learn from">
            {candidates.length === 0 && <p class="quiet">None yet. Calibrate first.</p>}
            <div class="scrolls">
              {candidates.toReversed().map(({ path, protocol, number, session, summary }) => (
                <Choice
                  key={path}
                  isChecked={runs.includes(path)}
                  onChange={() => setRuns(toggled(runs, path))}
                  label={
                    <>
                      {protocol} {number}
                      <small>
                        Session {session} · {summary ? clock(summary.duration_s) : "cut off"}
                      </small>
                    </>
                  }
                />
              ))}
            </div>
          </Card>
          <Card title="Decoders to compare">
            <div class="pairs">
              {catalogue.decoders
                .filter((type) => type.is_timed === typeOf(study.decoder)?.is_timed)
                .map(({ name }) => (
                  <Choice
                    key={name}
                    label={name}
                    isChecked={decoders.includes(name)}
                    onChange={() => setDecoders(toggled(decoders, name))}
                  />
                ))}
            </div>
            <p class="quiet">Each try on the same runs makes the test of chance stricter.</p>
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
          </Card>
        </div>
        <div>
          <Card title="Models">
            <Models {...day} />
          </Card>
          {model && (
            <Card title="Where the classes differ">
              <FisherMap
                fisher={model.training.fisher}
                picked={picked}
                onPick={(feature) => setFeatures(toggled(picked, feature))}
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
              {model.training.warnings.map((warning) => (
                <Notice key={warning} kind="fair">
                  {warning}
                </Notice>
              ))}
            </Card>
          )}
        </div>
      </div>
    </>
  );
}
