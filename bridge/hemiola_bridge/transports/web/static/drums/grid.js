// A pattern as a step grid. `shape` is the answer of studio_grids, whose first pattern is the source.
import { clamp, colour, el, picture } from "../dom.js";

const STEPS_IN_VIEW = 64;

// Kicks at the bottom, as in a Drum Rack.
const rowsDown = (shape) => [...shape.lanes.keys()].reverse();
const strength = (velocity) => 0.35 + (0.65 * velocity) / 127;
const onOddPulse = (shape, step) => Math.floor((step % shape.bar_steps) / shape.pulse_steps) % 2 === 1;

// The same, cut down to a page of whole bars: the page that holds `bar`.
export function pageOf(shape, bar) {
  const bars = Math.max(1, Math.floor(STEPS_IN_VIEW / shape.bar_steps)),
    allBars = Math.ceil(shape.steps / shape.bar_steps);
  const firstBar = bars * Math.floor(Math.min(bar, allBars - 1) / bars),
    first = firstBar * shape.bar_steps;
  const steps = Math.min(bars * shape.bar_steps, shape.steps - first);
  const patterns = shape.patterns.map(({ cells }) => ({
    cells: cells.map((row) => row.slice(first, first + steps)),
  }));
  return { ...shape, steps, patterns, first, firstBar, bars, allBars };
}

export function changes(shape, { cells }) {
  const source = shape.patterns[0].cells.flat(),
    flat = cells.flat();
  const count = (one, other) => one.filter((velocity, index) => velocity && !other[index]).length;
  return { added: count(flat, source), removed: count(source, flat) };
}

// A page of the source, to edit. It is one tab stop, within which the arrow keys move.
export function editableGrid(shape, toggle, focus) {
  const rows = rowsDown(shape),
    { cells } = shape.patterns[0];
  const table = rows.map((row, y) =>
    cells[row].map((velocity, step) =>
      el("button", {
        class: onOddPulse(shape, step) ? "odd" : "",
        tabindex: -1,
        style: { "--strength": strength(velocity) },
        "data-bar": step > 0 && step % shape.bar_steps === 0,
        "aria-label": `${shape.lanes[row].name}, step ${shape.first + step + 1}`,
        "aria-pressed": velocity > 0,
        onclick: () => toggle(shape.lanes[row].pitch, shape.first + step),
        onfocus: () => Object.assign(focus, { y, step }),
      }),
    ),
  );
  const cellAt = (y, step) => table[clamp(y, 0, rows.length - 1)][clamp(step, 0, shape.steps - 1)];
  const entry = cellAt(focus.y, focus.step);
  entry.tabIndex = 0;
  const element = el(
    "div",
    {
      class: "cells",
      style: { "--steps": shape.steps },
      onkeydown(event) {
        const move = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] }[
          event.key
        ];
        if (!move) return;
        event.preventDefault();
        cellAt(focus.y + move[0], focus.step + move[1]).focus();
      },
    },
    table.flat(),
  );
  return { element, entry, lanes: rows.map((row) => shape.lanes[row]) };
}

// A page of a result, with its new hits in colour and its lost ones in outline.
export function markedGrid(shape, { cells }) {
  const rows = rowsDown(shape),
    source = shape.patterns[0].cells;
  return picture(
    { "aria-hidden": true, style: { height: `${Math.min(140, 15 * rows.length)}px` } },
    (context, width, height) => {
      const across = width / shape.steps,
        down = height / rows.length,
        gap = across > 5 ? 2 : 0;
      const inks = Object.fromEntries(
        ["cell", "cell-odd", "wave", "added", "removed"].map((name) => [name, colour(name)]),
      );
      rows.forEach((row, y) =>
        cells[row].forEach((velocity, step) => {
          const box = [step * across, y * down, across - gap, down - 2],
            was = source[row][step] > 0;
          context.globalAlpha = velocity ? Math.max(strength(velocity), was ? 0 : 0.8) : 1;
          context.fillStyle =
            inks[velocity ? (was ? "wave" : "added") : onOddPulse(shape, step) ? "cell-odd" : "cell"];
          context.fillRect(...box);
          if (was && !velocity) {
            context.strokeStyle = inks.removed;
            context.strokeRect(box[0] + 0.5, box[1] + 0.5, box[2] - 1, box[3] - 1);
          }
        }),
      );
    },
  ).element;
}
