import type { JSX } from "preact";
import type { Model, Study } from "../types";
import { START_STOP_TEST } from "./day";
import { Notice } from "./parts";

/** Says whether the model has earned free control today. Only a study of therapy insists on it. */
export function TestResult(props: { model: Model; study: Study }): JSX.Element | null {
  const { test } = props.model;
  const { protocols, therapy } = props.study;
  if (!protocols.some(({ name }) => name === START_STOP_TEST)) return null;
  if (!test)
    return (
      <Notice kind="fair">
        <b>Not tested today.</b>{" "}
        {therapy
          ? `Free control is offered once this model has passed ${START_STOP_TEST}.`
          : `The verdict predicts control poorly, and ${START_STOP_TEST} measures it.`}
      </Notice>
    );
  return (
    <Notice kind={test.passed ? "good" : "bad"}>
      <b>{test.passed ? "Today's test has passed." : "Today's test has not passed."}</b> {test.text}
    </Notice>
  );
}
