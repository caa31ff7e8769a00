// The engraved pages, with a patch behind each bar to mark it and to click on.
import { el, svg } from "../dom.js";

const PADDING = 260; // in the engraver's units, of which a staff is 720 high
const LEAST_WIDTH = 560; // pixels, below which notes are too small to read

/** @param {(bar: number) => void} clicked */
export function score(clicked) {
  const element = el("div", { class: "score", tabindex: 0, role: "img", "aria-label": "Score" });
  // A shadow root keeps the engraver's class names apart from ours. Inline styles are not allowed, so
  // the engraver's go into a sheet.
  const root = element.attachShadow({ mode: "open" }),
    paper = el("div"),
    sheet = new CSSStyleSheet();
  root.append(el("link", { rel: "stylesheet", href: "/static/style/score.css" }), paper);
  root.adoptedStyleSheets.push(sheet);
  let patches = new Map(),
    lit = null,
    doubts = [];

  /** @returns {[number, SVGElement]} */
  function patch(measure) {
    const number = +measure.id.slice("bar-".length);
    const lines = [...measure.querySelectorAll(".staff > path")].map((line) => line.getBBox());
    const top = lines[0].y - PADDING,
      { x, width } = lines[0];
    const rect = svg("rect", {
      class: "patch",
      x,
      y: top,
      width,
      height: lines.at(-1).y + PADDING - top,
      rx: 80,
    });
    rect.classList.toggle("doubtful", doubts.includes(number));
    measure.prepend(rect);
    measure.addEventListener("click", () => clicked(number));
    return [number, rect];
  }

  // Bars can be measured only while they are on the screen.
  function measure() {
    if (!element.clientWidth) return;
    if (!patches.size) patches = new Map([...paper.querySelectorAll("[id^=bar-]")].map(patch));
    showAllParts();
  }

  // The pages of a band are made narrower, until its first line fits in the view.
  function showAllParts() {
    const [page, system] = ["svg", ".system"].map((each) =>
      paper.querySelector(each)?.getBoundingClientRect(),
    );
    if (!system?.height) return;
    const fitting = (page.width * (element.clientHeight - 24)) / (system.bottom - page.top);
    Object.assign(paper.style, { maxWidth: `${Math.max(LEAST_WIDTH, fitting)}px`, margin: "auto" });
  }
  new ResizeObserver(measure).observe(element);

  return {
    element,
    /**
     * @param {string[] | undefined} pages
     * @param {number[]} doubtful
     */
    show(pages, doubtful) {
      const rules = [];
      paper.replaceChildren(
        ...(pages ?? []).map((page) => {
          const bare = page.replace(/<style[^>]*>(.*?)<\/style>/gs, (_, css) => {
            rules.push(css);
            return "";
          });
          return new DOMParser().parseFromString(bare, "image/svg+xml").documentElement;
        }),
      );
      if (!pages) paper.append(el("p", {}, "The score could not be engraved. The MIDI is whole."));
      sheet.replaceSync(rules.join("\n"));
      [patches, doubts, lit] = [new Map(), doubtful, null];
      measure();
    },
    /** @param {number | null} number */
    light(number) {
      if (patches.get(number) === lit) return;
      lit?.classList.remove("lit");
      lit = patches.get(number);
      lit?.classList.add("lit");
      lit?.scrollIntoView({ block: "nearest" });
    },
  };
}
