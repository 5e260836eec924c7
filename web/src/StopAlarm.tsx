import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import "./stop-alarm.css";

const TONE_HZ = 1400;
const BEEP_S = 0.2;
const BEEP_EVERY_MS = 500;
const CONSOLES_WORDS = {
  stop_failed: "STOP has not got through. Use the hardware stop.",
  stop_repeated: "This page keeps sending it until Ambula answers.",
};

/** Seen and heard for as long as it is on the page. */
export function StopAlarm({
  words = CONSOLES_WORDS,
}: {
  words?: typeof CONSOLES_WORDS;
}): JSX.Element {
  useEffect(() => {
    const audio = new AudioContext();
    const beep = (): void => {
      const tone = new OscillatorNode(audio, { frequency: TONE_HZ });
      tone.connect(new GainNode(audio, { gain: 0.3 })).connect(audio.destination);
      tone.start();
      tone.stop(audio.currentTime + BEEP_S);
    };
    beep();
    const timer = setInterval(beep, BEEP_EVERY_MS);
    return () => {
      clearInterval(timer);
      void audio.close();
    };
  }, []);
  return (
    <p class="stop-alarm" role="alert">
      {words.stop_failed}
      <small>{words.stop_repeated}</small>
    </p>
  );
}
