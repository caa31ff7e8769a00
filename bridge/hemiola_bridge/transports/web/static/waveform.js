// A sound's outline with a playhead.
import { el, picture } from "./dom.js";

export function playhead() {
  const element = el("div", { class: "playhead", hidden: true });
  /** @param {number | null} share */
  function move(share) {
    element.hidden = share === null || share < 0 || share > 1;
    element.style.left = `${100 * share}%`;
  }
  return { element, move };
}

export function waveform() {
  let shown = null;
  const head = playhead();
  const canvas = picture({}, (context, width, height) => {
    if (!shown) return;
    const { buffer, from, to, tint } = shown,
      plain = getComputedStyle(canvas.element).getPropertyValue("--wave");
    const channels = Array.from({ length: buffer.numberOfChannels }, (_, number) =>
      buffer.getChannelData(number),
    );
    const secondAt = (x) => from + ((to - from) * x) / width,
      frameAt = (x) => Math.floor(secondAt(x) * buffer.sampleRate);
    for (let x = 0; x < width && frameAt(x) < buffer.length; x++) {
      let low = 0,
        high = 0;
      for (const samples of channels) {
        for (
          let frame = frameAt(x), end = Math.min(frameAt(x + 1) + 1, buffer.length);
          frame < end;
          frame++
        ) {
          low = Math.min(low, samples[frame]);
          high = Math.max(high, samples[frame]);
        }
      }
      context.fillStyle = tint?.(secondAt(x + 1)) ?? plain;
      context.fillRect(x, height * (0.5 - 0.47 * high), 1, Math.max(1, 0.47 * height * (high - low)));
    }
  });
  return {
    element: el("div", { class: "waveform" }, canvas.element, head.element),
    /**
     * Shows the seconds `from` to `to`. `tint` gives the colour at a second.
     * @param {AudioBuffer | undefined} buffer
     * @param {{ from?: number, to?: number, tint?: (seconds: number) => string }} view
     */
    show(buffer, { from = 0, to = buffer?.duration, tint } = {}) {
      shown = buffer && { buffer, from, to, tint };
      canvas.redraw();
    },
    move: (seconds) =>
      head.move(seconds === null || !shown ? null : (seconds - shown.from) / (shown.to - shown.from)),
  };
}
