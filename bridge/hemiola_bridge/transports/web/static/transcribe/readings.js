// The readings side by side: the opening of the take, with the beats and bar lines that each finds in it.
import { button, el, picture } from "../dom.js";
import { paintBars, paintNotes } from "./roll.js";

/** @import { Details, Item, Notation, PlayedNote, Reply } from "../wire.js" */

/**
 * @typedef {object} Facts
 * @property {Item} clip
 * @property {string} metre
 * @property {string} summary
 * @property {number} tempo
 * @property {number} confidence
 * @property {boolean} sure
 * @property {number} downbeat
 * @property {number} [loop] bars
 * @property {{ name: string, instrument: string }[]} parts
 */

/** @typedef {Notation & Facts} Reading */

const OPENING_BARS = 4; // of the likeliest reading

/**
 * @param {Reply<Details["transcribe"]>} reply
 * @returns {Reading[]}
 */
export const readingsOf = ({ clips, facts, detail: { alternatives = [], ...first } }) =>
  [first, ...alternatives].map((notation, index) => ({
    ...notation,
    clip: clips[index],
    metre: facts.metre.slice(2 * index, 2 * index + 2).join("/"),
    summary: String(facts.summary[index]),
    tempo: facts.tempo[index],
    confidence: facts.confidence[index],
    sure: Boolean(facts.sure[index]),
    downbeat: facts.downbeat[index],
    loop: facts.loop?.[index],
    parts: facts.parts.map((name, part) => ({
      name: String(name),
      instrument: String(facts.instruments[part]),
    })),
  }));

function opening(notes, reading, from, to) {
  const shown = notes.filter(([start, end]) => end > from && start < to);
  return picture({}, (context, width, height) => {
    const x = (seconds) => ((seconds - from) * width) / (to - from);
    paintBars(context, { ...reading, doubtful_bars: [] }, x, height, "dim");
    paintNotes(context, shown, x, height - 26);
  }).element;
}

/** @param {(index: number) => void} pick */
export function readingCards(pick) {
  const notice = el("p", { class: "notice", role: "status" }),
    cards = el("div", { class: "readings", role: "group", "aria-label": "Readings" });
  let drawn = null;

  /**
   * @param {Reading[]} readings
   * @param {PlayedNote[]} notes
   */
  function draw(readings, notes) {
    const { bar_seconds: bars, sure } = readings[0],
      several = readings.length > 1;
    const [from, to] = [bars[0] - 0.2, bars.slice(0, OPENING_BARS + 1).at(-1)];
    notice.hidden = sure;
    notice.textContent = `The beats and bars may be wrong. ${
      several ? "Play each reading with the click, or give" : "Give"
    } a hint: a metre, a note that starts a bar, or taps.`;
    cards.hidden = !several;
    cards.replaceChildren(
      ...readings.map((reading, index) =>
        button(
          [
            el(
              "span",
              { class: "row" },
              el("b", {}, `${reading.metre} at ${Math.round(reading.tempo)} bpm`),
              el("small", {}, `confidence ${Math.round(100 * reading.confidence)}%`),
            ),
            opening(notes, reading, from, to),
          ],
          () => pick(index),
          { title: `Reading ${index + 1}: ${reading.summary}` },
        ),
      ),
    );
    drawn = readings;
  }

  return {
    elements: [notice, cards],
    /**
     * The cards stay while only the choice changes, so that the chosen one keeps the focus.
     * @param {Reading[]} readings
     * @param {number} chosen
     * @param {PlayedNote[]} notes
     */
    show(readings, chosen, notes) {
      if (readings !== drawn) draw(readings, notes);
      for (const [index, card] of [...cards.children].entries()) card.ariaPressed = String(index === chosen);
    },
  };
}
