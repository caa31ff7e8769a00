// Kinds of drum: their names and colours, and the menus that colour and filter the map by them.
import { el, menu } from "../dom.js";
import { RAMP } from "./sounds.js";

/** @import { Sounds } from "./sounds.js" */

export const DRUMS = {
  kick: { one: "Kick", many: "Kicks", rgb: [235, 84, 105] },
  snare: { one: "Snare", many: "Snares", rgb: [240, 200, 90] },
  clap: { one: "Clap", many: "Claps", rgb: [120, 210, 140] },
  tom: { one: "Tom", many: "Toms", rgb: [245, 140, 80] },
  hat: { one: "Hi-hat", many: "Hi-hats", rgb: [80, 195, 215] },
  cymbal: { one: "Cymbal", many: "Cymbals", rgb: [195, 150, 250] },
  other: { one: "Other", many: "Other sounds", rgb: [140, 145, 155] },
};

/** @param {string[]} names */
export const spelled = (names) => names.map((name) => DRUMS[name].one).join(" + ");

/**
 * A sound that holds two drums has the colour of the one that is listed first.
 * @param {Sounds} sounds
 */
function drumColours(sounds) {
  const colours = new Uint8ClampedArray(3 * sounds.starts.length),
    names = Object.keys(DRUMS);
  for (const unit of sounds.starts.keys())
    colours.set(DRUMS[names.find((name) => sounds.holds(unit, name))].rgb, 3 * unit);
  return colours;
}

/** @param {() => void} changed */
export function drumMenus(changed) {
  const colouring = menu(
    "Colour",
    [
      ["tone", "Colour by tone"],
      ["drum", "Colour by drum"],
    ],
    changed,
  );
  const kinds = Object.entries(DRUMS).map(([name, { many }]) => [name, many]);
  const filter = menu("Show", [["", "All sounds"], ...kinds], changed);
  const legend = el("div", { class: "legend" });
  let painted = [];

  function key() {
    if (colouring.value === "drum") {
      const dot = (rgb) => el("i", { class: "dot", style: { background: `rgb(${rgb})` } });
      return Object.values(DRUMS).flatMap(({ one, rgb }) => [dot(rgb), one]);
    }
    const background = `linear-gradient(90deg, ${RAMP.map((rgb) => `rgb(${rgb})`)})`;
    return ["dark", el("i", { style: { background } }), "bright"];
  }

  return {
    element: el("span", { class: "row" }, colouring, filter),
    legend,
    /**
     * Gives the sounds their colours and says which are shown. Returns whether anything has changed.
     * @param {Sounds} sounds
     */
    paint(sounds) {
      const wanted = [sounds, colouring.value, filter.value];
      if (wanted.every((value, index) => value === painted[index])) return false;
      painted = wanted;
      sounds.colours = colouring.value === "drum" ? drumColours(sounds) : sounds.toneColours;
      sounds.shown = filter.value
        ? Uint8Array.from(sounds.starts.keys(), (unit) => +sounds.holds(unit, filter.value))
        : null;
      legend.replaceChildren(...key());
      return true;
    },
  };
}
