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
