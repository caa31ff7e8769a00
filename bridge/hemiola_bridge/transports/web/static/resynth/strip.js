// The loop as a waveform, with a button for each step.
import { el } from "../dom.js";
import { pager } from "../pager.js";
import { waveform } from "../waveform.js";
import { stepAt } from "./loop.js";

/** @import { Loop } from "../wire.js" */
/** @import { Sounds } from "./sounds.js" */

/** @param {{ select(step: number): void, hear(step: number): void, drag(event: PointerEvent, step: number): void }} on */
export function strip(on) {
  const wave = waveform(),
    buttons = el("div", { class: "steps", role: "group", "aria-label": "Steps" });
  const pages = pager("steps", on.select);
  let drawn = [];

  buttons.addEventListener("keydown", (event) => {
    const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (move) on.hear(+(/** @type {HTMLElement} */ (event.target).dataset.step) + move);
  });

  /** @param {{ sounds: Sounds, loop: Loop, numbers: number[], selected: number, buffer?: AudioBuffer }} view */
  function show({ sounds, loop, numbers, selected, buffer }) {
    const { steps } = loop,
      after = numbers.at(-1) + 1;
    const from = numbers[0] ? steps[numbers[0]].time : 0,
      to = steps[after]?.time ?? loop.frames / loop.rate;
    const percent = (seconds) => `${(100 * seconds) / (to - from)}%`,
      focused = buttons.contains(document.activeElement);
    buttons.replaceChildren(
      ...numbers.map((number) => {
        const { time, unit, pinned } = steps[number],
          name = unit === null ? "empty" : sounds.name(unit);
        return el(
          "button",
          {
            class: pinned ? "pinned" : "",
            title: name,
            "data-step": number,
            tabindex: number === selected ? 0 : -1,
            "aria-label": `Step ${number + 1}: ${name}${pinned ? ", pinned" : ""}`,
            "aria-current": number === selected,
            style: {
              left: percent(time - from),
              width: percent((steps[number + 1]?.time ?? to) - time),
              "--sound": unit === null ? "" : sounds.colour(unit),
            },
            onpointerdown: (event) => {
              on.hear(number);
              on.drag(event, number);
            },
            onclick: (event) => event.detail || on.hear(number),
          },
          el("span", {}, number + 1),
        );
      }),
    );
    if (focused) [...buttons.querySelectorAll("button")].find((each) => each.ariaCurrent === "true").focus();
    pages.show(numbers[0], numbers.length, steps.length);
    if ([buffer, from, sounds.colours].every((value, index) => value === drawn[index])) return;
    drawn = [buffer, from, sounds.colours];
    // A tail keeps its colour through the silent steps after it.
    const tints = [];
    for (const { unit } of steps) tints.push(unit === null ? tints.at(-1) : sounds.colour(unit));
    wave.show(buffer, { from, to, tint: (seconds) => tints[stepAt(loop, seconds)] });
  }

  return {
    element: el("div", { class: "strip" }, wave.element, buttons),
    pager: pages.element,
    show,
    move: wave.move,
  };
}
