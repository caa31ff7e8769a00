// The performance as a piano roll in seconds, with the bar lines and the tempo that were found in it.
import { clamp, colour, el, picture, within } from "../dom.js";
import { playhead } from "../waveform.js";

/** @import { PlayedNote, Timing } from "../wire.js" */

const LEAST_PIXELS_PER_SECOND = 36;
const TOP = 24,
  TEMPO_HEIGHT = 72; // in pixels: the bar numbers' row, and the tempo curve's lane
const SNAP_PIXELS = 14;
export const PART_COLOURS = ["added", "left-hand", "third-part", "fourth-part", "fifth-part", "sixth-part"];

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Timing} timing
 * @param {(seconds: number) => number} x
 * @param {number} height
 */
export function paintBars(context, timing, x, height, lineColour = "edge") {
  const { bar_seconds: bars, beat_seconds: beats, doubtful_bars: doubtful } = timing;
  context.fillStyle = colour("cell");
  for (const beat of beats) context.fillRect(Math.round(x(beat)), TOP, 1, height);
  const [line, doubt, dim] = [lineColour, "accent", "dim"].map(colour);
  bars.forEach((start, index) => {
    const doubted = doubtful.includes(index + 1),
      last = index === bars.length - 1;
    context.fillStyle = line;
    context.fillRect(Math.round(x(start)), 0, 1, height);
    if (last) return;
    context.fillStyle = doubted ? doubt : dim;
    context.fillText(
      doubted ? `${index + 1} ?` : `${index + 1}`,
      Math.max(x(start), Math.min(0, x(bars[index + 1]) - 30)) + 5,
      16,
    );
    context.globalAlpha = 0.09;
    if (doubted) context.fillRect(x(start), 0, x(bars[index + 1]) - x(start), height);
    context.globalAlpha = 1;
  });
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {PlayedNote[]} notes
 * @param {(seconds: number) => number} x
 * @param {number} height
 */
export function paintNotes(context, notes, x, height) {
  const low = notes.reduce((least, note) => Math.min(least, note[2]), 127) - 2;
  const high = notes.reduce((most, note) => Math.max(most, note[2]), 0) + 2;
  const rise = height / (high - low),
    thickness = clamp(rise - 1, 2, 9),
    colours = PART_COLOURS.map(colour);
  for (const [start, end, pitch, velocity, part] of notes) {
    if (x(end) < 0 || x(start) > context.canvas.width) continue;
    context.fillStyle = colours[part % colours.length];
    context.globalAlpha = 0.4 + (0.6 * velocity) / 127;
    context.beginPath();
    context.roundRect(
      x(start),
      TOP + (high - pitch) * rise - thickness / 2,
      Math.max(3, x(end) - x(start) - 1),
      thickness,
      2,
    );
    context.fill();
  }
  context.globalAlpha = 1;
}

function paintHints(context, { barLines, taps }, x, bottom) {
  context.fillStyle = colour("accent");
  for (const seconds of barLines) {
    context.fillRect(Math.round(x(seconds)) - 1, 0, 2, bottom);
    context.fillRect(Math.round(x(seconds)) - 4, TOP - 4, 8, 8);
  }
  for (const seconds of taps) context.fillRect(Math.round(x(seconds)) - 1, bottom - 8, 3, 8);
}

function dimOutside(context, [from, to], x, width, height) {
  context.fillStyle = colour("well");
  context.globalAlpha = 0.7;
  context.fillRect(0, 0, Math.max(0, x(from) - 2), height);
  context.fillRect(x(to) + 1, 0, Math.max(0, width - x(to)), height);
  context.globalAlpha = 1;
}

function paintTempo(context, curve, x, top, width) {
  const tempi = curve.map(([, bpm]) => bpm).sort((one, other) => one - other);
  const low = Math.floor(0.95 * tempi[0]),
    high = Math.ceil(1.05 * tempi.at(-1));
  context.fillStyle = colour("edge");
  context.fillRect(0, top, width, 1);
  context.strokeStyle = colour("wave");
  context.lineWidth = 1.5;
  context.beginPath();
  for (const [seconds, bpm] of curve)
    context.lineTo(x(seconds), top + 18 + ((TEMPO_HEIGHT - 36) * (high - bpm)) / (high - low));
  context.stroke();
  context.fillStyle = colour("dim");
  if (curve.length)
    for (const [bpm, y] of [
      [high, 15],
      [low, TEMPO_HEIGHT - 6],
    ])
      context.fillText(`${bpm} bpm`, 6, top + y);
}

/**
 * `pick` gets the start of the note that was clicked, or reached by the arrow keys and Enter, and
 * whether Shift was held.
 * @param {(seconds: number, further: boolean) => void} pick
 */
export function roll(pick) {
  let take = null,
    aim = null;
  const head = playhead(),
    pointer = playhead();
  const scale = () => Math.max(LEAST_PIXELS_PER_SECOND, element.clientWidth / (take.to - take.from));
  const x = (seconds) => (seconds - take.from) * scale() - element.scrollLeft;
  const share = (seconds) => (seconds === null ? null : (seconds - take.from) / (take.to - take.from));

  // The canvas stays in view and is repainted, since a long take is wider than a canvas may be.
  const canvas = picture({}, (context, width, height) => {
    if (!take) return;
    const pixelsPerSecond = scale(),
      left = x(0),
      place = (seconds) => left + seconds * pixelsPerSecond;
    length.style.width = `${Math.floor((take.to - take.from) * pixelsPerSecond)}px`;
    paintBars(context, take.timing, place, height);
    paintNotes(context, take.notes, place, height - TOP - TEMPO_HEIGHT);
    if (take.hints.turn) dimOutside(context, take.hints.turn, place, width, height);
    paintHints(context, take.hints, place, height - TEMPO_HEIGHT);
    paintTempo(context, take.timing.tempo_curve, place, height - TEMPO_HEIGHT, width);
  });

  /** @param {number} seconds */
  function reveal(seconds) {
    if (x(seconds) < 0 || x(seconds) > element.clientWidth - 20) element.scrollLeft += x(seconds) - 40;
  }

  function point(seconds) {
    aim = seconds;
    pointer.move(share(seconds));
  }

  // Of a chord's notes, the one that was struck first.
  function startNear(event) {
    const at = within(element, event)[0],
      away = (start) => Math.abs(x(start) - at);
    const nearest = take.starts.reduce((best, start) => (away(start) < away(best) ? start : best));
    return away(nearest) < SNAP_PIXELS ? nearest : null;
  }

  const length = el("div", { class: "length" }, head.element, pointer.element);
  pointer.element.classList.add("aim");
  const element = el(
    "div",
    {
      class: "roll",
      tabindex: 0,
      role: "application",
      "aria-label":
        "Piano roll. Arrow keys go from note to note, Enter makes one a downbeat, and Shift-Enter adds another.",
      onscroll: canvas.redraw,
      onpointermove: (event) => take && point(startNear(event)),
      onpointerleave: () => take && point(null),
      onclick: (event) => take && startNear(event) !== null && pick(startNear(event), event.shiftKey),
      onkeydown(event) {
        const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
        if (event.key === "Enter" && aim !== null) pick(aim, event.shiftKey);
        if (!move || !take) return;
        event.preventDefault();
        point(take.starts[clamp(take.starts.indexOf(aim) + move, 0, take.starts.length - 1)]);
        reveal(aim);
      },
    },
    canvas.element,
    length,
  );

  return {
    element,
    reveal,
    /**
     * @param {PlayedNote[]} notes
     * @param {Timing} timing
     * @param {{ barLines: number[], taps: number[], turn: number[] | null }} hints `turn` is a loop's span
     */
    show(notes, timing, hints) {
      const times = notes.map(([start]) => start).sort((one, other) => one - other);
      const starts = times.filter((start, index) => !index || start - times[index - 1] > 0.04);
      const end = notes.reduce((latest, note) => Math.max(latest, note[1]), 0);
      take = {
        notes,
        timing,
        hints,
        starts,
        from: Math.min(times[0] ?? 0, timing.bar_seconds[0]) - 0.4,
        to: end + 0.4,
      };
      canvas.redraw();
    },
    /** @param {number | null} seconds */
    move(seconds) {
      head.move(share(seconds));
      if (seconds !== null) reveal(seconds);
    },
  };
}
