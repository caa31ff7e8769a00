// What every tab has: a sidebar, a toolbar over a stage, an empty state, and the ways to and from Live.
import { call, resultAddress } from "./api.js";
import { button, el } from "./dom.js";
import { chooser } from "./drop.js";
import { Queue } from "./status.js";

/** @import { Job } from "./api.js" */
/** @import { Dropped } from "./drop.js" */
/** @import { TaskResult } from "./status.js" */
/** @import { DeviceRequest, Facts, Item } from "./wire.js" */

/**
 * @typedef {object} Handlers
 * @property {(job: Job, sent: DeviceRequest) => TaskResult} take loads what a device sent
 * @property {(job: Job) => Outgoing | Promise<Outgoing>} outgoing gives what is to go to Live
 * @property {(dropped: Dropped[]) => unknown} drop
 * @property {Record<string, () => unknown>} [keys]
 * @property {string} hint
 */

/** @typedef {{ clips?: Item[], files?: Item[], facts?: Facts }} Outgoing */

/** @typedef {{ title: string, text: string, accept: string, sample(): void, more?: Node }} EmptyState */

export class Frame {
  queue = new Queue();
  #serial;
  #offer;
  #used = false;

  /**
   * @param {string} name
   * @param {Handlers} handlers
   */
  constructor(name, { take, outgoing, drop, keys, hint }) {
    this.name = name;
    this.take = take;
    this.drop = drop;
    this.keys = keys;
    this.hint = hint;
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

  /**
   * `empty` is shown until `fill`.
   * @param {{ sidebar: Node[], tools: Node[], stage: Node | Node[], empty?: EmptyState }} parts
   */
  build({ sidebar, tools, stage, empty }) {
    const toolbar = el(
      "div",
      { class: "toolbar" },
      tools,
      el("span", { class: "row last" }, this.downloads, this.send),
    );
    this.work = el("div", { class: "work", hidden: Boolean(empty) }, toolbar, stage);
    this.empty = empty && this.#emptyState(empty);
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

  /**
   * `links` are pairs of a label and a result.
   * @param {[string, Item | { href: string, name: string }][]} links
   */
  offerDownloads(links) {
    this.downloads.replaceChildren(
      ...links.map(([label, item]) => {
        const link =
          "href" in item
            ? { href: item.href, download: item.name }
            : { href: resultAddress(item), download: true };
        return el("a", { class: "button", ...link }, label);
      }),
    );
  }

  /**
   * Loads a device's new request, or offers to if that would replace work in progress.
   * @param {number | undefined} serial
   */
  offerRequest(serial) {
    this.send.title = serial ? "Return this through the device" : "Press Studio on the device in Live first";
    if (serial === undefined || serial === this.#serial) return;
    this.#serial = serial;
    if (this.#used) this.#offer.hidden = false;
    else this.#take();
  }

  /** @param {EmptyState} empty */
  #emptyState({ title, text, accept, sample, more }) {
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

/**
 * The name of what is loaded, with a button to choose another.
 * @param {string} label
 * @param {string} placeholder
 * @param {string | null} accept
 * @param {(chosen: Dropped[]) => unknown} take
 */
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

/** @param {Item} item */
export const suffixLabel = ({ name }) => `Download ${name.split(".").pop().toUpperCase()}`;
