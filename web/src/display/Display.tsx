import type { JSX } from "preact";
import { useEffect, useLayoutEffect, useState } from "preact/hooks";
import { call, useFeed } from "../api";
import { useKeptInput } from "../keptInput";
import { useStop } from "../stop";
import { StopAlarm } from "../StopAlarm";
import type { Scene } from "../types";
import { CorridorView, useHasHeadset } from "./CorridorView";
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

/** A run without the console begins on this. */
function reportReady(): void {
  void call("ready", {}).catch(() => undefined);
}

/** What the corridor shows while Ambula does not answer. */
function halted({ show, words }: Scene): Scene {
  const still = { colour: "white", symbol: "none", tone_hz: 0, angle_deg: 0, avatar_walks: false };
  return { ...still, show: show === "corridor" ? show : "blank", text: "", words };
}

export function Display(): JSX.Element {
  const feed = useFeed("display");
  const scene = feed.value;
  // A run without a console takes its server with it, and the end screen is still true.
  const error = scene?.screen === "end" ? undefined : feed.error;
  const [isReady, setIsReady] = useState(false);
  const [hasSound, setHasSound] = useState(false);
  const hasHeadset = useHasHeadset();
  const { press, isUnconfirmed } = useStop(true);
  useKeptInput(true);
  useEffect(() => {
    // On the full screen the browser keeps Escape for itself, and the page sees only its effect.
    const onChange = (): void => {
      if (!document.fullscreenElement) press();
    };
    document.addEventListener("fullscreenchange", onChange);
    return () => document.removeEventListener("fullscreenchange", onChange);
  }, []);
  const isDeviceUnknown = error ? !!scene?.device_state_now : scene?.device_state_now === "UNKNOWN";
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
    if (scene) document.title = scene.words.page;
    if (hasSound) speak(scene?.speaks ? said : "", language);
  }, [said, language, hasSound, !scene]);

  // The participant's language comes with the first answer, so only the operator can be told this.
  if (!scene)
    return (
      <main>
        {error && (
          <p class="notice" role="alert">
            {error}
          </p>
        )}
        {isUnconfirmed && <StopAlarm />}
      </main>
    );

  // Browsers allow sound and the full screen only after a click.
  const allowSound = (): void => {
    switchSoundOn();
    setHasSound(true);
  };
  const begin = (): void => {
    allowSound();
    void document.documentElement.requestFullscreen().catch(() => undefined);
    setIsReady(true);
    reportReady();
  };
  const { words } = scene;
  const troubles = [error && words.lost, isDeviceUnknown && words.unknown].filter((one) => !!one);
  const notice = troubles.join(" ");
  return (
    <main data-show={scene.show}>
      {(scene.show === "corridor" || hasHeadset) && (
        <CorridorView
          scene={error ? halted(scene) : scene}
          alerts={[isUnconfirmed ? words.stop_failed : "", notice]}
          hasHeadset={hasHeadset}
          // Whoever leaves the headset's view no longer sees the notices, so that is a STOP.
          events={{ onDrawn: reportDrawn, onSelect: reportReady, onLeave: press }}
          onEnter={allowSound}
        />
      )}
      {scene.show !== "corridor" && !error && <Stage scene={scene} />}
      {scene.screen && !error && <Screen scene={scene} />}
      {notice && (
        <p class="notice" role="alert">
          {notice}
        </p>
      )}
      {!isReady && !error && (
        <button class="begin" onClick={begin}>
          {words.begin}
        </button>
      )}
      {isUnconfirmed && <StopAlarm words={words} />}
    </main>
  );
}
