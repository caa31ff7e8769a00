// The pad that leads between examples, and the picture of an object's modes.
import { clamp, colour, el, follow, picture, within } from "../dom.js";

/** @import { Example, Facts } from "../wire.js" */

const INSET = 0.09; // of the pad, so that examples in its corners have room for their names
const NUDGES = { ArrowLeft: [-0.05, 0], ArrowRight: [0.05, 0], ArrowUp: [0, 0.05], ArrowDown: [0, -0.05] };
const LOWEST_HZ = 40,
  HIGHEST_HZ = 16_000,
  RANGE_DB = 50,
  LONGEST_SECONDS = 20,
  SHORTEST_SECONDS = 0.02;

/**
 * `moved` gets { x, y }, each from 0 to 1.
 * @param {(point: { x: number, y: number }) => void} moved
 */
export function pad(moved) {
  let point = [0, 0];
  /** @param {number[]} shares */
  const place = ([x, y]) => ({
    left: `${100 * (INSET + x * (1 - 2 * INSET))}%`,
    bottom: `${100 * (INSET + y * (1 - 2 * INSET))}%`,
  });
  const move = (next) => {
    const [x, y] = next.map((share) => +clamp(share, 0, 1).toFixed(3));
    moved({ x, y });
  };
  function drag(event) {
    const [x, y] = within(element, event);
    move(
      [x / element.clientWidth, 1 - y / element.clientHeight].map(
        (share) => (share - INSET) / (1 - 2 * INSET),
      ),
    );
  }
  const puck = el("i"),
    names = el("div");
  const element = el(
    "div",
    {
      class: "pad",
      tabindex: 0,
      role: "application",
      "aria-label": "Pad. Arrow keys move between the examples.",
      onpointerdown(event) {
        drag(event);
        follow(drag);
      },
      onkeydown(event) {
        if (!(event.key in NUDGES)) return;
        event.preventDefault();
        move(point.map((share, axis) => share + NUDGES[event.key][axis]));
      },
    },
    names,
    puck,
  );
  return {
    element,
    /** @param {Example[]} examples */
    list: (examples) =>
      names.replaceChildren(
        ...examples
          .filter((each) => each.point.length)
          .map((each) => el("span", { style: place(each.point) }, each.name)),
      ),
    show(x, y) {
      point = [+x || 0, +y || 0];
      Object.assign(puck.style, place(point));
    },
  };
}

// Each mode stands at its frequency: taller if it rings longer, and brighter if it is louder.
export function spectrum() {
  let modes = null;
  const { element, redraw } = picture(
    { class: "spectrum", role: "img", "aria-label": "The object's modes" },
    (context, width, height) => {
      const share = (value, low, high) => clamp(Math.log(value / low) / Math.log(high / low), 0, 1);
      const x = (hertz) => 50 + (width - 70) * share(hertz, LOWEST_HZ, HIGHEST_HZ),
        floor = height - 26;
      const y = (seconds) => floor - (floor - 20) * share(seconds, SHORTEST_SECONDS, LONGEST_SECONDS);
      for (const hertz of [100, 1000, 10_000]) {
        context.fillStyle = colour("dim");
        context.fillText(hertz < 1000 ? `${hertz} Hz` : `${hertz / 1000} kHz`, x(hertz) - 16, height - 8);
      }
      for (const seconds of [0.1, 1, 10]) {
        context.fillStyle = colour("cell-odd");
        context.fillRect(46, Math.round(y(seconds)), width - 60, 1);
        context.fillStyle = colour("dim");
        context.fillText(`${seconds} s`, 12, y(seconds) + 4);
      }
      context.fillStyle = colour("added");
      modes?.frequencies.forEach((hertz, mode) => {
        const loudness = clamp(
          1 + (20 * Math.log10(modes.gains[mode] / Math.max(...modes.gains))) / RANGE_DB,
          0,
          1,
        );
        const top = y(Math.log(1000) / modes.dampings[mode]);
        context.globalAlpha = 0.25 + 0.75 * loudness;
        context.fillRect(x(hertz) - 1, top, 2, floor - top);
        context.beginPath();
        context.arc(x(hertz), top, 2 + 4 * loudness ** 2, 0, 2 * Math.PI);
        context.fill();
      });
    },
  );
  return {
    element,
    /** @param {Facts} facts */
    show(facts) {
      modes = facts;
      redraw();
    },
  };
}
