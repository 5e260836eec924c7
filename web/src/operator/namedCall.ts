import { call, untilStateIsNewer } from "../api";
import type { Answer } from "../types";

/** Without a `subject`, these would act on whoever is set up when the request arrives. */
const OF_A_PARTICIPANT =
  /^(check|with|without|run|tune|train|note|questionnaire|withdraw|exclude|include|refile|import)\b/;

/** These change who is set up. */
const OF_THE_SITTING = ["setup", "next"];

/**
 * A call() that names the participant whom the page shows, since another tab may have set up
 * somebody else meanwhile. A body can name another. A change of participant is answered only once
 * the state has it too, so that the page that follows is never made for the one before.
 */
export async function namedCall<R extends string>(
  shown: string | undefined,
  route: R,
  body: object,
): Promise<Answer<R>> {
  const answer = await call(
    route,
    OF_A_PARTICIPANT.test(route) ? { subject: shown, ...body } : body,
  );
  if (OF_THE_SITTING.includes(route)) await untilStateIsNewer();
  return answer;
}
