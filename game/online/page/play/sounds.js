/** @file The desktop's few sounds, made from sine waves here too. */

/** @type {Record<string, number[]>} */
const TUNES = { herded: [880], contained: [523.25, 659.25, 783.99, 1046.5], timeout: [392, 311.13] };
/** @type {?AudioContext} */
let context = null;

/** Call it on a click. Says whether there is sound. */
export function openSound() {
  context ??= "AudioContext" in window ? new AudioContext() : null;
  context?.resume();
  return context !== null;
}

/** @param {string} name */
export function play(name) {
  for (const [index, frequency] of TUNES[name].entries()) {
    if (!context) return;
    const [tone, loudness] = [new OscillatorNode(context, { frequency }), new GainNode(context, { gain: 0 })];
    const at = context.currentTime + 0.11 * index;
    loudness.gain.setTargetAtTime(0.2, at, 0.002).setTargetAtTime(0, at + 0.01, 0.125);
    tone.connect(loudness).connect(context.destination);
    tone.start(at);
    tone.stop(at + 0.8);
  }
}
