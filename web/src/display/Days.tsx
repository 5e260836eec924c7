import type { JSX } from "preact";
import type { Scene } from "../types";

/** A column for each day's share of detected attempts. A day that showed nothing has only a dot. */
export function Days({ scene: { days = [], words } }: { scene: Scene }): JSX.Element | null {
  if (days.length < 2) return null;
  const columns = (shares: (number | null)[], caption: string): JSX.Element => (
    <figure>
      <div>
        {shares.map((share, index) =>
          share === null ? (
            <i key={index} class="dot" />
          ) : (
            <i key={index} style={{ height: `${100 * share}%` }} />
          ),
        )}
      </div>
      <figcaption>{caption}</figcaption>
    </figure>
  );
  return (
    <div class="days">
      {columns(days.slice(0, -1), words.earlier)}
      {columns(days.slice(-1), words.today)}
    </div>
  );
}
