// The examples that the network learns from, and the form that adds one.
import { UserError } from "../api.js";
import { button, el, group } from "../dom.js";
import { AUDIO } from "../drop.js";
import { slot } from "../frame.js";
import { thumbnail } from "./sketch.js";

/** @import { Job } from "../api.js" */
/** @import { Queue, TaskResult } from "../status.js" */
/** @import { Example, Options, ServiceRequest } from "../wire.js" */

const ADVICE =
  "Pair a recording with the picture, or the place on the pad, that is showing. The network then retrains.";

/**
 * @param {Queue} queue
 * @param {object} on
 * @param {(example: Example) => void} on.choose
 * @param {() => Options} on.place gives the options that lead to a new example
 * @param {(job: Job, examples: Example[]) => TaskResult} on.listed
 */
export function examplesPanel(queue, on) {
  let recording = null;
  const gallery = el("ul", { class: "gallery", "aria-label": "Examples" });
  const strike = slot("Choose a recording", "Drop a recorded strike", AUDIO, ([{ file }]) =>
    useRecording(file),
  );
  const name = el("input", {
    type: "text",
    placeholder: "Its name",
    "aria-label": "Name of the new example",
    maxlength: 60,
  });

  function setRecording(item) {
    recording = item;
    strike.show(item?.name);
    name.value = item ? name.value || item.name.replace(/\.[^.]*$/, "") : "";
    return "Now draw its picture, or choose its place on the pad, and press Learn.";
  }
  const useRecording = (file) => queue.add(async (job) => setRecording(await job.upload(file)));
  const useSample = () => queue.add(async (job) => setRecording(await job.sample("modal")));

  /**
   * Each of these services answers with the examples as they now are.
   * @param {Job} job
   * @param {"modal_examples" | "modal_add" | "modal_remove"} service
   * @param {ServiceRequest} [request]
   */
  async function update(job, service, request) {
    const { detail, summary } = await job.run(service, request);
    gallery.replaceChildren(...detail.examples.map(entry));
    await on.listed(job, detail.examples);
    return summary;
  }

  function entry(example) {
    function remove() {
      if (!confirm(`Remove the example “${example.name}”?`)) return;
      queue.add((job) => update(job, "modal_remove", { options: { name: example.name } }));
    }
    const caption = el("span", { class: "name" }, example.name);
    const remover = button("×", remove, { class: "quiet", "aria-label": `Remove ${example.name}` });
    return el(
      "li",
      {},
      button([thumbnail(example.drawing), caption], () => on.choose(example)),
      !example.shipped && remover,
    );
  }

  async function learn(job) {
    if (!recording) throw new UserError("An example needs a recording of one strike, so choose one first.");
    const request = { audio: recording.id, options: { name: name.value, ...on.place() } };
    const summary = await update(job, "modal_add", request);
    setRecording(null);
    return summary;
  }

  queue.add((job) => update(job, "modal_examples"));
  const actions = el(
    "div",
    { class: "row" },
    button("Learn", () => queue.add(learn)),
    button("Try the sample", useSample, { class: "quiet" }),
  );
  return {
    gallery,
    useRecording,
    form: group("New example", el("p", { class: "note" }, ADVICE), strike.element, name, actions),
  };
}
