import type { JSX } from "preact";
import { Notice } from "./parts";

/** What has been found against a model since it was trained. */
export function Cautions({ cautions }: { cautions: string[] }): JSX.Element | null {
  if (cautions.length === 0) return null;
  return (
    <Notice kind="bad">
      <b>Do not rely on it.</b> {cautions.join(" ")}
    </Notice>
  );
}
