// The parts of a song, each with its colour in the roll and a menu of instruments.
import { el } from "../dom.js";
import { PART_COLOURS } from "./roll.js";

/** @import { Reading } from "./readings.js" */

const INSTRUMENTS = [
  ...["Piano", "Organ", "Guitar", "Ukulele", "Bass", "Drums", "Melody", "Voice", "Tenor", "Baritone"],
  ...["Violin", "Viola", "Cello", "Double bass", "Flute", "Clarinet", "Saxophone", "Trumpet", "Trombone"],
];

/** @param {(number: number, instrument: string) => void} choose parts are counted from 1 */
export function partList(choose) {
  const element = el("div", { class: "options parts" });

  function row({ name, instrument }, index) {
    const id = `transcribe-part-${index + 1}`,
      swatch = el("i", { class: "swatch" });
    swatch.style.background = `var(--${PART_COLOURS[index % PART_COLOURS.length]})`;
    const menu = el(
      "select",
      { id, onchange: () => choose(index + 1, menu.value) },
      [...new Set([...INSTRUMENTS, instrument])].map((each) => el("option", {}, each)),
    );
    menu.value = instrument;
    return el("div", { class: "option", title: name }, el("label", { for: id }, swatch, name), menu);
  }

  return {
    element,
    /** @param {Reading["parts"]} parts */
    show(parts) {
      const focused = document.activeElement?.id;
      element.replaceChildren(...parts.map(row));
      [...element.querySelectorAll("select")].find(({ id }) => id === focused)?.focus();
    },
  };
}
