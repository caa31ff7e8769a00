// The row under the map: the selected step's sound, and the buttons that edit it.
import { button, el, menu, toggle } from "../dom.js";
import { DRUMS, spelled } from "./drums.js";

/** @import { StepEditor } from "./editor.js" */
/** @import { State } from "./session.js" */

const STRUCK_UNITS = ["onset", "beat", "grid"];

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
  const choices = Object.entries(DRUMS).map(([drum, { one }]) =>
    drum === "other" ? ["none", "This is no drum"] : [drum, `This is a ${one.toLowerCase()}`],
  );
  const heard = menu("Drum", [["", ""], ...choices], (drum) => drum && editor.correct(drum));
  heard.title = "What was heard here. A correction carries to all hits like it.";
  const tools = el("span", { class: "row last" }, pager, lift, heard, alike, buttons);

  /** @param {State} state */
  function show({ sounds, bans, target, options }) {
    const { unit, pinned, layer, drums = [], target_time: seconds } = editor.step;
    heard.hidden = !target || seconds == null || !STRUCK_UNITS.includes(String(options.target_units));
    heard.options[0].text = drums.length ? `Heard: ${spelled(drums)}` : "Heard: no drum";
    heard.selectedIndex = 0;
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
