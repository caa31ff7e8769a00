// What is drawn over the map: the loop as a numbered path, and the banned sounds.
import { svg } from "../dom.js";

/** @import { Step } from "../wire.js" */
/** @import { Sounds } from "./sounds.js" */

/**
 * `numbers` are the steps in view.
 * @typedef {{ sounds: Sounds, steps: Step[], numbers: number[], bans: number[], selected: number }} Scene
 */

const LISTED_STEPS = 4;
const BEND = 0.12; // so that the ways there and back are two lines

// The numbers, from 0, of the `numbers` that play each unit.
function stepsByUnit(steps, numbers) {
  const groups = new Map();
  for (const number of numbers) {
    const { unit } = steps[number];
    if (unit !== null) groups.set(unit, [...(groups.get(unit) ?? []), number]);
  }
  return groups;
}

function arc([x1, y1], [x2, y2]) {
  return `M${x1} ${y1}Q${(x1 + x2) / 2 - BEND * (y2 - y1)} ${(y1 + y2) / 2 + BEND * (x2 - x1)} ${x2} ${y2}`;
}

function marker(unit, numbers, [x, y], { steps, selected, sounds }) {
  const first = numbers.includes(selected) ? selected : numbers[0];
  const named = numbers.length > LISTED_STEPS ? numbers.slice(0, LISTED_STEPS - 1) : numbers;
  const listed = named.map((number) => number + 1).join(" · ") + (named === numbers ? "" : " …");
  const width = Math.max(22, 14 + 4.8 * listed.length);
  const flags = [
    numbers.includes(selected) && "selected",
    numbers.some((number) => steps[number].pinned) && "pinned",
  ];
  return svg(
    "g",
    {
      class: ["marker", ...flags.filter(Boolean)].join(" "),
      "data-unit": unit,
      "data-step": first,
      transform: `translate(${x} ${y})`,
      style: { "--sound": sounds.colour(unit) },
    },
    svg("rect", { x: -width / 2, y: -11, width, height: 22, rx: 11 }),
    svg("text", { y: 4 }, listed),
  );
}

/**
 * `position` gives a unit's place on the screen.
 * @param {Scene} scene
 * @param {(unit: number) => [number, number]} position
 */
export function pathShapes(scene, position) {
  const { steps, numbers, bans, selected } = scene;
  const sounding = numbers.filter((number) => steps[number].unit !== null);
  const legs = sounding.slice(1).map((number, index) => {
    const from = sounding[index],
      near = selected === from || selected === number;
    return svg("path", {
      class: near ? "leg near" : "leg",
      d: arc(position(steps[from].unit), position(steps[number].unit)),
    });
  });
  const layers = [...new Set(sounding.map((number) => steps[number].layer?.unit))]
    .filter((unit) => unit != null)
    .map(position);
  const markers = [...stepsByUnit(steps, numbers)].map(([unit, shared]) =>
    marker(unit, shared, position(unit), scene),
  );
  return [
    ...legs,
    ...layers.map(([cx, cy]) => svg("circle", { class: "layer", cx, cy, r: 8 })),
    ...bans
      .map(position)
      .map(([x, y]) => svg("path", { class: "banned", d: `M${x - 5} ${y - 5}l10 10m0 -10l-10 10` })),
    ...markers.sort(
      (one, other) => +one.classList.contains("selected") - +other.classList.contains("selected"),
    ),
  ];
}
