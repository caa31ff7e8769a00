// A folder's sounds as the page holds them: a column for each fact, and a colour for each sound.

import { clamp } from "../dom.js";
import { decoded, sound } from "../player.js";
import { showError } from "../status.js";

/** @import { Library, MapDetail, Reply } from "../wire.js" */

// From dark to bright sounds.
export const RAMP = [
  [235, 84, 105],
  [245, 140, 80],
  [240, 200, 90],
  [120, 210, 140],
  [80, 195, 215],
  [125, 150, 250],
  [195, 150, 250],
];
const KEPT_AUDITIONS = 200;

export const DESCRIPTORS = {
  brightness_hz: { label: "Brightness", scale: Math.log },
  noisiness_db: { label: "Noisiness" },
  loudness_db: { label: "Loudness" },
  attack_ms: { label: "Attack", scale: Math.log },
  length_seconds: { label: "Length", scale: Math.log },
  pitch_midi: { label: "Pitch" },
  clarity: { label: "Pitch clarity" },
};

/**
 * Float32 numbers from base64.
 * @param {string} text
 */
export function unpacked(text) {
  const letters = atob(text),
    bytes = new Uint8Array(letters.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = letters.charCodeAt(index);
  return new Float32Array(bytes.buffer);
}

/**
 * Hue goes by rank, so that any folder has every colour. A noisier sound is paler.
 * @param {Record<string, Float32Array>} descriptors
 */
function timbreColours({ brightness_hz: brightness, pitch_midi: pitch, noisiness_db: noisiness }) {
  // Pitch counts too, or a kick's click would make it as bright as a rim shot.
  const height = brightness.map((hertz, unit) => 12 * Math.log2(hertz) + pitch[unit]);
  const colours = new Uint8ClampedArray(3 * height.length);
  Uint32Array.from(height.keys())
    .sort((one, other) => height[one] - height[other])
    .forEach((unit, rank) => {
      const place = ((rank + 0.5) / height.length) * (RAMP.length - 1);
      const below = RAMP[Math.floor(place)],
        above = RAMP[Math.floor(place) + 1];
      const paleness = 0.25 * clamp(1 + noisiness[unit] / 25, 0, 1);
      for (let channel = 0; channel < 3; channel++) {
        const pure = below[channel] + (place % 1) * (above[channel] - below[channel]);
        colours[3 * unit + channel] = pure + paleness * (235 - pure);
      }
    });
  return colours;
}

export class Sounds {
  #auditions = new Map();
  #wanted = null;
  #fetching = false;
  #silence = () => {};

  /**
   * @param {Library} library
   * @param {Reply<MapDetail>} reply
   */
  constructor(library, { files, detail }) {
    this.library = library;
    this.summary = detail.contents;
    this.snapshot = files[0].id;
    this.files = detail.files;
    this.skipped = detail.skipped;
    this.fileNumbers = unpacked(detail.file_numbers);
    this.starts = unpacked(detail.starts);
    this.descriptors = Object.fromEntries(
      Object.entries(detail.descriptors).map(([name, text]) => [name, unpacked(text)]),
    );
    this.principal = detail.axes.map(unpacked);
    this.drums = detail.drums;
    this.struck = unpacked(detail.struck);
    this.toneColours = timbreColours(this.descriptors);
    this.colours = this.toneColours;
    /** @type {Uint8Array | null} a 1 for each sound that the map shows, or null for all */
    this.shown = null;
  }

  /**
   * Whether a sound holds this drum. One that holds none is `other`.
   * @type {(unit: number, drum: string) => boolean}
   */
  holds = (unit, drum) =>
    drum === "other" ? !this.struck[unit] : Boolean(this.struck[unit] & (1 << this.drums.indexOf(drum)));

  /**
   * A sound's file and start, which mean the same on another map.
   * @type {(unit: number) => [string, number]}
   */
  place = (unit) => [this.files[this.fileNumbers[unit]], this.starts[unit]];

  /** @param {number} unit */
  name(unit) {
    const [file, start] = this.place(unit);
    const shared = [unit - 1, unit + 1].some((other) => this.fileNumbers[other] === this.fileNumbers[unit]);
    return shared ? `${file} at ${start.toFixed(2)} s` : file;
  }

  /** @param {number} unit */
  colour = (unit) => `rgb(${this.colours.subarray(3 * unit, 3 * unit + 3).join()})`;

  /** @param {string} name */
  axis(name) {
    const { scale } = DESCRIPTORS[name];
    return scale
      ? this.descriptors[name].map((value) => scale(Math.max(value, 1e-4)))
      : this.descriptors[name];
  }

  /**
   * One fetch at a time: a quick sweep plays what has arrived, and then goes on to where the pointer is.
   * @param {number} unit
   */
  async audition(unit) {
    if (this.#auditions.has(unit)) {
      this.#wanted = null;
      return this.#play(unit);
    }
    this.#wanted = unit;
    if (this.#fetching) return;
    this.#fetching = true;
    try {
      this.#auditions.set(unit, await decoded(`/api/sounds/${this.snapshot}/${unit}`));
      if (this.#auditions.size > KEPT_AUDITIONS) this.#auditions.delete(this.#auditions.keys().next().value);
      if (this.#wanted !== null) this.#play(unit);
    } catch (error) {
      showError(error);
    }
    this.#fetching = false;
    if (this.#wanted !== null && this.#wanted !== unit) this.audition(this.#wanted);
  }

  #play(unit) {
    this.#silence();
    this.#silence = sound(this.#auditions.get(unit), { fadeSeconds: 0.04 });
  }
}
