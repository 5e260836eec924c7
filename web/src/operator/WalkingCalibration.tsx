import type { JSX } from "preact";
import type { Model } from "../types";
import { WALKING_CALIBRATION, type Day } from "./day";
import { movesPerson } from "./equipment";
import { Notice } from "./parts";

const WITHOUT_IT = "Without it, free walks end after a few steps.";

/** Says what the optional step is for, once it is chosen or its turn has come. */
export function WalkingCalibration(props: {
  day: Day;
  isChosen: boolean;
  choose: () => void;
}): JSX.Element | null {
  const { catalogue, setup, study, history } = props.day;
  const isMoved = movesPerson(catalogue, setup);
  const isDone = (protocol: string): boolean =>
    history.runs.some(
      (run) =>
        run.protocol === protocol &&
        run.session === setup.session &&
        history.results[run.path]?.complete,
    );
  if (props.isChosen && !isMoved)
    return (
      <Notice kind="fair">
        <b>Skip this step.</b> It needs a device that moves the person, and the set-up has none.
      </Notice>
    );
  const isOffered = study.protocols.some(({ name }) => name === WALKING_CALIBRATION);
  if (!isOffered || !isMoved || isDone(WALKING_CALIBRATION)) return null;
  if (props.isChosen)
    return (
      <Notice kind="fair">
        <b>The device walks by itself in this run.</b> It tests whether the person can stop.{" "}
        {WITHOUT_IT}
      </Notice>
    );
  if (!isDone(study.trains_on) && !isDone(study.warm_start)) return null;
  return (
    <Notice kind="fair">
      <b>For long walks, calibrate while the device walks.</b> {WITHOUT_IT}{" "}
      <button class="small" onClick={props.choose}>
        Choose that run
      </button>
    </Notice>
  );
}

/** Says how long the model's free walks may be, with the result of its test of stopping. */
export function WalkLength({ model }: { model: Model }): JSX.Element | null {
  const { walks_in_words, stop_test } = model.training;
  if (!walks_in_words) return null;
  return <Notice kind={stop_test?.passed ? "good" : "fair"}>{walks_in_words}</Notice>;
}
