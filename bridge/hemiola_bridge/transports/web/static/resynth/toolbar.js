// The tools over the map: playing, comparing with the original, rebuilding and choosing a result.
import { resultAddress } from "../api.js";
import { button, el, toggle } from "../dom.js";
import { Transport, track } from "../player.js";

/** @import { Job } from "../api.js" */
/** @import { Queue } from "../status.js" */
/** @import { Session } from "./session.js" */

/**
 * @param {Session} session
 * @param {Queue} queue
 * @param {{ changed(): void, moved(seconds: number | null): void }} on
 */
export function toolbar(session, queue, on) {
  let hearsOriginal = false;
  /** @type {AudioBuffer | undefined} */
  let loaded;
  const transport = new Transport(on.moved);
  const original = toggle(
    "Original",
    false,
    (pressed) => {
      hearsOriginal = pressed;
      on.changed();
    },
    { title: "Hear the loop as it came" },
  );
  const rebuilder = button("Rebuild", rebuild, { title: "Choose again for every step that is not pinned" });
  const midi = button("Drums as MIDI", () => queue.add(downloadDrums), {
    title: "Download the loop's own hits as a drum clip",
  });
  const results = el("span", { class: "row takes", role: "group", "aria-label": "Results" });

  function rebuild() {
    const { values, set } = session.panel;
    if (+values.variety > 0) set({ seed: (+values.seed || 0) + 1 });
    queue.add((job) => session.rebuild(job), "rebuild");
  }

  /** @param {Job} job */
  async function downloadDrums(job) {
    const { files, summary } = await session.drumClip(job);
    el("a", { href: resultAddress(files[0]), download: true }).click();
    return summary;
  }

  /** Returns the audio that is now ready to play. */
  function show() {
    const { target, loops, chosen } = session.state;
    original.hidden = rebuilder.hidden = midi.hidden = !target;
    results.hidden = loops.length < 2;
    if (results.children.length !== loops.length) {
      results.replaceChildren(
        ...loops.map((_, number) =>
          button(number + 1, () => queue.add((job) => session.choose(job, number)), { class: "quiet" }),
        ),
      );
    }
    for (const [number, each] of [...results.children].entries())
      each.ariaPressed = String(number === chosen);
    const buffer = (hearsOriginal && target ? target : session.rendered)?.audio.buffer;
    if (buffer !== loaded) transport.load(buffer && track(buffer, true));
    loaded = buffer;
    return buffer;
  }

  return {
    elements: [transport.element, original, rebuilder, results, midi, ...session.history.buttons],
    keys: { ...session.history.keys, " ": () => transport.toggle(), r: rebuild },
    show,
  };
}
