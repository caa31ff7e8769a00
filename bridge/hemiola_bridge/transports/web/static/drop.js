// Files coming in, by a drop or a dialog.
import { button, el } from "./dom.js";
import { showError } from "./status.js";

/** @import { Attributes } from "./dom.js" */

/**
 * Only within a folder has the path a slash.
 * @typedef {{ file: File, path: string }} Dropped
 */

export const AUDIO =
  ".wav,.wave,.w64,.aif,.aiff,.aifc,.au,.caf,.flac,.ogg,.oga,.opus,.mp3,.m4a,.aac,.wma,.mp4,.m4v,.mov";
// Sent along with a folder of samples, so that they are listed as skipped, with the reason.
export const UNREADABLE = ".rex,.rx2,.rcy,.alc,.m4p";
export const MIDI = ".mid,.midi,.rmi,.kar,.smf";

const MAX_FILES = 100_000;

/** @type {(name: string, suffixes: string) => boolean} */
export const hasSuffix = (name, suffixes) =>
  suffixes.split(",").some((suffix) => name.toLowerCase().endsWith(suffix));

/**
 * @param {string} label
 * @param {Attributes} inputAttributes
 * @param {(chosen: Dropped[]) => unknown} take
 * @param {Attributes} attributes
 */
export function chooser(label, inputAttributes, take, attributes = {}) {
  const input = el("input", {
    type: "file",
    hidden: true,
    ...inputAttributes,
    onchange() {
      const chosen = [...input.files].map((file) => ({ file, path: file.webkitRelativePath || file.name }));
      input.value = "";
      if (chosen.length) take(chosen);
    },
  });
  return el(
    "span",
    { class: "chooser" },
    button(label, () => input.click(), attributes),
    input,
  );
}

async function gather(entry, found) {
  if (entry.name.startsWith(".") || found.length >= MAX_FILES) return;
  if (entry.isFile) {
    found.push({
      file: await new Promise((...settle) => entry.file(...settle)),
      path: entry.fullPath.slice(1),
    });
    return;
  }
  const reader = entry.createReader(),
    next = () => new Promise((...settle) => reader.readEntries(...settle));
  for (let batch = await next(); batch.length; batch = await next()) {
    for (const child of batch) await gather(child, found);
  }
}

/** @param {(dropped: Dropped[]) => unknown} take */
export function watchDrops(take) {
  const highlight = (on) => document.body.classList.toggle("dropping", on);
  addEventListener("dragover", (event) => {
    event.preventDefault();
    highlight(event.dataTransfer.types.includes("Files"));
  });
  addEventListener("dragleave", (event) => event.relatedTarget || highlight(false));
  addEventListener("drop", async (event) => {
    event.preventDefault();
    highlight(false);
    const items = [...event.dataTransfer.items].filter(({ kind }) => kind === "file");
    const found = [];
    try {
      // Both are read before the first wait, after which the browser empties the items.
      for (const { entry, file } of items.map((item) => ({
        entry: item.webkitGetAsEntry(),
        file: item.getAsFile(),
      }))) {
        if (entry?.isDirectory) await gather(entry, found);
        else found.push({ file, path: file.name });
      }
      if (found.length) take(found);
    } catch (error) {
      showError(error);
    }
  });
}
