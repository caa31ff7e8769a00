// The Drums tab: a source to edit, its variations or new patterns, and favourites to breed from.
import { services, UserError } from "../api.js";
import { button, el, group, menu, toggle } from "../dom.js";
import { chooser, MIDI } from "../drop.js";
import { Frame, slot } from "../frame.js";
import { History } from "../history.js";
import { optionPanel } from "../options.js";
import { pager } from "../pager.js";
import { Transport, track, withAudio } from "../player.js";
import { pageOf } from "./grid.js";
import { resultCards } from "./results.js";
import { sourceCard } from "./source.js";

/** @import { Job } from "../api.js" */
/** @import { Grids, Item, Options } from "../wire.js" */

/**
 * `lanes` stay in view when they are empty. `other` is a feel to copy or a kit to play, for its mode. The results are `fresh`
 * if they were generated or accompany the source, so that it has no hits to compare them with.
 * @typedef {object} State
 * @property {Item | null} source
 * @property {{ clip: Item, mode: string } | null} other
 * @property {Item[]} results
 * @property {Item[]} liked
 * @property {string[]} lanes
 * @property {boolean} fresh
 * @property {Grids | null} grids
 */

const FRESH_MODES = ["generate", "accompany"];
// Options that are in view only in the modes that use them.
const MODES_OF = { genre: FRESH_MODES, bars: ["generate", "continue"], amount: ["humanise"] };
const MAIN_OPTIONS = [
  "mode",
  ...Object.keys(MODES_OF),
  "count",
  "variation",
  "density",
  "syncopation",
  "style",
];

const words = (value) => String(value).split(/ *, */).filter(Boolean);

/**
 * Grids of fresh results, with an empty source in front.
 * @param {Grids} grids
 * @returns {Grids}
 */
