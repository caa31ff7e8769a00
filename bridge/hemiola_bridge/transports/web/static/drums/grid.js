// A pattern as a step grid.
import { clamp, colour, el, picture } from "../dom.js";

/** @import { Grids } from "../wire.js" */

/**
 * Some whole bars of the grids. `first` is the first step in view.
 * @typedef {Grids & { first: number, firstBar: number, bars: number, allBars: number }} Page
 */

const STEPS_IN_VIEW = 64;

// Kicks at the bottom, as in a Drum Rack.
const rowsDown = (grids) => [...grids.lanes.keys()].reverse();
const strength = (velocity) => 0.35 + (0.65 * velocity) / 127;
const stepInBar = (grids, step) => step - grids.bar_starts.findLast((start) => start <= step);
const onOddPulse = (grids, step) => Math.floor(stepInBar(grids, step) / grids.pulse_steps) % 2 === 1;

/**
 * The page of whole bars that holds `bar`.
 * @param {Grids} grids
 * @param {number} bar
 * @returns {Page}
 */
export function pageOf(grids, bar) {
  const bars = Math.max(1, Math.floor(STEPS_IN_VIEW / grids.bar_steps)),
    allBars = grids.bar_starts.length;
  const firstBar = bars * Math.floor(Math.min(bar, allBars - 1) / bars),
    first = grids.bar_starts[firstBar];
  const steps = (grids.bar_starts[firstBar + bars] ?? grids.steps) - first;
  const starts = grids.bar_starts.slice(firstBar, firstBar + bars).map((start) => start - first);
  const patterns = grids.patterns.map(({ cells }) => ({
    cells: cells.map((row) => row.slice(first, first + steps)),
  }));
  return { ...grids, steps, bar_starts: starts, patterns, first, firstBar, bars, allBars };
}

/**
 * @param {Grids} grids
 * @param {{ cells: number[][] }} pattern
 */
export function changes(grids, { cells }) {
  const source = grids.patterns[0].cells.flat(),
    flat = cells.flat();
  const count = (one, other) => one.filter((velocity, index) => velocity && !other[index]).length;
  return { added: count(flat, source), removed: count(source, flat) };
}

/**
 * A page of the source, to edit. It is one tab stop, within which the arrow keys move.
 * @param {Page} grids
 * @param {(lane: string, step: number) => void} toggle
 * @param {{ y: number, step: number }} focus
 */
export function editableGrid(grids, toggle, focus) {
  const rows = rowsDown(grids),
    { cells } = grids.patterns[0];
  const table = rows.map((row, y) =>
    cells[row].map((velocity, step) =>
      el("button", {
        class: onOddPulse(grids, step) ? "odd" : "",
        tabindex: -1,
        style: { "--strength": strength(velocity) },
        "data-bar": step > 0 && stepInBar(grids, step) === 0,
        "aria-label": `${grids.lanes[row].name}, step ${grids.first + step + 1}`,
        "aria-pressed": velocity > 0,
        onclick: () => toggle(grids.lanes[row].address, grids.first + step),
        onfocus: () => Object.assign(focus, { y, step }),
      }),
    ),
  );
  const cellAt = (y, step) => table[clamp(y, 0, rows.length - 1)][clamp(step, 0, grids.steps - 1)];
  const entry = cellAt(focus.y, focus.step);
  entry.tabIndex = 0;
  const element = el(
    "div",
    {
      class: "cells",
      style: { "--steps": grids.steps },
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
  return { element, entry, lanes: rows.map((row) => grids.lanes[row]) };
}

/**
 * A page of a result, with its new hits in colour and its lost ones in outline. All of a new pattern's are new.
 * @param {Page} grids
 * @param {{ cells: number[][] }} pattern
 */
export function markedGrid(grids, { cells }) {
  const rows = rowsDown(grids),
    source = grids.patterns[0].cells,
    isNew = !source.flat().some(Boolean);
  return picture(
    { "aria-hidden": true, style: { height: `${Math.min(140, 15 * rows.length)}px` } },
    (context, width, height) => {
      const across = width / grids.steps,
        down = height / rows.length,
        gap = across > 5 ? 2 : 0;
      const inks = Object.fromEntries(
        ["cell", "cell-odd", "wave", "added", "removed"].map((name) => [name, colour(name)]),
      );
      for (const [y, row] of rows.entries()) {
        for (const [step, velocity] of cells[row].entries()) {
          /** @type {[number, number, number, number]} */
          const box = [step * across, y * down, across - gap, down - 2];
          const was = source[row][step] > 0;
          context.globalAlpha = velocity ? Math.max(strength(velocity), was || isNew ? 0 : 0.8) : 1;
          context.fillStyle =
            inks[velocity ? (was ? "wave" : "added") : onOddPulse(grids, step) ? "cell-odd" : "cell"];
          context.fillRect(...box);
          if (was && !velocity) {
            context.strokeStyle = inks.removed;
            context.strokeRect(box[0] + 0.5, box[1] + 0.5, box[2] - 1, box[3] - 1);
          }
        }
      }
    },
  ).element;
}
