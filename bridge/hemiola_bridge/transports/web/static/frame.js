// What every tab has: a sidebar, a toolbar over a stage, an empty state, and the ways to and from Live.
import { call, resultAddress } from "./api.js";
import { button, el } from "./dom.js";
import { chooser } from "./drop.js";
import { Queue } from "./status.js";

export class Frame {
  queue = new Queue();
  #serial;
  #offer;
  #used = false;

  // `take(job, visit)` loads what a device sent. `outgoing(job)` gives the clips, files and facts for Live.
  constructor(name, { take, outgoing, drop, keys, hint }) {
    Object.assign(this, { name, take, drop, keys, hint });
    this.downloads = el("span", { class: "row" });
    this.send = button(
      "Send to Live",
      () =>
        this.queue.add(async (job) => {
          const { clips = [], files = [], facts = {} } = await outgoing(job);
          const numeric = Object.entries(facts).filter(([, values]) => values.every(Number.isFinite));
          const ids = (list) => list.map(({ id }) => id);
          job.progress(null, "Sending to Live");
          await call("POST", `/api/live/${name}/send`, {
            clips: ids(clips),
            files: ids(files),
            facts: Object.fromEntries(numeric),
          });
          return "Sent to Live.";
        }, "send"),
      { class: "primary" },
    );
    this.#offer = button("Load the new clip from Live", () => this.#take(), {
      class: "primary",
      hidden: true,
    });
  }

  // `empty` is `{ title, text, accept, sample, more }`, shown until `fill`.
  build({ sidebar, tools, stage, empty }) {
    const toolbar = el(
      "div",
      { class: "toolbar" },
      tools,
      el("span", { class: "row last" }, this.downloads, this.send),
    );
    this.work = el("div", { class: "work", hidden: Boolean(empty) }, toolbar, stage);
    this.empty = empty && this.#invitation(empty);
    this.element = el(
      "div",
      { class: "tab", id: this.name, role: "tabpanel" },
      el("aside", {}, this.#offer, sidebar),
      this.empty,
      this.work,
    );
    return this;
  }

  fill() {
    this.#used = true;
    this.work.hidden = false;
    this.empty?.remove();
  }

  // `links` are pairs of a label and a result.
  offerDownloads(links) {
    this.downloads.replaceChildren(
      ...links.map(([label, held]) =>
        el(
          "a",
          { class: "button", href: held.href ?? resultAddress(held), download: held.href ? held.name : true },
          label,
        ),
      ),
    );
  }

  // Work in progress is never replaced without asking.
  noteVisit(serial) {
    this.send.title = serial ? "Return this through the device" : "Press Studio on the device in Live first";
    if (serial === undefined || serial === this.#serial) return;
    this.#serial = serial;
    if (this.#used) this.#offer.hidden = false;
    else this.#take();
  }

  #invitation({ title, text, accept, sample, more }) {
    const actions = [
      button("Try the sample", sample, { class: "primary" }),
      chooser("Choose a file…", { accept }, this.drop),
      more,
    ];
    return el(
      "div",
      { class: "empty" },
      el("h2", {}, title),
      el("p", {}, text),
      el("div", { class: "row" }, actions),
    );
  }

  #take() {
    this.#offer.hidden = true;
    this.queue.add(
      async (job) => this.take(job, await call("POST", `/api/live/${this.name}/take`, {})),
      "take",
    );
  }
}

// The name of what is loaded, with a button to choose another.
export function slot(label, placeholder, accept, take) {
  const name = el("span", { class: "name absent" }, placeholder);
  return {
    element: el(
      "div",
      { class: "slot" },
      name,
      chooser("Choose…", { accept }, take, { class: "quiet", "aria-label": label }),
    ),
    show(text) {
      name.textContent = name.title = text ?? placeholder;
      name.classList.toggle("absent", text == null);
    },
  };
}

export const suffixLabel = ({ name }) => `Download ${name.split(".").pop().toUpperCase()}`;
