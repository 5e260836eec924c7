import { useEffect, useState } from "preact/hooks";
import type { Answer } from "./types";

// The token comes after the # of the address, which is never sent, and is kept for a reload.
const key = `token ${location.pathname}`;
if (location.hash.length > 1) sessionStorage.setItem(key, location.hash.slice(1));
history.replaceState(null, "", location.pathname);
addEventListener("hashchange", () => location.reload());

const GET_MS = 5000;
// A state that takes longer no longer tells of now.
const STATE_MS = 1500;
// Well within the second after which a silent operator's page stops the device.
const FEED_RETRY_MS = 200;
// These can set the device moving, so a STOP withdraws them.
const MOVING_ROUTES = ["arm", "walk"];

async function request<R extends string>(
  route: R,
  body: object | undefined,
  init: RequestInit,
): Promise<Answer<R>> {
  const noAnswer = (): never => {
    const isWithdrawn = MOVING_ROUTES.includes(route) && init.signal?.aborted;
    throw new Error(
      isWithdrawn
        ? `STOP withdrew the ${route === "arm" ? "arming" : "request to walk"}.`
        : "Ambula does not answer. Check that it is still running.",
    );
  };
  const response = await fetch(`/api/${route}`, {
    method: body ? "POST" : "GET",
    headers: { Authorization: `Bearer ${sessionStorage.getItem(key)}` },
    body: body && JSON.stringify(body),
    // Or the browser's cache would make it wait for another page's request to the same route.
    cache: "no-store",
    ...init,
  }).catch(noAnswer);
  const json: unknown = await response.json().catch(noAnswer);
  if (!response.ok) throw new Error((json as { error: string }).error);
  // A run answers in this way when it cannot do what was asked.
  const refusal = (json as { refusal?: string } | null)?.refusal;
  if (refusal) throw new Error(refusal);
  return json as Answer<R>;
}

let arming = new AbortController();

/** An arming that still waits for a connection would otherwise undo a STOP that overtakes it. */
export function withdrawArming(): void {
  arming.abort();
  arming = new AbortController();
}

/** This browser keeps it, and the study's log has it for each change that is made from here. */
export const operatorName = (): string => localStorage.getItem("operator") ?? "";
export const setOperatorName = (name: string): void => localStorage.setItem("operator", name);

/** A GET without a body, and a POST with one. Rejects with the server's own message. */
export function call<R extends string>(
  route: R,
  body?: object,
  keepalive = false,
): Promise<Answer<R>> {
  return request(route, body && { ...body, by: operatorName() || undefined }, {
    signal: MOVING_ROUTES.includes(route)
      ? arming.signal
      : body
        ? undefined
        : AbortSignal.timeout(GET_MS),
    keepalive,
  });
}

/**
 * For STOP and the heartbeat alone. A browser opens six connections to a host, and queues further
 * requests. Those without cookies get six of their own, so no slow call() can hold these back.
 */
export function callUrgently<R extends string>(
  route: R,
  body: object | undefined,
  timeout_ms: number,
): Promise<Answer<R>> {
  return request(route, body, { signal: AbortSignal.timeout(timeout_ms), credentials: "omit" });
}

export const messageOf = (error: unknown): string =>
  error instanceof Error ? error.message : String(error);

async function untilVisible(): Promise<void> {
  while (document.hidden)
    await new Promise((resolve) =>
      document.addEventListener("visibilitychange", resolve, { once: true }),
    );
}

const awaitingState: (() => void)[] = [];

/** Resolves once the page has a state that was asked for after now, or has failed to get one. */
export const untilStateIsNewer = (): Promise<void> =>
  new Promise((resolve) => awaitingState.push(resolve));

/** Asks again as soon as the server has answered, so it needs no timer, which a browser may slow. */
export function useFeed<R extends string>(route: R): { value?: Answer<R>; error?: string } {
  const [feed, setFeed] = useState<{ value?: Answer<R>; error?: string }>({});
  useEffect(() => {
    let isWanted = true;
    const ask = async (): Promise<Answer<R>> => {
      if (route !== "state") return call(route);
      // This request is the operator's heartbeat, and nobody watches a hidden page.
      await untilVisible();
      return callUrgently(route, undefined, STATE_MS);
    };
    void (async () => {
      while (isWanted) {
        const awaiting = route === "state" ? awaitingState.splice(0) : [];
        try {
          const value = await ask();
          if (isWanted) setFeed({ value });
        } catch (error) {
          setFeed((last) => ({ value: last.value, error: messageOf(error) }));
          await new Promise((resolve) => setTimeout(resolve, FEED_RETRY_MS));
        }
        for (const resolve of awaiting) resolve();
      }
    })();
    return () => {
      isWanted = false;
    };
  }, [route]);
  return feed;
}
