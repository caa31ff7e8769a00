// The Drums tab: a source to edit, its variations, and favourites to breed from.
import { Refusal, services } from "../api.js";
import { button, el, group, menu, toggle } from "../dom.js";
import { chooser, MIDI } from "../drop.js";
import { Frame, slot } from "../frame.js";
import { History } from "../history.js";
import { optionPanel } from "../options.js";
import { track, Transport, withAudio } from "../player.js";
import { playhead } from "../waveform.js";
import { board } from "./board.js";
import { editableGrid } from "./grid.js";

const MAIN_OPTIONS = ["mode", "count", "variation", "density", "syncopation", "style"];
const MORE_LANES = [[36, "kick"], [38, "snare"], [37, "rim"], [39, "clap"], [42, "hat closed"], [46, "hat open"], [43, "tom low"], [48, "tom high"], [49, "crash"], [51, "ride"]];
const FAN_RINGS = 4;

export function drumsTab() {
  let chosen = null, inOrder = [], fansOut = true, loopSeconds = 1;

  const frame = new Frame("drums", {
    drop: ([{ file }]) => load((job) => job.upload(file)),
    take(job, { options, clips }) {
      panel.set({ ...options, mode: ["morph", "like"].includes(options.mode) && clips.length < 2 ? "vary" : options.mode });
      return clips.length > 0 && start(job, clips[0], clips.slice(1));
    },
    outgoing: () => ({ clips: [chosen] }),
    hint: "Click a cell to edit the source · Space play · [ ] choose · F favourite · R vary",
  });
  const { queue } = frame;
  // `pitches` are lanes that stay in view when they are empty.
  const history = new History({ source: null, results: [], liked: [], pitches: [], shape: null }, queue, show);
  const shownClips = ({ liked, results }) => [...new Set([...liked, ...results])];

  async function commit(job, changes) {
    const next = { ...history.state, ...changes }, clips = [next.source, ...shownClips(next)];
    const { detail: shape } = await job.run("studio_grids", { clips: clips.map(({ id }) => id), options: { ...panel.values, pitches: next.pitches } });
    history.change({ ...next, shape }, Boolean(history.state.source));
    await show(job);
  }

  // Fanned out, the results are shared among a few distances up to the chosen one.
  async function varied(job, { source, liked }, overrides = {}) {
    const options = { ...panel.values, ...overrides }, clips = [source, ...liked].map(({ id }) => id);
    if (!fansOut || options.mode !== "vary" || !(options.count > 1 && options.count <= 64 && options.variation <= 1)) return job.run("drums", { clips, options });
    const rings = Math.min(FAN_RINGS, options.count), results = [];
    for (let ring = 1; ring <= rings; ring++) {
      const count = Math.floor((options.count * ring) / rings) - results.length;
      results.push(...(await job.run("drums", { clips, options: { ...options, count, variation: (options.variation * ring) / rings } })).clips);
    }
    return { clips: results, summary: `${results.length} variations` };
  }

  async function vary(job, overrides) {
    if (!history.state.source) return;
    const { clips, summary } = await varied(job, history.state, overrides);
    await commit(job, { results: clips });
    return summary;
  }

  function again(overrides) {
    panel.set({ seed: (+panel.values.seed || 0) + 1 });
    queue.add((job) => vary(job, overrides), "vary");
  }

  async function start(job, source, liked = []) {
    if (!liked.length && ["morph", "like"].includes(panel.values.mode)) panel.set({ mode: "vary" });
    const { clips, summary } = await varied(job, { source, liked });
    await commit(job, { source, liked, results: clips, pitches: [] });
    return summary;
  }

  const clipOf = async (job, held) => (await job.run("studio_midi", { paths: { file: held.id }, detail: { drums: true } })).clips[0];
  const load = (find) => queue.add(async (job) => start(job, await clipOf(job, await find(job))), "load");

  function edit(pitch, step) {
    queue.add(async (job) => {
      const { source, shape, pitches } = history.state;
      const { clips } = await job.run("studio_toggle", { clips: [source.id], options: { pitch, step, steps_per_beat: shape.steps_per_beat } });
      chosen = clips[0];
      await commit(job, { source: clips[0], pitches: [...new Set([...pitches, pitch])] });
      return "Edited. Press Vary for variations of the new source.";
    });
  }

  const star = (clip) => queue.add((job) => {
    const { liked, source } = history.state;
    return clip !== source && commit(job, { liked: liked.includes(clip) ? liked.filter((each) => each !== clip) : [...liked, clip] });
  });

  async function choose(job, clip) {
    chosen = clip;
    for (const node of frame.work.querySelectorAll("[data-clip]")) node.classList.toggle("chosen", node.dataset.clip === clip.id);
    frame.offerDownloads([["Download MIDI", clip]]);
    promote.disabled = clip === history.state.source;
    const { files } = await job.run("studio_beat", { clips: [clip.id], options: { kit: kit.value } });
    const { buffer } = await withAudio(files[0], job.signal);
    loopSeconds = buffer.duration;
    transport.load(track(buffer, true));
  }

  const play = (clip) => queue.add(async (job) => {
    await choose(job, clip);
    if (!transport.playing) transport.play();
  }, "play");

  function step(by) {
    const all = [history.state.source, ...inOrder];
    if (chosen) play(all.at((all.indexOf(chosen) + by) % all.length));
  }

  const lockedWords = () => String(panel.values.lock).split(",").map((word) => word.trim()).filter(Boolean);

  function laneLabel({ pitch, name, role }) {
    const own = [String(pitch), name, role];
    return el("div", { class: "row" }, el("span", { class: "name", title: `${name} (${pitch})` }, name),
      toggle("Lock", lockedWords().some((word) => own.includes(word)), (on) => {
        panel.set({ lock: [...lockedWords().filter((word) => !own.includes(word)), ...(on ? [String(pitch)] : [])] });
        queue.add(vary, "vary");
      }, { class: "quiet last", "aria-label": `Lock ${name}` }));
  }

  function show(job) {
    const { source, shape, liked } = history.state, clips = shownClips(history.state);
    const editing = cells.contains(document.activeElement), grid = editableGrid(shape, edit, focus);
    frame.fill();
    input.show(source.name || "Clip from Live");
    sourceCard.dataset.clip = source.id;
    labels.replaceChildren(...grid.lanes.map(laneLabel));
    cells.replaceChildren(grid.element);
    grid.element.append(head.element);
    if (editing) grid.entry.focus();
    inOrder = results.show(shape, clips, (clip) => liked.includes(clip));
    breed.disabled = !liked.length;
    return choose(job, [source, ...clips].includes(chosen) ? chosen : inOrder[0] ?? source);
  }

  const focus = { y: 0, step: 0 }, head = playhead(), labels = el("div", { class: "labels" }), cells = el("div", { class: "scroller" });
  const results = board({ play, star });
  const transport = new Transport((seconds) => {
    const share = seconds === null ? null : seconds / loopSeconds;
    head.move(chosen === history.state.source ? share : null);
    results.move(chosen, share);
  });
  const panel = optionPanel("drums", { main: MAIN_OPTIONS, changed: () => queue.add(vary, "vary") });
  const input = slot("Choose a MIDI file", "Drop a MIDI file", MIDI, frame.drop);
  const kit = menu("Kit to listen on", services.studio_beat.options[0].choices.map((name) => [name, `${name} kit`]), () => queue.add((job) => choose(job, chosen), "play"));
  const breed = button("Breed favourites", () => again({ mode: "like" }), { title: "Go on from the starred results" });
  const promote = button("Make source", () => queue.add((job) => start(job, chosen, history.state.liked.filter((clip) => clip !== chosen))), { title: "Vary the chosen result from now on" });
  const addLane = menu("Add a lane", [["", "Add a lane"], ...MORE_LANES], (pitch) => {
    addLane.value = "";
    queue.add((job) => commit(job, { pitches: [...history.state.pitches, +pitch] }));
  });
  const addLiked = chooser("Add a favourite from a file…", { accept: MIDI }, ([{ file }]) => queue.add(async (job) => {
    if (!history.state.source) throw new Refusal("Load a source first, and then its favourites.");
    return commit(job, { liked: [await clipOf(job, await job.upload(file)), ...history.state.liked] });
  }));
  const sourceCard = el("article", { class: "card source" },
    el("div", { class: "row" }, el("b", {}, "Source"), button("Play source", () => play(history.state.source), { class: "quiet" }), el("span", { class: "last" }, addLane)),
    el("div", { class: "editor" }, labels, cells));

  frame.keys = { ...history.keys, " ": () => transport.toggle(), "[": () => step(-1), "]": () => step(1), f: () => chosen && star(chosen), r: () => again() };
  return frame.build({
    sidebar: [
      group("Source", input.element),
      group("Variations", panel.element, toggle("Fan out", true, (on) => { fansOut = on; queue.add(vary, "vary"); }, { title: "Spread the results from near the source out to the chosen variation" })),
      group("Favourites", el("p", { class: "note" }, "Star the results that you like, and breed from them. A morph ends on the first favourite."), addLiked),
    ],
    tools: [transport.element, kit, button("Vary", () => again()), breed, promote, ...history.buttons],
    stage: el("div", { class: "scrolling" }, sourceCard, results.element),
    empty: {
      title: "Grow variations from a beat",
      text: "Drop a MIDI drum pattern here. Hear each variation, see what changed, and breed from the ones that you like.",
      actions: [button("Try the sample", () => load((job) => job.sample("drums")), { class: "primary" }), chooser("Choose a file…", { accept: MIDI }, frame.drop)],
    },
  });
}
