import type { JSX } from "preact";
import { Notice } from "./parts";

/** It goes below its list, so that the second click of a double click finds nothing moved. */
export function Withdrawal(props: {
  what: string;
  withdraw: () => unknown;
  onClose: () => void;
}): JSX.Element {
  return (
    <Notice kind="fair">
      Withdraw {props.what}? It will be in no report or export.{" "}
      <button
        onClick={() => {
          props.onClose();
          props.withdraw();
        }}
      >
        Yes, withdraw it
      </button>{" "}
      <button onClick={props.onClose}>Cancel</button>
    </Notice>
  );
}
