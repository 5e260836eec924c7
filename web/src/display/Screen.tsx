import type { JSX } from "preact";
import type { Scene } from "../types";
import { Days } from "./Days";

/** Tells the participant what is happening while no phase is shown. */
export function Screen({ scene }: { scene: Scene }): JSX.Element {
  return (
    <section class="screen" data-screen={scene.screen}>
      {scene.title && <h1>{scene.title}</h1>}
      {scene.lines?.map((line) => (
        <p key={line}>{line}</p>
      ))}
      <Days scene={scene} />
      {scene.countdown && (
        <p class="countdown" role="timer">
          {scene.countdown}
        </p>
      )}
    </section>
  );
}
