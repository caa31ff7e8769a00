// Buttons that turn the pages of something too long to show whole.
import { button, el } from "./dom.js";

/**
 * `turn` gets the number, from 0, of an item on the page before or after.
 * @param {string} noun
 * @param {(item: number) => unknown} turn
 */
export function pager(noun, turn) {
  let first = 0,
    after = 0;
  const earlier = button("‹", () => turn(first - 1), { class: "quiet", "aria-label": `Earlier ${noun}` });
  const later = button("›", () => turn(after), { class: "quiet", "aria-label": `Later ${noun}` });
  const range = el("span"),
    element = el("span", { class: "row pager", hidden: true }, earlier, range, later);
  return {
    element,
    /** @type {(from: number, count: number, total: number) => void} */
    show(from, count, total) {
      [first, after] = [from, Math.min(from + count, total)];
      [earlier.disabled, later.disabled] = [first === 0, after === total];
      element.hidden = earlier.disabled && later.disabled;
      range.textContent = `${noun} ${first + 1}–${after} of ${total}`;
    },
  };
}
