// Sound out: one thing plays at a time, and auditions sound over it.
import { request, resultAddress } from "./api.js";
import { button } from "./dom.js";

/** @import { Item } from "./wire.js" */

/**
 * What a transport plays. `start` returns a function that stops it.
 * @typedef {{ seconds: number, loop: boolean, start(offset: number): () => void }} Track
 */

/** @typedef {Item & { buffer: AudioBuffer }} AudioItem */

const FADE_SECONDS = 0.008;

export const context = new AudioContext();
const transports = new Set();

// Browsers keep a page silent until it has been touched.
for (const gesture of ["pointerdown", "keydown", "drop"])
  addEventListener(gesture, () => context.resume(), true);

/**
 * @param {string} address
 * @param {AbortSignal} [signal]
 */
export const decoded = async (address, signal) =>
  context.decodeAudioData(await (await request(address, { signal })).arrayBuffer());

/**
 * A result with its decoded audio.
 * @type {(item: Item, signal: AbortSignal) => Promise<AudioItem>}
 */
export const withAudio = async (item, signal) => ({
  ...item,
  buffer: await decoded(resultAddress(item), signal),
});

/**
 * Starts a buffer, and returns a function that fades it out.
 * @param {AudioBuffer} buffer
 */
export function sound(buffer, { loop = false, offset = 0, fadeSeconds = FADE_SECONDS } = {}) {
  const source = new AudioBufferSourceNode(context, { buffer, loop });
  const level = new GainNode(context, { gain: offset ? 0 : 1 });
  level.gain.setTargetAtTime(1, context.currentTime, FADE_SECONDS / 3);
  source.connect(level).connect(context.destination);
  source.start(0, offset);
  return () => {
    level.gain.setTargetAtTime(0, context.currentTime, fadeSeconds / 3);
    source.stop(context.currentTime + 3 * fadeSeconds);
  };
}

export function stopAll() {
  for (const each of transports) each.stop();
}

/** @type {(buffer: AudioBuffer, loop: boolean) => Track} */
export const track = (buffer, loop) => ({
  seconds: buffer.duration,
  loop,
  start: (offset) => sound(buffer, { loop, offset }),
});

// A play button with its position. `moved` gets the second that is playing, or null once it has stopped.
export class Transport {
  /** @type {Track | null} */
  #track = null;
  #silence = null;
  #began = 0;
  #frame = 0;

  /** @param {(seconds: number | null) => void} moved */
  constructor(moved) {
    this.moved = moved;
    this.element = button("Play", () => this.toggle(), { class: "play", disabled: true });
    transports.add(this);
  }

  get playing() {
    return this.#silence !== null;
  }

  get #seconds() {
    return Math.max(0, context.currentTime - this.#began);
  }

  /**
   * While it plays, the new track takes over at the same place, so an edit is heard without losing the beat.
   * @param {Track | null} next
   */
  load(next) {
    const offset = this.playing && next ? (this.#seconds % this.#track.seconds) % next.seconds : null;
    this.#track = next;
    this.element.disabled = !next;
    if (offset === null) this.stop();
    else this.play(offset);
  }

  play(offset = 0) {
    if (!this.#track) return;
    stopAll();
    this.#silence = this.#track.start(offset);
    this.#began = context.currentTime - offset;
    this.#label("Stop");
    const tick = () => {
      if (!this.#track.loop && this.#seconds >= this.#track.seconds) return this.stop();
      this.moved(this.#seconds % this.#track.seconds);
      this.#frame = requestAnimationFrame(tick);
    };
    tick();
  }

  stop() {
    if (!this.playing) return;
    this.#silence();
    this.#silence = null;
    cancelAnimationFrame(this.#frame);
    this.#label("Play");
    this.moved(null);
  }

  toggle() {
    if (this.playing) this.stop();
    else this.play();
  }

  #label(text) {
    this.element.textContent = text;
    this.element.classList.toggle("playing", this.playing);
  }
}
