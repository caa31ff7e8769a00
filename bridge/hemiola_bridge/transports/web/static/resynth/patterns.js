// Starting a pattern from nothing, and the list of saved ones.
import { UserError } from "../api.js";
import { button, el, menu } from "../dom.js";

/** @import { Queue } from "../status.js" */
/** @import { Reply } from "../wire.js" */
/** @import { Session } from "./session.js" */

/**
 * @param {Queue} queue
 * @param {Session} session
 * @param {() => void} started is called as an empty pattern starts
 */
export function patternPanel(queue, session, started) {
  let names = [];
  const saved = el("ul", { class: "saved" });
  const name = el("input", {
    type: "text",
    placeholder: "Name this pattern",
    "aria-label": "Pattern name",
    maxlength: 60,
    onkeydown: ({ key }) => key === "Enter" && save(),
  });
  const bars = menu(
    "Bars",
    [1, 2, 4].map((count) => [count, count > 1 ? `${count} bars` : "1 bar"]),
    () => {},
  );
  const tempo = el("input", {
    type: "text",
    value: 120,
    class: "short",
    "aria-label": "Tempo of a new pattern",
  });

  /** @param {Reply<{ names: string[] }>} reply */
  function list({ detail, summary }) {
    names = detail.names;
    saved.replaceChildren(
      ...names.map((each) =>
        el(
          "li",
          {},
          button(
            each,
            () =>
              queue.add((job) => {
                name.value = each;
                return session.recall(job, each);
              }),
            { class: "quiet name" },
          ),
          button("×", () => remove(each), { class: "quiet", "aria-label": `Delete ${each}` }),
        ),
      ),
    );
    return summary;
  }

  function save() {
    const wanted = name.value.trim(),
      taken = names.some((each) => each.toLowerCase() === wanted.toLowerCase());
    if (!taken || confirm(`Replace the pattern “${wanted}”?`))
      queue.add(async (job) => list(await session.save(job, wanted, taken)));
  }

  function remove(each) {
    if (confirm(`Delete the pattern “${each}”?`))
      queue.add(async (job) => list(await job.run("studio_delete", { options: { name: each } })));
  }

  const blank = () =>
    queue.add((job) => {
      if (!(+tempo.value >= 20 && +tempo.value <= 999))
        throw new UserError("A new pattern's tempo must be a number from 20 to 999.");
      started();
      return session.blank(job, +bars.value, +tempo.value);
    });
  queue.add(async (job) => void list(await job.run("studio_patterns")));

  return {
    blank,
    element: el(
      "div",
      { class: "stack" },
      el(
        "div",
        { class: "row" },
        button("New", blank, { "aria-label": "New empty pattern" }),
        bars,
        tempo,
        el("small", {}, "bpm"),
      ),
      el("div", { class: "row" }, button("Save", save), name),
      saved,
    ),
  };
}
