// A tab for any service that takes audio and gives audio, made from its declarations alone.
import { isAudio, services } from "./api.js";
import { button, el, group, within } from "./dom.js";
import { AUDIO } from "./drop.js";
import { Frame, slot, suffixLabel } from "./frame.js";
import { optionPanel } from "./options.js";
import { Transport, track, withAudio } from "./player.js";
import { waveform } from "./waveform.js";

/** @import { Job } from "./api.js" */
/** @import { Dropped } from "./drop.js" */
/** @import { Item } from "./wire.js" */

const MAIN_OPTIONS = 6; // services declare their most telling options first

/**
 * @param {string} name
 * @param {string} title
 */
export function effectTab(name, title) {
  const service = services[name],
    sounds = { original: null, result: null };
  /** @type {Record<string, string>} */
  const paths = {};
  let source = null,
    reply = null,
    heard = "result";

  const lanes = Object.keys(sounds).map((key) => {
    const wave = waveform();
    const element = el(
      "div",
      { class: `lane ${key}` },
      button(key === "result" ? "Result" : "Original", () => hear(key), { class: "quiet" }),
      wave.element,
    );
    wave.element.addEventListener("click", (event) => {
      hear(key);
      const at = (within(wave.element, event)[0] / wave.element.clientWidth) * longest();
      if (at < sounds[key]?.buffer.duration) transport.play(at);
    });
    return { key, wave, element };
  });
  const transport = new Transport((seconds) => {
    for (const { key, wave } of lanes) wave.move(key === heard ? seconds : null);
  });
  const longest = () => Math.max(...Object.values(sounds).map((each) => each?.buffer.duration ?? 0));

  function hear(key) {
    heard = key;
    for (const lane of lanes) lane.element.firstElementChild.ariaPressed = String(lane.key === key);
    transport.load(sounds[key] && track(sounds[key].buffer, true));
  }

  function show() {
    for (const { key, wave } of lanes) wave.show(sounds[key]?.buffer, { to: longest() });
    const clips = (reply?.clips ?? []).map((clip) => ["Download MIDI", clip]);
    frame.offerDownloads([...(reply?.files ?? []).map((file) => [suffixLabel(file), file]), ...clips]);
    frame.send.disabled = !reply;
    hear(heard);
  }

  /** @param {Job} job */
  async function render(job) {
    if (!source) return;
    const made = await job.run(name, { options: panel.values, audio: source.id, tempo: source.tempo, paths });
    const audio = made.files.find(isAudio);
    sounds.result = audio ? await withAudio(audio, job.signal) : null;
    reply = made;
    show();
    return reply.summary;
  }

  /**
   * @param {Job} job
   * @param {Item} item
   * @param {number} [tempo]
   */
  async function load(job, item, tempo) {
    const { files } = await job.run("studio_listen", { audio: item.id, tempo });
    Object.assign(sounds, { original: await withAudio(files[0], job.signal), result: null });
    [source, reply] = [{ ...item, tempo }, null];
    input.show(item.name);
    frame.fill();
    show();
    return render(job);
  }

  // A further file that the service can read, such as a preset.
  function pathSlot(key) {
    const use = (item) => {
      if (item) paths[key] = item.id;
      else delete paths[key];
      place.show(item?.name);
      clear.hidden = !item;
    };
    const change = (find) =>
      frame.queue.add(async (job) => {
        use(await find(job));
        return render(job);
      });
    const place = slot(`Choose a ${key} file`, `No ${key} file`, null, ([{ file }]) =>
      change((job) => job.upload(file)),
    );
    const clear = button("×", () => change(() => null), {
      class: "quiet",
      hidden: true,
      "aria-label": `Remove the ${key} file`,
    });
    place.element.append(clear);
    return { key, use, element: place.element };
  }

  /** @param {Dropped[]} dropped */
  const drop = ([{ file }]) => frame.queue.add(async (job) => load(job, await job.upload(file)), "load");
  const input = slot("Choose audio", "Drop an audio file", AUDIO, drop);
  const further = service.paths.map(pathSlot);
  const panel = optionPanel(name, {
    main: service.options.slice(0, MAIN_OPTIONS).map((spec) => spec.name),
    changed: () => frame.queue.add(render, "render"),
  });
  const frame = new Frame(name, {
    drop,
    take(job, sent) {
      panel.set(sent.options);
      for (const { key, use } of further) use(sent.paths[key]);
      return sent.audio && load(job, sent.audio, sent.tempo);
    },
    outgoing: () => ({ files: reply.files.filter(isAudio), facts: reply.facts }),
    keys: { " ": () => transport.toggle(), a: () => hear(heard === "result" ? "original" : "result") },
    hint: "Space play · A compare",
  });
  return frame.build({
    sidebar: [
      group("Audio", input.element),
      group(
        "Sound",
        panel.element,
        further.map(({ element }) => element),
      ),
    ],
    tools: [transport.element],
    stage: el(
      "div",
      { class: "lanes" },
      lanes.map(({ element }) => element),
    ),
    empty: {
      title,
      text: `Drop an audio file here to ${service.help}.`,
      accept: AUDIO,
      sample: () => frame.queue.add(async (job) => load(job, await job.sample(name)), "load"),
    },
  });
}
