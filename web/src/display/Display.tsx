import type { JSX } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { call, useFeed } from "../api";
import { useStop } from "../stop";
import { StopAlarm } from "../StopAlarm";
import type { Scene } from "../types";
import type { Corridor } from "./corridor";
import { Screen } from "./Screen";
import { Stage } from "./Stage";
import { playTone, speak, switchSoundOn } from "./sound";

function reportDrawn(serial: number | undefined): void {
  if (!serial) return;
  const drawn_ms = performance.now();
  // A task that is queued in a frame runs after that frame has been painted.
  setTimeout(
    () =>
      void call("drawn", { serial, age_s: (performance.now() - drawn_ms) / 1000 }).catch(
        () => undefined,
      ),
  );
}

function CorridorView({ scene }: { scene: Scene }): JSX.Element {
  const canvas = useRef<HTMLCanvasElement>(null);
  const [corridor, setCorridor] = useState<Corridor>();
  const [hasHeadset, setHasHeadset] = useState(false);
  const [error, setError] = useState("");
  useEffect(() => {
    // three.js is large, and few protocols need it.
    const made = import("./corridor").then(({ Corridor }) =>
      canvas.current ? new Corridor(canvas.current, reportDrawn) : undefined,
    );
    made.then(setCorridor, () => setError("This browser cannot draw in 3D. Switch on WebGL."));
    void navigator.xr?.isSessionSupported("immersive-vr").then(setHasHeadset);
    return () =>
      void made.then(
        (it) => it?.dispose(),
        () => undefined,
      );
  }, []);
  useLayoutEffect(() => corridor?.show(scene), [corridor, scene]);
  return (
    <>
      <canvas ref={canvas} role="img" aria-label={`A corridor. ${scene.text}`} />
      {error && (
        <p class="notice" role="alert">
          {error}
        </p>
      )}
      {hasHeadset && corridor && (
        <button
          class="headset"
          onClick={() =>
            void corridor
              .enterHeadset()
              .catch(() => setError("The headset did not start. Try again."))
          }
        >
          {scene.words?.headset ?? "Enter VR"}
        </button>
      )}
    </>
  );
}

/** Taking the corridor away for one failed request would throw the person out of their headset. */
function halted(scene: Scene): Scene {
  return {
    ...scene,
    serial: 0,
    text: scene.words?.wait ?? "",
    walking: false,
    avatar_walks: false,
  };
}

export function Display(): JSX.Element {
  const feed = useFeed("display");
  const scene = feed.value;
  // A run without a console takes its server with it, and the end screen is still true.
  const error = scene?.screen === "end" ? undefined : feed.error;
  const [isReady, setIsReady] = useState(false);
  const { press, isUnconfirmed } = useStop(true);
  useEffect(() => {
    // On the full screen the browser keeps Escape for itself, and the page sees only its effect.
    const onChange = (): void => {
      if (!document.fullscreenElement) press();
    };
    document.addEventListener("fullscreenchange", onChange);
    return () => document.removeEventListener("fullscreenchange", onChange);
  }, []);
  const isDeviceUnknown = error ? !!scene?.device_state_now : scene?.device_state_now === "UNKNOWN";
  const notice = [error, isDeviceUnknown && scene?.words?.unknown].filter(Boolean);
  const cue = scene && `${scene.serial} ${scene.text} ${scene.tone_hz} ${scene.countdown}`;
  useLayoutEffect(() => {
    if (!scene) return;
    playTone(scene.tone_hz);
    if (scene.show !== "corridor") requestAnimationFrame(() => reportDrawn(scene.serial));
  }, [cue]);
  const language = scene?.language ?? "en";
  const said = [scene?.title, ...(scene?.lines ?? []), scene?.text].filter(Boolean).join(". ");
  useEffect(() => {
    document.documentElement.lang = language;
    if (isReady) speak(scene?.speaks ? said : "", language);
  }, [said, language, isReady]);

  // Browsers allow sound and the full screen only after a click.
  const begin = (): void => {
    switchSoundOn();
    void document.documentElement.requestFullscreen().catch(() => undefined);
    setIsReady(true);
    void call("ready", {}).catch(() => undefined);
  };
  return (
    <main data-show={scene?.show}>
      {scene?.show === "corridor" && <CorridorView scene={error ? halted(scene) : scene} />}
      {scene && scene.show !== "corridor" && !error && <Stage scene={scene} />}
      {scene?.screen && !error && <Screen scene={scene} />}
      {notice.length > 0 && (
        <p class="notice" role="alert">
          {notice.join(" ")}
        </p>
      )}
      {!isReady && !error && (
        <button class="begin" onClick={begin}>
          {scene?.words?.begin ?? "Full screen, with sound"}
        </button>
      )}
      {isUnconfirmed && <StopAlarm />}
    </main>
  );
}
