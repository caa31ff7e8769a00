// The 16 by 16 drawing: shades from 0 to 1, row by row from the top left.
import { UserError } from "../api.js";
import { clamp, colour, follow, picture, within } from "../dom.js";

const SIDE = 16;
const MOVES = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export const blankDrawing = () => Array(SIDE * SIDE).fill(0);

function paint(context, drawing, size, gap) {
  const cell = size / SIDE,
    [paper, ink] = ["cell", "accent"].map(colour);
  drawing.forEach((shade, index) => {
    for (const [fill, alpha] of [
      [paper, gap ? 1 : 0],
      [ink, shade],
    ]) {
      Object.assign(context, { fillStyle: fill, globalAlpha: alpha });
      context.fillRect((index % SIDE) * cell, Math.floor(index / SIDE) * cell, cell - gap, cell - gap);
    }
  });
  context.globalAlpha = 1;
}

/** @param {number[]} drawing */
export const thumbnail = (drawing) =>
  picture({ "aria-hidden": true }, (context, size) => paint(context, drawing, size, 0)).element;

/**
 * Dark is ink, and what is transparent is paper.
 * @param {File} file
 * @returns {Promise<number[]>}
 */
export async function drawingOf(file) {
  const image = await createImageBitmap(file, {
    resizeWidth: SIDE,
    resizeHeight: SIDE,
    resizeQuality: "high",
  }).catch(() => {
    throw new UserError(`${file.name} is damaged, or is not a picture.`);
  });
  const context = new OffscreenCanvas(SIDE, SIDE).getContext("2d");
  context.fillStyle = "white";
  context.fillRect(0, 0, SIDE, SIDE);
  context.drawImage(image, 0, 0);
  const { data } = context.getImageData(0, 0, SIDE, SIDE);
  return blankDrawing().map((_, at) =>
    clamp(
      +(1 - (0.299 * data[4 * at] + 0.587 * data[4 * at + 1] + 0.114 * data[4 * at + 2]) / 255).toFixed(3),
      0,
      1,
    ),
  );
}

/**
 * A stroke that starts on ink rubs out. `changed` is called for every cell that it changes.
 * @param {() => void} changed
 */
export function sketch(changed) {
  let drawing = blankDrawing(),
    cursor = [SIDE / 2, SIDE / 2];
  const indexOf = ([x, y]) => y * SIDE + x;
  const cellOf = (event) =>
    within(element, event).map((pixels) =>
      clamp(Math.floor((SIDE * pixels) / element.clientWidth), 0, SIDE - 1),
    );

  function stroke(from, to, shade) {
    const steps = Math.max(1, ...to.map((end, axis) => Math.abs(end - from[axis]))),
      before = drawing;
    for (let step = 0; step <= steps; step++) {
      const index = indexOf(
        from.map((start, axis) => Math.round(start + ((to[axis] - start) * step) / steps)),
      );
      if (drawing[index] !== shade) drawing = drawing.with(index, shade);
    }
    cursor = to;
    redraw();
    if (drawing !== before) changed();
  }
  const opposite = (cell) => (drawing[indexOf(cell)] > 0.5 ? 0 : 1);

  const { element, redraw } = picture(
    {
      class: "sketch",
      tabindex: 0,
      role: "application",
      "aria-label": "Drawing. Arrow keys move, and Enter inks or rubs out.",
      onpointerdown(event) {
        const shade = opposite(cellOf(event));
        stroke(cellOf(event), cellOf(event), shade);
        follow((next) => stroke(cursor, cellOf(next), shade));
      },
      onkeydown(event) {
        if (event.key === "Enter") stroke(cursor, cursor, opposite(cursor));
        if (!(event.key in MOVES)) return;
        event.preventDefault();
        cursor = cursor.map((at, axis) => clamp(at + MOVES[event.key][axis], 0, SIDE - 1));
        redraw();
      },
      onfocus: () => redraw(),
      onblur: () => redraw(),
    },
    (context, size) => {
      paint(context, drawing, size, 2);
      context.strokeStyle = colour("text");
      const cell = size / SIDE;
      if (element.matches(":focus-visible"))
        context.strokeRect(cursor[0] * cell, cursor[1] * cell, cell - 2, cell - 2);
    },
  );

  return {
    element,
    get drawing() {
      return drawing;
    },
    set drawing(next) {
      drawing = next;
      redraw();
    },
  };
}
