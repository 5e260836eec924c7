import type { JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { Notice } from "./parts";

const DOUBLE_CLICK_MS = 500;

/** It goes below its list, so that the second click of a double click finds nothing moved. */
export function Withdrawal(props: {
  what: string;
  withdraw: () => unknown;
  onClose: () => void;
}): JSX.Element {
  const place = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const timer = setTimeout(
      () => place.current?.scrollIntoView({ block: "nearest" }),
      DOUBLE_CLICK_MS,
    );
    return () => clearTimeout(timer);
  }, [props.what]);
  return (
    <div ref={place}>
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
    </div>
  );
}
