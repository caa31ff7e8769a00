// The source's card: its lanes with their roles and locks, and its grid to edit.
import { button, el, menu, toggle } from "../dom.js";
import { pager } from "../pager.js";
import { playhead } from "../waveform.js";
import { editableGrid } from "./grid.js";

/** @import { Item } from "../wire.js" */
/** @import { Page } from "./grid.js" */

const PITCHES = {
  kick: 36,
  snare: 38,
  rim: 37,
  clap: 39,
  "hat closed": 42,
  "hat open": 46,
  "tom low": 43,
  "tom high": 48,
  crash: 49,
  ride: 51,
};

/**
 * @param {object} on
 * @param {() => void} on.play
 * @param {(lane: string, step: number) => void} on.edit
 * @param {(lane: string) => void} on.addLane
 * @param {(bar: number) => void} on.turn
 * @param {() => string[]} on.locks
 * @param {(words: string[]) => void} on.lock
 * @param {(lane: string, role: string) => void} on.correct
 */
export function sourceCard(on) {
  const focus = { y: 0, step: 0 };
  const head = playhead();
  const pages = pager("bars", on.turn);
  const labels = el("div", { class: "labels" });
  const cells = el("div", { class: "scroller" });
  const lanes = Object.entries(PITCHES).map(([name, pitch]) => [pitch, name]);
  const adder = menu("Add a lane", [["", "Add a lane"], ...lanes], (pitch) => {
    adder.value = "";
    on.addLane(pitch);
  });
  const heading = el(
    "div",
    { class: "row" },
    el("b", {}, "Source"),
    button("Play source", on.play, { class: "quiet" }),
    el("span", { class: "row last" }, pages.element, adder),
  );
  const element = el(
    "article",
    { class: "card source" },
    heading,
    el("div", { class: "editor" }, labels, cells),
  );

  function label({ address, name, role }, roles) {
    const isOwn = (word) => [address, name, role].includes(word);
    const lock = (locked) =>
      on.lock(
        on
          .locks()
          .filter((word) => !isOwn(word))
          .concat(locked ? address : []),
      );
    const attributes = { class: "quiet", "aria-label": `Lock ${name}` };
    const roleMenu = menu(
      `Role of ${name}`,
      roles.map((each) => [each, each.replace("_", " ")]),
      (chosen) => on.correct(address, chosen),
    );
    roleMenu.value = role;
    return el(
      "div",
      { class: "row" },
      el("span", { class: "name", title: `${name} (${address})` }, name),
      roleMenu,
      toggle("Lock", on.locks().some(isOwn), lock, attributes),
    );
  }

  /**
   * @param {Item} source
   * @param {Page} page
   */
  function show(source, page) {
    const editing = cells.contains(document.activeElement);
    const grid = editableGrid(page, on.edit, focus);
    element.dataset.clip = source.id;
    pages.show(page.firstBar, page.bars, page.allBars);
    labels.replaceChildren(...grid.lanes.map((lane) => label(lane, page.roles)));
    cells.replaceChildren(grid.element);
    grid.element.append(head.element);
    if (editing) grid.entry.focus();
  }

  return { element, show, move: head.move };
}
