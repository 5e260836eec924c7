import type { JSX } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Scene } from "../types";
import type { Corridor, CorridorEvents } from "./corridor";

/** Stays true once a headset was seen, since losing the corridor would end the headset's session. */
export function useHasHeadset(): boolean {
  const [hasHeadset, setHasHeadset] = useState(false);
  useEffect(() => {
    const look = (): void =>
      void navigator.xr?.isSessionSupported("immersive-vr").then(
        (isSupported) => setHasHeadset((had) => had || isSupported),
        () => undefined,
      );
    look();
    navigator.xr?.addEventListener("devicechange", look);
    return () => navigator.xr?.removeEventListener("devicechange", look);
  }, []);
  return hasHeadset;
}

/** A flat screen shows the corridor only if the scene asks for it. A headset always does. */
export function CorridorView(props: {
  scene: Scene;
  alerts: string[];
  hasHeadset: boolean;
  events: CorridorEvents;
  onEnter: () => void;
}): JSX.Element {
  const { scene, alerts, events } = props;
  const canvas = useRef<HTMLCanvasElement>(null);
  const [corridor, setCorridor] = useState<Corridor>();
  const [isInHeadset, setIsInHeadset] = useState(false);
  const [failure, setFailure] = useState<"no_3d" | "headset_failed">();
  useEffect(() => {
    const onLeave = (): void => {
      setIsInHeadset(false);
      events.onLeave();
    };
    // three.js is large, and few protocols need it.
    const made = import("./corridor").then(({ Corridor }) =>
      canvas.current ? new Corridor(canvas.current, { ...events, onLeave }) : undefined,
    );
    made.then(setCorridor, () => setFailure("no_3d"));
    return () =>
      void made.then(
        (it) => it?.dispose(),
        () => undefined,
      );
  }, []);
  useLayoutEffect(() => corridor?.show(scene, alerts), [corridor, scene, alerts]);

  const enter = (): void => {
    props.onEnter();
    setFailure(undefined);
    corridor?.enterHeadset().then(
      () => setIsInHeadset(true),
      () => setFailure("headset_failed"),
    );
  };
  const isShown = scene.show === "corridor";
  // Nothing may distract from a cue on the flat screen.
  const isCueShown = !isShown && !!scene.serial;
  return (
    <>
      <div hidden={!isShown}>
        <canvas ref={canvas} role="img" aria-label={`${scene.words.corridor} ${scene.text}`} />
      </div>
      {failure && (failure === "no_3d" ? isShown : !isCueShown) && (
        <p class="notice" role="alert">
          {scene.words[failure]}
        </p>
      )}
      {props.hasHeadset && corridor && !isInHeadset && !isCueShown && (
        <button class="headset" onClick={enter}>
          {scene.words.headset}
        </button>
      )}
    </>
  );
}
