let audio: AudioContext | undefined;

export function switchSoundOn(): void {
  audio ??= new AudioContext();
}

/** A quarter of a second, with soft ends. 0 Hz is silence. */
export function playTone(frequency_hz: number): void {
  if (!audio || frequency_hz === 0) return;
  const oscillator = new OscillatorNode(audio, { frequency: frequency_hz });
  const volume = new GainNode(audio, { gain: 0 });
  volume.gain.setValueCurveAtTime([0, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0], audio.currentTime, 0.25);
  oscillator.connect(volume).connect(audio.destination);
  oscillator.start();
  oscillator.stop(audio.currentTime + 0.3);
}

/** Cuts off what was being said, since an old cue must not be heard during a new one. */
export function speak(text: string, language: string): void {
  speechSynthesis.cancel();
  if (!text) return;
  const utterance = new SpeechSynthesisUtterance(text);
  utterance.lang = language;
  // A voice of this computer needs no internet, and starts sooner.
  utterance.voice =
    speechSynthesis
      .getVoices()
      .find((voice) => voice.localService && voice.lang.startsWith(language)) ?? null;
  speechSynthesis.speak(utterance);
}
