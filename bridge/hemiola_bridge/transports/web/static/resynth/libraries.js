// Choosing a folder of samples: one used before, a typed path, or dropped files.
import { call, UserError } from "../api.js";
import { button, el, menu } from "../dom.js";
import { AUDIO, chooser, hasSuffix, UNREADABLE } from "../drop.js";

/** @import { Job } from "../api.js" */
/** @import { Dropped } from "../drop.js" */
/** @import { Queue } from "../status.js" */
/** @import { Library } from "../wire.js" */
/** @import { Sounds } from "./sounds.js" */

/** @typedef {(job: Job) => Library | null | Promise<Library>} FindLibrary */

/** @type {() => Promise<Library[]>} */
export const listLibraries = () => call("GET", "/api/libraries");

export const demoLibrary = async () => (await listLibraries()).find(({ kind }) => kind === "demo");

/** @type {(path: string) => Promise<Library>} */
export const libraryAt = (path) => call("POST", "/api/libraries", { path });

/**
 * A browser does not tell where dropped files are, so they are copied. A copy that fails is taken back.
 * @param {Job} job
 * @param {Dropped[]} dropped
 * @returns {Promise<Library>}
 */
export async function copied(job, dropped) {
  const audio = dropped.filter(({ path }) => hasSuffix(path, `${AUDIO},${UNREADABLE}`));
  if (!audio.length)
    throw new UserError("There are no audio files among those, so drop a folder of samples.");
  const top = audio[0].path.split("/")[0],
    oneFolder = audio.every(({ path }) => path.startsWith(`${top}/`));
  const library = await call("POST", "/api/libraries", { name: oneFolder ? top : "Dropped samples" });
  try {
    for (const [index, { file, path }] of audio.entries()) {
      job.progress(index / audio.length, `Copying ${index + 1} of ${audio.length}`);
      const name = encodeURIComponent(oneFolder ? path.slice(top.length + 1) : path);
      await call("PUT", `/api/libraries/${library.id}?name=${name}`, file, job.signal);
    }
  } catch (error) {
    await call("DELETE", `/api/libraries/${library.id}`);
    throw error;
  }
  return library;
}

/**
 * `open(find)` opens the library that `find(job)` gives.
 * @param {Queue} queue
 * @param {(find: FindLibrary) => void} open
 */
export function libraryPanel(queue, open) {
  let known = [],
    shown = null;
  const chosen = () => known.find(({ id }) => id === list.value);
  const list = menu("Folder of samples", [], () => {
    const library = chosen();
    open(() => library);
  });
  const remove = button(
    "×",
    () => {
      const library = chosen();
      if (
        library.kind === "copy" &&
        !confirm(`Delete Hemiola's copy of “${library.name}”? Patterns saved with it will stop playing.`)
      )
        return;
      queue.add(async () => {
        await call("DELETE", `/api/libraries/${library.id}`);
        await refresh();
        return `${library.name} is off the list.`;
      });
    },
    {
      class: "quiet",
      "aria-label": "Remove this folder from the list",
      title: "Remove this folder from the list",
    },
  );
  const path = el("input", {
    type: "text",
    placeholder: "or type a folder's path",
    "aria-label": "Path of a folder to use in place",
    spellcheck: "false",
    onkeydown({ key }) {
      const typed = path.value;
      if (key === "Enter" && typed.trim()) open(() => libraryAt(typed));
    },
  });
  const facts = el("p", { class: "note" }),
    skipped = el("details", { class: "note skipped", hidden: true });

  async function refresh() {
    known = await listLibraries();
    list.replaceChildren(
      el("option", { value: "", disabled: true }, "Choose samples"),
      ...known.map(({ id, name }) => el("option", { value: id }, name)),
    );
    list.value = known.some(({ id }) => id === shown?.library.id) ? shown.library.id : "";
    remove.hidden = (chosen()?.kind ?? "demo") === "demo";
  }
  queue.add(refresh);

  return {
    element: el(
      "div",
      { class: "stack" },
      el("div", { class: "row" }, list, remove),
      el(
        "div",
        { class: "row" },
        chooser("Add…", { webkitdirectory: true }, (dropped) => open((job) => copied(job, dropped)), {
          "aria-label": "Add a folder",
        }),
        path,
      ),
      facts,
      skipped,
    ),
    refresh,
    /** @param {Sounds} sounds */
    show(sounds) {
      if (sounds === shown) return;
      shown = sounds;
      path.value = "";
      facts.textContent = sounds.summary;
      skipped.hidden = !sounds.skipped.length;
      skipped.replaceChildren(
        el("summary", {}, "Skipped files"),
        ...sounds.skipped.map((reason) => el("p", {}, reason)),
      );
      queue.add(refresh, "libraries");
    },
  };
}
