// The status bar, and the queues of tasks that report to it.
import { job, Refusal } from "./api.js";

const QUIET_MS = 250; // a quicker task shows no progress bar, which would only flicker

const line = document.querySelector("#status");
const bar = document.querySelector("progress");
const cancel = document.querySelector("#cancel");
const working = new Set();

export function say(text) {
  line.textContent = line.title = text;
  line.className = "";
}

export function complain(error) {
  if (error.name === "AbortError") return say("Cancelled.");
  if (!(error instanceof Refusal)) console.error(error);
  say(error instanceof Refusal ? error.message : `The page hit a fault: ${error.message}`);
  line.className = "error";
}

function progress(share, stage) {
  if (share) bar.value = share;
  else bar.removeAttribute("value");
  say(`${stage[0]?.toUpperCase() ?? ""}${stage.slice(1)}…`);
}

// Runs tasks in order, so none sees another's half-made state. A task may return a line for the status bar.
export class Queue {
  #waiting = [];
  #running = null;

  // A task with a `key` takes the place of a waiting one with the same key.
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
    document.body.ariaBusy = true;
    const reveal = setTimeout(() => {
      bar.hidden = cancel.hidden = false;
    }, QUIET_MS);
    bar.removeAttribute("value");
    while (this.#waiting.length) {
      this.#running = new AbortController();
      try {
        const summary = await this.#waiting.shift().task(job(this.#running.signal, progress));
        if (summary || line.textContent.endsWith("…")) say(summary || "");
      } catch (error) {
        complain(error);
      }
    }
    clearTimeout(reveal);
    working.delete(this);
    if (!working.size) {
      bar.hidden = cancel.hidden = true;
      document.body.ariaBusy = false;
    }
  }
}

cancel.addEventListener("click", () => working.forEach((queue) => queue.cancel()));
addEventListener("keydown", ({ key }) => key === "Escape" && cancel.click());
