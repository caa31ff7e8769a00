// The Drums tab: a source to edit, its variations, and favourites to breed from.
import { services, UserError } from "../api.js";
import { button, el, group, menu, toggle } from "../dom.js";
import { chooser, MIDI } from "../drop.js";
import { Frame, slot } from "../frame.js";
import { History } from "../history.js";
import { optionPanel } from "../options.js";
import { Transport, track, withAudio } from "../player.js";
import { pageOf } from "./grid.js";
import { resultCards } from "./results.js";
import { sourceCard } from "./source.js";

/** @import { Job } from "../api.js" */
/** @import { Grids, Item } from "../wire.js" */

/**
 * `pitches` are lanes that stay in view when they are empty.
 * @typedef {{ source: Item | null, results: Item[], liked: Item[], pitches: number[], grids: Grids | null }} State
 */

const MAIN_OPTIONS = ["mode", "count", "variation", "density", "syncopation", "style"];

export function drumsTab() {
  let chosen = null,
    inOrder = [],
    fansOut = true,
    loaded = null,
    bar = 0,
    page = null;

  const frame = new Frame("drums", {
    drop: ([{ file }]) => load((job) => job.upload(file)),
    take(job, { options, clips }) {
      panel.set(options);
      return clips.length > 0 && start(job, clips[0], clips.slice(1));
    },
    outgoing: () => ({ clips: [chosen] }),
    hint: "Click a cell to edit the source · Space play · [ ] choose · F favourite · R vary",
  });
  const { queue } = frame;
  /** @type {History<State>} */
  const history = new History(
    { source: null, results: [], liked: [], pitches: [], grids: null },
    queue,
    show,
  );
  const shownClips = ({ liked, results }) => [...new Set([...results, ...liked])];

  /**
   * @param {Job} job
   * @param {Partial<State>} changes
   */
  async function commit(job, changes) {
    const next = { ...history.state, ...changes },
      clips = [next.source, ...shownClips(next)];
    const { detail: grids } = await job.run("studio_grids", {
      clips: clips.map(({ id }) => id),
      options: { ...panel.values, pitches: next.pitches },
    });
    history.change({ ...next, grids }, Boolean(history.state.source));
    await show(job);
  }

  /**
   * @param {Job} job
   * @param {Pick<State, "source" | "liked">} state
   */
  function varied(job, { source, liked }, overrides = {}) {
    const options = { ...panel.values, ...overrides };
    const clips = [source, ...liked].map(({ id }) => id);
    return job.run(fansOut ? "studio_fan" : "drums", { clips, options });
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

  /**
   * @param {Job} job
   * @param {Item} source
   * @param {Item[]} liked
   */
  async function start(job, source, liked = []) {
    if (!liked.length && ["morph", "like"].includes(panel.values.mode)) panel.set({ mode: "vary" });
    const { clips, summary } = await varied(job, { source, liked });
    bar = 0;
    await commit(job, { source, liked, results: clips, pitches: [] });
    return summary;
  }

  const clipOf = async (job, item) =>
    (await job.run("studio_midi", { paths: { file: item.id }, detail: { drums: true } })).clips[0];
  const load = (find) => queue.add(async (job) => start(job, await clipOf(job, await find(job))), "load");

  function edit(pitch, step) {
    queue.add(async (job) => {
      const { source, grids, pitches } = history.state;
      const { clips } = await job.run("studio_toggle", {
        clips: [source.id],
        options: { pitch, step, steps_per_beat: grids.steps_per_beat },
      });
      chosen = clips[0];
      await commit(job, { source: clips[0], pitches: [...new Set([...pitches, pitch])] });
      return "Edited. Press Vary for variations of the new source.";
    });
  }

  const star = (clip) =>
    queue.add((job) => {
      const { liked, source } = history.state;
      return (
        clip !== source &&
        commit(job, {
          liked: liked.includes(clip) ? liked.filter((each) => each !== clip) : [...liked, clip],
        })
      );
    });

  /**
   * @param {Job} job
   * @param {Item} clip
   */
  async function choose(job, clip) {
    chosen = clip;
    for (const node of frame.work.querySelectorAll("[data-clip]"))
      node.classList.toggle("chosen", node.getAttribute("data-clip") === clip.id);
    frame.offerDownloads([["Download MIDI", clip]]);
    promote.disabled = clip === history.state.source;
    if (loaded?.clip === clip && loaded.kit === kit.value) return;
    const options = { kit: kit.value },
      { files } = await job.run("studio_beat", { clips: [clip.id], options });
    const { buffer } = await withAudio(files[0], job.signal);
    loaded = { clip, ...options, seconds: buffer.duration };
    transport.load(track(buffer, true));
  }

  const play = (clip) =>
    queue.add(async (job) => {
      await choose(job, clip);
      if (!transport.playing) transport.play();
    }, "play");

  function step(by) {
    const all = [history.state.source, ...inOrder];
    if (chosen) play(all.at((all.indexOf(chosen) + by) % all.length));
  }

  function show(job) {
    const { source, grids, liked } = history.state,
      clips = shownClips(history.state);
    page = pageOf(grids, bar);
    frame.fill();
    input.show(source.name || "Clip from Live");
    card.show(source, page);
    inOrder = results.show(grids, page, clips, (clip) => liked.includes(clip));
    breed.disabled = !liked.length;
    return choose(job, [source, ...clips].includes(chosen) ? chosen : (inOrder[0] ?? source));
  }

  const results = resultCards({ play, star });
  const card = sourceCard({
    edit,
    play: () => play(history.state.source),
    addLane: (pitch) => queue.add((job) => commit(job, { pitches: [...history.state.pitches, pitch] })),
    turn(next) {
      bar = next;
      queue.add(show, "page");
    },
    locks: () => String(panel.values.lock).split(/ *, */).filter(Boolean),
    lock(words) {
      panel.set({ lock: words });
      queue.add(vary, "vary");
    },
  });
  const transport = new Transport((seconds) => {
    const share =
      seconds === null
        ? null
        : ((seconds / loaded.seconds) * history.state.grids.steps - page.first) / page.steps;
    card.move(chosen === history.state.source ? share : null);
    results.move(chosen, share);
  });
  const panel = optionPanel("drums", { main: MAIN_OPTIONS, changed: () => queue.add(vary, "vary") });
  const input = slot("Choose a MIDI file", "Drop a MIDI file", MIDI, frame.drop);
  const kit = menu(
    "Kit to listen on",
    services.studio_beat.options[0].choices.map((name) => [name, `${name} kit`]),
    () => queue.add((job) => choose(job, chosen), "play"),
  );
  const breed = button("Breed favourites", () => again({ mode: "like" }), {
    title: "Go on from the starred results",
  });
  const otherFavourites = () => history.state.liked.filter((clip) => clip !== chosen);
  const promote = button("Make source", () => queue.add((job) => start(job, chosen, otherFavourites())), {
    title: "Vary the chosen result from now on",
  });
  const addLiked = chooser("Add a favourite from a file…", { accept: MIDI }, ([{ file }]) =>
    queue.add(async (job) => {
      if (!history.state.source) throw new UserError("Load a source first, and then its favourites.");
      return commit(job, { liked: [await clipOf(job, await job.upload(file)), ...history.state.liked] });
    }),
  );

  frame.keys = {
    ...history.keys,
    " ": () => transport.toggle(),
    "[": () => step(-1),
    "]": () => step(1),
    f: () => chosen && star(chosen),
    r: () => again(),
  };
  return frame.build({
    sidebar: [
      group("Source", input.element),
      group(
        "Variations",
        panel.element,
        toggle(
          "Fan out",
          true,
          (on) => {
            fansOut = on;
            queue.add(vary, "vary");
          },
          { title: "Spread the results from near the source out to the chosen variation" },
        ),
      ),
      group(
        "Favourites",
        el(
          "p",
          { class: "note" },
          "Star the results that you like, and breed from them. A morph ends on the first favourite.",
        ),
        addLiked,
      ),
    ],
    tools: [transport.element, kit, button("Vary", () => again()), breed, promote, ...history.buttons],
    stage: el("div", { class: "scrolling" }, card.element, results.element),
    empty: {
      title: "Grow variations from a beat",
      text: "Drop a MIDI drum pattern here. Hear each variation, see what changed, and breed from the ones that you like.",
      accept: MIDI,
      sample: () => load((job) => job.sample("drums")),
    },
  });
}