function withoutSource(grids) {
  const empty = grids.patterns[0].cells.map((row) => row.map(() => 0));
  return {
    ...grids,
    patterns: [empty, ...grids.patterns.map(({ cells }) => cells)].map((cells) => ({ cells, distance: 0 })),
  };
}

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
      const [source, ...rest] = clips,
        liked = ["morph", "like"].includes(panel.values.mode);
      return Boolean(source) && start(job, source, liked ? rest : [], liked ? null : (rest[0] ?? null));
    },
    outgoing: () => ({ clips: [chosen] }),
    hint: "Click a cell to edit the source · Space play · [ ] choose · F favourite · R vary",
  });
  const { queue } = frame;
  /** @type {History<State>} */
  const history = new History(
    { source: null, other: null, results: [], liked: [], lanes: [], fresh: false, grids: null },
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
      clips = next.fresh ? shownClips(next) : [next.source, ...shownClips(next)];
    const { detail } = await job.run("studio_grids", {
      clips: clips.map(({ id }) => id),
      options: next.fresh ? {} : { ...panel.values, add: [...words(panel.values.add), ...next.lanes] },
    });
    const grids = next.fresh ? withoutSource(detail) : detail;
    history.change({ ...next, grids }, Boolean(history.state.grids));
    await show(job);
  }

  /**
   * @param {Job} job
   * @param {Pick<State, "source" | "liked" | "other">} state
   * @param {Options} overrides
   */
  async function varied(job, { source, liked, other }, overrides = {}) {
    const options = { ...panel.values, ...overrides };
    const further = ["morph", "like"].includes(options.mode)
      ? liked
      : [other?.mode === options.mode && other.clip];
    const clips = [source, ...further].filter(Boolean).map(({ id }) => id);
    const reply = await job.run(fansOut ? "studio_fan" : "drums", { clips, options });
    return {
      summary: reply.summary,
      made: { results: reply.clips, fresh: FRESH_MODES.includes(options.mode) },
    };
  }

  async function vary(job, overrides) {
    const { source, fresh, liked } = history.state,
      { mode } = { ...panel.values, ...overrides };
    // A generated pattern becomes the source when it is to be varied.
    if (fresh && !FRESH_MODES.includes(mode)) {
      panel.set({ mode });
      return start(job, mode === "like" ? (liked[0] ?? chosen) : chosen, liked);
    }
    if (!source && mode !== "generate") return;
    const { made, summary } = await varied(job, history.state, overrides);
    await commit(job, made);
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
   * @param {Item | null} further
   */
  async function start(job, source, liked = [], further = null) {
    const other = further && { clip: further, mode: panel.values.mode };
    if (!liked.length && ["morph", "like"].includes(panel.values.mode)) panel.set({ mode: "vary" });
    const { made, summary } = await varied(job, { source, liked, other });
    bar = 0;
    await commit(job, { source, liked, other, lanes: [], ...made });
    return summary;
  }

  const songOf = (job, item) => job.run("studio_song", { paths: { file: item.id } });
  const clipOf = async (job, item) => (await songOf(job, item)).clips[0];
  const load = (find) =>
    queue.add(async (job) => {
      const { clips, detail } = await songOf(job, await find(job));
      // Locks and roles name the lanes of the last source.
      if (history.state.grids) panel.set({ lock: [], roles: [] });
      if (detail.line) panel.set({ mode: "accompany" });
      else if (panel.values.mode === "generate") panel.set({ mode: "vary" });
      return start(job, clips[0]);
    }, "load");

  function edit(lane, step) {
    queue.add(async (job) => {
      const { source, grids, lanes } = history.state;
      const { clips } = await job.run("studio_toggle", {
        clips: [source.id],
        options: { lane, step, steps_per_beat: grids.steps_per_beat, roles: panel.values.roles },
      });
      chosen = clips[0];
      await commit(job, { source: clips[0], lanes: [...new Set([...lanes, lane])] });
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
    const options = { kit: kit.value, roles: history.state.fresh ? "" : String(panel.values.roles) };
    if (loaded?.clip === clip && loaded.kit === options.kit && loaded.roles === options.roles) return;
    const { files } = await job.run("studio_beat", { clips: [clip.id], options });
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
    const all = history.state.fresh ? inOrder : [history.state.source, ...inOrder];
    if (chosen) play(all.at((all.indexOf(chosen) + by) % all.length));
  }

  function show(job) {
    const { source, grids, liked, fresh } = history.state,
      clips = shownClips(history.state);
    page = pageOf(grids, bar);
    frame.fill();
    showOptions();
    input.show(source && (source.name || "Clip from Live"));
    card.element.hidden = fresh;
    if (!fresh) card.show(source, page);
    pages.show(page.firstBar, page.bars, page.allBars);
    pages.element.hidden ||= !fresh; // the source's card has its own
    inOrder = results.show(grids, page, clips, (clip) => liked.includes(clip));
    breed.disabled = !liked.length;
    return choose(job, [!fresh && source, ...clips].includes(chosen) ? chosen : (inOrder[0] ?? source));
  }

  function showOptions() {
    for (const [name, modes] of Object.entries(MODES_OF))
      panel.element.querySelector(`#drums-${name}`).parentElement.hidden = !modes.includes(panel.values.mode);
  }

  function turn(next) {
    bar = next;
    queue.add(show, "page");
  }

  const pages = pager("bars", turn);
  const results = resultCards({ play, star });
  const card = sourceCard({
    edit,
    play: () => play(history.state.source),
    addLane: (lane) => queue.add((job) => commit(job, { lanes: [...history.state.lanes, lane] })),
    turn,
    correct(lane, role) {
      const others = words(panel.values.roles).filter((each) => !each.startsWith(`${lane}:`));
      panel.set({ roles: [...others, `${lane}:${role}`] });
      queue.add(vary, "vary");
    },
    locks: () => words(panel.values.lock),
    lock(lanes) {
      panel.set({ lock: lanes });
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
  const panel = optionPanel("drums", {
    main: MAIN_OPTIONS,
    changed() {
      showOptions();
      queue.add(vary, "vary");
    },
  });
  showOptions();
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
  const promote = button(
    "Make source",
    () =>
      queue.add((job) => {
        if (FRESH_MODES.includes(panel.values.mode)) panel.set({ mode: "vary" });
        return start(job, chosen, otherFavourites());
      }),
    {
      title: "Vary the chosen result from now on",
    },
  );
  const addLiked = chooser("Add a favourite from a file…", { accept: MIDI }, ([{ file }]) =>
    queue.add(async (job) => {
      if (!history.state.source) throw new UserError("Load a source first, and then its favourites.");
      return commit(job, { liked: [await clipOf(job, await job.upload(file)), ...history.state.liked] });
    }),
  );
  const copyFeel = chooser("Copy the feel of a file…", { accept: MIDI }, ([{ file }]) =>
    queue.add(async (job) => {
      const { source, fresh, liked } = history.state;
      if (!source && !fresh) throw new UserError("Load a source first, and then the file with the feel.");
      const other = await clipOf(job, await job.upload(file));
      panel.set({ mode: "humanise" });
      return start(job, fresh ? chosen : source, liked, other);
    }),
  );
  const generate = button("Generate a beat", () => {
    panel.set({ mode: "generate" });
    queue.add(vary, "vary");
  });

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
      group("Source", input.element, copyFeel),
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
    stage: el("div", { class: "scrolling" }, card.element, pages.element, results.element),
    empty: {
      title: "Grow variations from a beat",
      text: "Drop a drum pattern to vary, or a bass line to accompany. Hear each result, see what changed, and breed from the ones that you like.",
      accept: MIDI,
      more: generate,
      sample: () => load((job) => job.sample("drums")),
    },
  });
}
