import { useEffect, useState } from "preact/hooks";

interface Choice {
  path?: string;
  /** The last training's best model, which was chosen once, when it came. */
  adopted?: string;
}

function stored(key: string): Choice {
  try {
    return (JSON.parse(localStorage.getItem(key) ?? "") as Choice | null) ?? {};
  } catch {
    return {};
  }
}

/**
 * The path of the model that was chosen for a participant, which all tabs share and a reload keeps.
 * `best` is the path of the last training's best model.
 */
export function useChosenModel(
  subject: string | undefined,
  best: string | undefined,
): [path: string | undefined, choose: (path: string) => void] {
  const key = `model of ${subject}`;
  const [, setNChanges] = useState(0);
  const redraw = (): void => setNChanges((n) => n + 1);
  useEffect(() => {
    addEventListener("storage", redraw);
    return () => removeEventListener("storage", redraw);
  }, []);
  const store = (choice: Choice): void => {
    localStorage.setItem(key, JSON.stringify({ ...stored(key), ...choice }));
    redraw();
  };
  useEffect(() => {
    if (best && best !== stored(key).adopted) store({ path: best, adopted: best });
  }, [key, best]);
  return [stored(key).path, (path) => store({ path })];
}
