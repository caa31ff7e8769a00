// The results: each at its distance along a ruler, and as a card, nearest first.
import { button, el } from "../dom.js";
import { playhead } from "../waveform.js";
import { changes, markedGrid } from "./grid.js";

/** @import { Grids, Item } from "../wire.js" */
/** @import { Page } from "./grid.js" */

const TICKS = 5;
const MARK_SHARE = 0.028; // of the ruler's length: marks nearer than this are stacked
const TALLEST_STACK = 3;

const percent = (share) => `${Math.round(100 * share)}%`;

/** @param {{ play(clip: Item): void, star(clip: Item): void }} on */
export function resultCards(on) {
  const ruler = el("div", { class: "ruler" }),
    cards = el("div", { class: "cards" });
  let heads = new Map();

  function card({ clip, pattern, grid }, number, grids, liked, measured) {
    const { added, removed } = changes(grids, pattern),
      head = playhead();
    heads.set(clip.id, head);
    return el(
      "article",
      { class: "card", "data-clip": clip.id },
      el(
        "div",
        { class: "row" },
        el("b", {}, number),
        measured
          ? [
              el("span", {}, `${percent(pattern.distance)} away`),
              el("span", { class: "added" }, `+${added}`),
              el("span", { class: "removed" }, `−${removed}`),
            ]
          : el("span", { class: "name" }, clip.name),
        button(liked ? "★" : "☆", () => on.star(clip), {
          class: "quiet last star",
          "aria-pressed": liked,
          "aria-label": `Favourite ${number}`,
        }),
      ),
      el(
        "button",
        { class: "grid", "aria-label": `Play ${number}`, title: clip.name, onclick: () => on.play(clip) },
        grid,
        head.element,
      ),
    );
  }

  function marks(placed, reach, isLiked) {
    let column = -Infinity,
      height = 0;
    return placed.map(({ clip, pattern }, index) => {
      const share = pattern.distance / reach;
      [column, height] = share - column < MARK_SHARE ? [column, height + 1] : [share, 0];
      return button(index + 1, () => on.play(clip), {
        class: isLiked(clip) ? "mark liked" : "mark",
        tabindex: -1,
        "data-clip": clip.id,
        "aria-hidden": true,
        style: {
          left: `${100 * column}%`,
          "--row": height % TALLEST_STACK,
          "--column": Math.floor(height / TALLEST_STACK),
        },
      });
    });
  }

  return {
    element: el("div", { class: "board" }, ruler, cards),
    /**
     * Returns the clips in the order shown.
     * @param {Grids} grids
     * @param {Page} page
     * @param {Item[]} clips
     * @param {(clip: Item) => boolean} isLiked
     */
    show(grids, page, clips, isLiked) {
      const placed = clips.map((clip, index) => ({
        clip,
        pattern: grids.patterns[index + 1],
        grid: markedGrid(page, page.patterns[index + 1]),
      }));
      placed.sort((one, other) => one.pattern.distance - other.pattern.distance);
      const reach = Math.max(1, Math.ceil((placed.at(-1)?.pattern.distance ?? 0) / 0.25 + 0.01)) * 0.25;
      const ticks = Array.from({ length: TICKS + 1 }, (_, tick) =>
        el(
          "small",
          { style: { left: percent(tick / TICKS) } },
          tick ? percent((reach * tick) / TICKS) : "source",
        ),
      );
      const focused = cards.contains(document.activeElement) && document.activeElement.ariaLabel;
      const measured = placed.some(({ pattern }) => pattern.distance > 0);
      ruler.hidden = !measured;
      heads = new Map();
      ruler.replaceChildren(...ticks, ...marks(placed, reach, isLiked));
      cards.replaceChildren(
        ...placed.map((each, index) => card(each, index + 1, grids, isLiked(each.clip), measured)),
      );
      [...cards.querySelectorAll("button")].find((each) => each.ariaLabel === focused)?.focus();
      return placed.map(({ clip }) => clip);
    },
    /**
     * @param {Item} clip
     * @param {number | null} share
     */
    move(clip, share) {
      for (const [id, head] of heads) head.move(id === clip.id ? share : null);
    },
  };
}
