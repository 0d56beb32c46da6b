/** Rings until the result is called. A browser keeps a page silent that has not been touched, so the title rings too. */
export function ring(text: string): () => void {
  const [sound, title] = [new AudioContext(), document.title];
  const beep = (): void => {
    if (sound.state !== "running") return;
    const [tone, volume] = [new OscillatorNode(sound, { frequency: 660 }), new GainNode(sound, { gain: 0.15 })];
    tone.connect(volume).connect(sound.destination);
    volume.gain.exponentialRampToValueAtTime(0.001, sound.currentTime + 1);
    tone.start();
    tone.stop(sound.currentTime + 1);
  };
  sound.onstatechange = beep;
  const timer = setInterval(beep, 2000);
  document.title = text;
  return () => {
    clearInterval(timer);
    void sound.close();
    if (document.title === text) document.title = title;
  };
}
