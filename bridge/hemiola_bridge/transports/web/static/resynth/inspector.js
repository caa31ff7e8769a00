// The row under the map: the selected step's sound, and the buttons that edit it.
import { button, el, toggle } from "../dom.js";

/** @import { StepEditor } from "./editor.js" */
/** @import { State } from "./session.js" */

/**
 * @param {StepEditor} editor
 * @param {HTMLElement} pager
 */
export function inspector(editor, pager) {
  const number = el("b");
  const name = el("span", { class: "name" });
  const pin = button("Pin", editor.pin, { title: "Keep this sound through a rebuild" });
  const buttons = [
    pin,
    button("Ban", () => editor.ban(), { title: "Never choose this sound" }),
    button("Clear", editor.clear, { title: "Silence this step" }),
  ];
  const lift = button("", editor.liftBans, { class: "quiet" });
  const alike = toggle(
    "All alike",
    editor.movesAlike,
    (on) => {
      editor.movesAlike = on;
    },
    { title: "Move and pin every step that shares the sound" },
  );
  const tools = el("span", { class: "row last" }, pager, lift, alike, buttons);

  /** @param {State} state */
  function show({ sounds, bans }) {
    const { unit, pinned, layer } = editor.step;
    number.textContent = `Step ${editor.selected + 1}`;
    name.textContent =
      unit === null
        ? "Empty. Click a sound on the map."
        : sounds.name(unit) + (layer ? ` + ${sounds.name(layer.unit)}` : "");
    for (const each of buttons) each.disabled = unit === null;
    pin.ariaPressed = String(Boolean(pinned));
    lift.hidden = !bans.length;
    lift.textContent = `Lift ${bans.length} ban${bans.length > 1 ? "s" : ""}`;
  }

  return { element: el("div", { class: "row inspector" }, number, name, tools), show };
}
