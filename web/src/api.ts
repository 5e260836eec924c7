import { useEffect, useState } from "preact/hooks";

// The token comes after the # of the address, which is never sent, and is kept for a reload.
const key = `token ${location.pathname}`;
if (location.hash.length > 1) sessionStorage.setItem(key, location.hash.slice(1));
history.replaceState(null, "", location.pathname);
addEventListener("hashchange", () => location.reload());

/** A GET without a body, and a POST with one. Rejects with the server's own message. */
export async function call<T>(route: string, body?: object, keepalive = false): Promise<T> {
  const response = await fetch(`/api/${route}`, {
    method: body ? "POST" : "GET",
    headers: { Authorization: `Bearer ${sessionStorage.getItem(key)}` },
    body: body && JSON.stringify(body),
    signal: body ? undefined : AbortSignal.timeout(5000),
    keepalive,
  }).catch(() => {
    throw new Error("Ambula does not answer. Check that it is still running.");
  });
  const json: unknown = await response.json();
  if (!response.ok) throw new Error((json as { error: string }).error);
  return json as T;
}

export const messageOf = (error: unknown): string =>
  error instanceof Error ? error.message : String(error);

/** Asks again as soon as the server has answered, so it needs no timer, which a browser may slow. */
export function useFeed<T>(route: string): { value?: T; error?: string } {
  const [feed, setFeed] = useState<{ value?: T; error?: string }>({});
  useEffect(() => {
    let isWanted = true;
    void (async () => {
      while (isWanted) {
        try {
          const value = await call<T>(route);
          if (isWanted) setFeed({ value });
        } catch (error) {
          setFeed((last) => ({ value: last.value, error: messageOf(error) }));
          await new Promise((resolve) => setTimeout(resolve, 500));
        }
      }
    })();
    return () => {
      isWanted = false;
    };
  }, [route]);
  return feed;
}
