// The status bar, and the queues of tasks that report to it.
import { job, UserError } from "./api.js";

/** @import { Job } from "./api.js" */

/**
 * A line for the status bar, or nothing.
 * @typedef {string | false | void | Promise<string | false | void>} TaskResult
 */

/** @typedef {(job: Job) => TaskResult} Task */

const QUIET_MS = 250; // a quicker task shows no progress bar, which would only flicker

/** @type {HTMLElement} */
const line = document.querySelector("#status");
const bar = document.querySelector("progress");
/** @type {HTMLElement} */
const cancel = document.querySelector("#cancel");
const working = new Set();

/** @param {string} text */
export function showStatus(text) {
  line.textContent = line.title = text;
  line.className = "";
}

/** @param {Error} error */
export function showError(error) {
  if (error.name === "AbortError") return showStatus("Cancelled.");
  if (!(error instanceof UserError)) console.error(error);
  showStatus(error instanceof UserError ? error.message : `The page hit a fault: ${error.message}`);
  line.className = "error";
}

function progress(share, stage) {
  if (share) bar.value = share;
  else bar.removeAttribute("value");
  showStatus(`${stage[0]?.toUpperCase() ?? ""}${stage.slice(1)}…`);
}

// Runs tasks in order, so none sees another's half-made state. A task may return a line for the status bar.
export class Queue {
  #waiting = [];
  #running = null;

  /**
   * A task with a `key` takes the place of a waiting one with the same key.
   * @param {Task} task
   * @param {string} [key]
   */
  add(task, key) {
    this.#waiting = this.#waiting.filter((each) => !key || each.key !== key).concat({ task, key });
    if (!working.has(this)) this.#drain();
  }

  cancel() {
    this.#waiting = [];
    this.#running.abort();
  }

  async #drain() {
    working.add(this);
    document.body.ariaBusy = "true";
    const reveal = setTimeout(() => {
      bar.hidden = cancel.hidden = false;
    }, QUIET_MS);
    bar.removeAttribute("value");
    while (this.#waiting.length) {
      this.#running = new AbortController();
      try {
        const summary = await this.#waiting.shift().task(job(this.#running.signal, progress));
        if (summary || line.textContent.endsWith("…")) showStatus(summary || "");
      } catch (error) {
        showError(error);
      }
    }
    clearTimeout(reveal);
    working.delete(this);
    if (!working.size) {
      bar.hidden = cancel.hidden = true;
      document.body.ariaBusy = "false";
    }
  }
}

cancel.addEventListener("click", () => {
  for (const queue of working) queue.cancel();
});
addEventListener("keydown", ({ key }) => key === "Escape" && cancel.click());
