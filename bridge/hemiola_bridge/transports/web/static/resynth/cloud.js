// The points of the map, stamped straight into pixels. That needs no GPU, and is far quicker than a path each.
import { clamp } from "../dom.js";

const MARGIN = 44;
const MOST_ZOOM = 400;
const BACKGROUND = 0xff17130f; // the style sheet's --well, as ABGR

function normalised(values) {
  let low = Infinity,
    high = -Infinity;
  for (const value of values) {
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  return values.map((value) => (high > low ? (value - low) / (high - low) : 0.5));
}

// A soft disc as offsets into rows of `width` pixels, with a cover from 0 to 256 for each.
function stamp(radius, opacity, width) {
  const reach = Math.ceil(radius - 0.5),
    offsets = [],
    covers = [];
  for (let y = -reach; y <= reach; y++) {
    for (let x = -reach; x <= reach; x++) {
      const cover = clamp(radius + 0.5 - Math.hypot(x, y), 0, 1);
      if (cover > 0.1) {
        offsets.push(y * width + x);
        covers.push(256 * opacity * cover);
      }
    }
  }
  return { reach, offsets: Int32Array.from(offsets), covers: Int32Array.from(covers) };
}

export class Cloud {
  #xs = new Float32Array();
  #ys = new Float32Array();
  #colours = null;
  #shown = null;
  #image = null;

  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.canvas = canvas;
    this.reset();
  }

  /** @param {Float32Array[]} axes */
  show([xs, ys]) {
    [this.#xs, this.#ys] = [normalised(xs), normalised(ys)];
    this.reset();
  }

  /**
   * `colours` holds red, green and blue for each point. One with a 0 in `shown` is neither drawn nor found.
   * @param {Uint8ClampedArray} colours
   * @param {Uint8Array | null} shown
   */
  paint(colours, shown) {
    [this.#colours, this.#shown] = [colours, shown];
  }

  reset() {
    this.view = { zoom: 1, x: 0, y: 0 };
  }

  /** @type {(x: number, y: number) => void} */
  pan(x, y) {
    const { view, canvas } = this;
    view.x = clamp(view.x + x, canvas.clientWidth * (0.5 - view.zoom), canvas.clientWidth / 2);
    view.y = clamp(view.y + y, canvas.clientHeight * (0.5 - view.zoom), canvas.clientHeight / 2);
  }

  /** @type {(x: number, y: number, factor: number) => void} */
  zoomAbout(x, y, factor) {
    const { view } = this,
      zoom = clamp(view.zoom * factor, 1, MOST_ZOOM),
      growth = zoom / view.zoom;
    view.zoom = zoom;
    if (zoom === 1) this.reset();
    else this.pan((x - view.x) * (1 - growth), (y - view.y) * (1 - growth));
  }

  // The screen's x is left + across * x, and its y is bottom - up * y.
  get #transform() {
    const { zoom, x, y } = this.view,
      { clientWidth: width, clientHeight: height } = this.canvas;
    return {
      left: x + zoom * MARGIN,
      across: zoom * (width - 2 * MARGIN),
      bottom: y + zoom * (height - MARGIN),
      up: zoom * (height - 2 * MARGIN),
    };
  }

  /**
   * @param {number} unit
   * @returns {[number, number]}
   */
  position(unit) {
    const { left, across, bottom, up } = this.#transform;
    return [left + across * this.#xs[unit], bottom - up * this.#ys[unit]];
  }

  /**
   * The nearest point within `reach` pixels, or null. With a `heading`, only points that way count.
   * @param {number} x
   * @param {number} y
   * @param {number} reach
   * @param {number[] | null} heading
   */
  nearest(x, y, reach = Infinity, heading = null) {
    const { left, across, bottom, up } = this.#transform,
      xs = this.#xs,
      ys = this.#ys;
    let best = null,
      least = reach * reach;
    for (let unit = 0; unit < xs.length; unit++) {
      if (this.#shown?.[unit] === 0) continue;
      const dx = left + across * xs[unit] - x,
        dy = bottom - up * ys[unit] - y,
        squared = dx * dx + dy * dy;
      if (squared < least && (!heading || dx * heading[0] + dy * heading[1] > 0.5 * Math.sqrt(squared))) {
        best = unit;
        least = squared;
      }
    }
    return best;
  }

  draw() {
    const { canvas } = this,
      xs = this.#xs,
      ys = this.#ys,
      colours = this.#colours;
    const ratio = Math.min(devicePixelRatio, 2),
      { left, across, bottom, up } = this.#transform;
    const width = Math.round(canvas.clientWidth * ratio),
      height = Math.round(canvas.clientHeight * ratio);
    if (!width || !height) return;
    if (this.#image?.width !== width || this.#image.height !== height) {
      Object.assign(canvas, { width, height });
      this.#image = new ImageData(width, height);
    }
    // Dots shrink as they crowd, which also bounds the pixels to fill.
    const radius = clamp((135 * this.view.zoom ** 0.6) / Math.sqrt(xs.length), 0.8, 6.5);
    const { reach, offsets, covers } = stamp(radius * ratio, clamp(radius / 3, 0.55, 0.9), width);
    const pixels = new Int32Array(this.#image.data.buffer).fill(BACKGROUND);
    for (let unit = 0; unit < xs.length; unit++) {
      if (this.#shown?.[unit] === 0) continue;
      const x = Math.floor(ratio * (left + across * xs[unit])),
        y = Math.floor(ratio * (bottom - up * ys[unit]));
      if (!(x >= reach && y >= reach && x < width - reach && y < height - reach)) continue;
      // Red and blue are blended in one multiplication, with room between them to carry.
      const redBlue = colours[3 * unit] | (colours[3 * unit + 2] << 16),
        green = colours[3 * unit + 1] << 8,
        centre = y * width + x;
      for (let index = 0; index < offsets.length; index++) {
        const at = centre + offsets[index],
          under = pixels[at],
          cover = covers[index];
        pixels[at] =
          0xff000000 |
          (((Math.imul(redBlue, cover) + Math.imul(under & 0xff00ff, 256 - cover)) >>> 8) & 0xff00ff) |
          (((green * cover + (under & 0xff00) * (256 - cover)) >>> 8) & 0xff00);
      }
    }
    canvas.getContext("2d", { alpha: false }).putImageData(this.#image, 0, 0);
  }
}
