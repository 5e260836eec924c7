import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { call, messageOf } from "../api";
import type { History, Study } from "../types";
import type { Desk } from "./day";
import { Notice } from "./parts";
import { Report } from "./Report";
import { presentSetup } from "./SetUp";

/** Shows anybody's report, and leaves the participant and the session in force as they are. */
export function Results(props: {
  desk: Desk;
  study: Study;
  subject: string;
  goBack: () => void;
}): JSX.Element {
  const { desk, study, subject, goBack } = props;
  const [loaded, setLoaded] = useState<{ history?: History; error?: string }>({});
  useEffect(() => {
    call("history", { subject }).then(
      (history) => setLoaded({ history }),
      (cause: unknown) => setLoaded({ error: messageOf(cause) }),
    );
  }, [subject, desk.nAsked]);
  if (!loaded.history)
    return loaded.error ? (
      <Notice kind="bad">
        {loaded.error} <button onClick={goBack}>Back to the participants</button>
      </Notice>
    ) : (
      <p class="quiet">Reading the runs of {subject}…</p>
    );
  return (
    <Report
      {...desk}
      {...{ study, goBack }}
      ask={(route, body) => desk.ask(route, { subject, ...body })}
      setup={{ ...presentSetup(desk), subject }}
      history={loaded.history}
      model=""
      chooseModel={() => undefined}
    />
  );
}
