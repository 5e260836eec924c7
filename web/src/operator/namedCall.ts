import { useRef } from "preact/hooks";
import { call } from "../api";
import type { Answer } from "../types";

/** Without a `subject`, these would act on whoever is set up when the request arrives. */
const OF_A_PARTICIPANT =
  /^(check|with|without|run|tune|train|note|questionnaire|withdraw|exclude|include|refile|import)\b/;

/**
 * Gives a call() whose requests name the participant that the page shows, since another tab may have
 * set up somebody else meanwhile. A body can name another.
 */
export function useNamedCall(
  shown?: string,
): <R extends string>(route: R, body: { subject?: string }) => Promise<Answer<R>> {
  // The state follows this page's own set-up by a moment, and what is drawn in that moment still
  // shows the last participant.
  const own = useRef<{ from?: string; to?: string; hasShown?: boolean } | undefined>(undefined);
  if (own.current && own.current.from !== shown) own.current.hasShown = true;
  else if (own.current?.hasShown) own.current = undefined;
  return async (route, body) => {
    const subject = own.current && own.current.from === shown ? own.current.to : shown;
    const answer = await call(route, OF_A_PARTICIPANT.test(route) ? { subject, ...body } : body);
    if (route === "setup")
      own.current = body.subject === shown ? undefined : { from: shown, to: body.subject };
    return answer;
  };
}
