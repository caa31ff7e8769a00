// The map as a control: hovering, zooming, dragging steps, and the same by keyboard.
import { el, follow, svg, within } from "../dom.js";
import { context } from "../player.js";
import { Cloud } from "./cloud.js";
import { pathShapes } from "./path.js";

/** @import { StepEditor } from "./editor.js" */
/** @import { Scene } from "./path.js" */
/** @import { Sounds } from "./sounds.js" */

const HOVER_PIXELS = 24;
const DRAG_PIXELS = 4;
const HEADINGS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export class SoundMap {
  auditions = true;
  cursor = null; // the sound under the pointer or the arrow keys
  /** @type {Scene | null} */
  #scene = null;
  #dragged = null;
  #pressed = false;
  #filled = false; // by the last click, which is then no half of a double click
  #stale = null;

  /**
   * @param {StepEditor} on
   * @param {HTMLElement} corner
   * @param {HTMLElement} legend
   */
  constructor(on, corner, legend) {
    this.on = on;
    this.cloud = new Cloud(el("canvas"));
    this.path = svg("g");
    this.ring = svg("circle", { class: "cursor", r: 0 });
    this.label = el("div", { class: "hovered", "aria-live": "polite" });
    this.surface = el(
      "div",
      {
        class: "surface",
        tabindex: 0,
        role: "application",
        "aria-label": "Map of sounds. Arrow keys move from sound to sound, and Enter places one.",
        onpointermove: (event) => this.#hover(event),
        onpointerleave: () => this.#pressed || this.#point(null),
        onpointerdown: (event) => this.#press(event),
        ondblclick: () => this.cursor !== null && !this.#filled && on.place(this.cursor),
        onkeydown: (event) => this.#key(event),
      },
      this.cloud.canvas,
      svg("svg", {}, this.path, this.ring),
    );
    this.surface.addEventListener(
      "wheel",
      (event) => {
        event.preventDefault();
        this.cloud.zoomAbout(
          ...within(this.surface, event),
          Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)),
        );
        this.#redraw(true);
      },
      { passive: false },
    );
    this.element = el("div", { class: "map" }, this.surface, corner, this.label, legend);
    new ResizeObserver(() => this.#redraw(true)).observe(this.surface);
  }

  /** @param {Float32Array[]} axes */
  lay(axes) {
    this.cloud.show(axes);
    this.#point(null);
    this.#redraw(true);
  }

  /** @param {Sounds} sounds */
  paint({ colours, shown }) {
    this.cloud.paint(colours, shown);
    this.#redraw(true);
  }

  /** @param {Scene} scene */
  show(scene) {
    this.#scene = scene;
    this.#drawPath();
  }

  /** @param {number | null} unit */
  light(unit) {
    for (const marker of this.path.querySelectorAll(".marker"))
      marker.classList.toggle("sounding", +marker.getAttribute("data-unit") === unit);
  }

  /**
   * Carries steps from a press anywhere to the sound that they are let go on. A press that stays is `clicked`.
   * @param {PointerEvent} press
   * @param {number[]} steps
   */
  drag(press, steps, clicked = () => {}) {
    this.#pressed = true;
    follow(
      (event) => {
        if (
          !this.#dragged &&
          Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) < DRAG_PIXELS
        )
          return;
        const [x, y] = within(this.surface, event);
        const over = x >= 0 && y >= 0 && x <= this.surface.clientWidth && y <= this.surface.clientHeight;
        this.#dragged = steps;
        this.#point(over ? this.cloud.nearest(x, y) : null, this.auditions);
        this.#redraw(false);
      },
      (release) => {
        const carried = this.#dragged;
        [this.#dragged, this.#pressed] = [null, false];
        if (release && !carried) clicked();
        else if (release && this.cursor !== null) this.on.move(steps, this.cursor);
        else this.#redraw(false);
      },
    );
  }

  #press(event) {
    if (event.button) return;
    const marker = event.target.closest(".marker");
    if (marker) {
      const step = +marker.dataset.step;
      this.#point(+marker.dataset.unit);
      const filling = this.#scene.steps[this.#scene.selected].unit === null;
      if (!filling) this.on.select(step);
      this.drag(event, event.altKey ? [step] : this.on.sharing(step), () => {
        this.#filled = this.on.pick(this.cursor);
      });
      return;
    }
    let last = event,
      travelled = 0;
    this.#pressed = true;
    follow(
      (next) => {
        travelled += Math.hypot(next.clientX - last.clientX, next.clientY - last.clientY);
        if (travelled >= DRAG_PIXELS) {
          this.cloud.pan(next.clientX - last.clientX, next.clientY - last.clientY);
          this.#redraw(true);
        }
        last = next;
      },
      (release) => {
        this.#pressed = false;
        if (!release || travelled >= DRAG_PIXELS) return;
        this.#point(this.cloud.nearest(...within(this.surface, release), HOVER_PIXELS));
        if (this.cursor !== null) this.#filled = this.on.pick(this.cursor);
      },
    );
  }

  #hover(event) {
    if (this.#pressed) return;
    const marker = event.target.closest(".marker");
    this.#point(
      marker ? +marker.dataset.unit : this.cloud.nearest(...within(this.surface, event), HOVER_PIXELS),
      this.auditions,
    );
  }

  #key(event) {
    const { cloud, surface } = this;
    /** @type {[number, number]} */
    const centre = [surface.clientWidth / 2, surface.clientHeight / 2];
    const start = this.cursor ?? this.#scene.steps[this.#scene.selected]?.unit ?? null;
    const from = start === null ? centre : cloud.position(start);
    if (event.ctrlKey || event.metaKey) return;
    if (event.key in HEADINGS) {
      this.#point(
        cloud.nearest(...from, Infinity, HEADINGS[event.key]) ?? start ?? cloud.nearest(...from),
        true,
      );
      const [x, y] = this.cursor === null ? centre : cloud.position(this.cursor);
      if (Math.abs(x - centre[0]) > centre[0] || Math.abs(y - centre[1]) > centre[1])
        cloud.pan(centre[0] - x, centre[1] - y);
    } else if (event.key === "Enter" && this.cursor !== null) this.on.place(this.cursor);
    else if (["+", "=", "-"].includes(event.key)) cloud.zoomAbout(...from, event.key === "-" ? 2 / 3 : 1.5);
    else if (event.key === "0") cloud.reset();
    else return;
    event.preventDefault();
    this.#redraw(true);
  }

  #point(unit, audition = false) {
    if (unit === this.cursor) return;
    this.cursor = unit;
    const muted = audition && context.state !== "running";
    this.label.textContent =
      unit === null ? "" : this.#scene.sounds.name(unit) + (muted ? " (click to turn the sound on)" : "");
    if (unit !== null && audition && !muted) this.#scene.sounds.audition(unit);
    this.#drawRing();
  }

  // At most once a frame, however many events ask.
  #redraw(withPoints) {
    if (!this.#stale) {
      requestAnimationFrame(() => {
        if (this.#stale.withPoints) this.cloud.draw();
        this.#stale = null;
        this.#drawPath();
      });
    }
    this.#stale = { withPoints: withPoints || this.#stale?.withPoints };
  }

  #drawPath() {
    if (!this.#scene) return;
    const carried = new Set(this.cursor === null ? [] : this.#dragged);
    const steps = carried.size
      ? this.#scene.steps.map((step, number) => (carried.has(number) ? { ...step, unit: this.cursor } : step))
      : this.#scene.steps;
    this.path.replaceChildren(...pathShapes({ ...this.#scene, steps }, (unit) => this.cloud.position(unit)));
    this.#drawRing();
  }

  #drawRing() {
    const [cx, cy] = this.cursor === null ? [0, 0] : this.cloud.position(this.cursor);
    for (const [name, value] of Object.entries({ cx, cy, r: this.cursor === null ? 0 : 10 }))
      this.ring.setAttribute(name, String(value));
  }
}
