// What the Resynth tab holds, and every way of changing it. A method that takes a job is a queue's task.
import { services, UserError } from "../api.js";
import { clamp } from "../dom.js";
import { History } from "../history.js";
import { withAudio } from "../player.js";
import { demoLibrary, libraryAt } from "./libraries.js";
import { blankLoop, edited, pins, placed, renumbered, stepsPlaying, unitsOf } from "./loop.js";
import { Sounds } from "./sounds.js";

/** @import { Job } from "../api.js" */
/** @import { OptionPanel } from "../options.js" */
/** @import { AudioItem } from "../player.js" */
/** @import { Queue } from "../status.js" */
/** @import { Item, Library, Loop, Options, Reply, Step } from "../wire.js" */

/** @typedef {Item & { tempo?: number | null }} Target */

/**
 * @typedef {object} State
 * @property {Sounds | null} sounds
 * @property {(Target & { audio: AudioItem }) | null} target
 * @property {Loop[]} loops the results of the last rebuild
 * @property {number} chosen the number of the one in hand
 * @property {number[]} bans
 * @property {Options} options
 */

// These change what the steps are, so a pin's number would point at another.
const CUTTING = ["grid", "length", "tempo", "voice", "correct", "unit_note", "frame_ms"];
// And these change the hits themselves, so a correction might find none at its time.
const DETECTING = ["target_units", "sensitivity", "detector"];
const declares = (service, name) => services[service].options.some((spec) => spec.name === name);

export class Session {
  /** @type {(Reply & { audio: AudioItem }) | null} */
  rendered = null;
  #queue;
  #changedOptions = new Set();

  /**
   * @param {Queue} queue
   * @param {OptionPanel} panel
   * @param {() => void} shown
   */
  constructor(queue, panel, shown) {
    this.#queue = queue;
    this.panel = panel;
    this.shown = shown;
    /** @type {History<State>} */
    this.history = new History(
      { sounds: null, target: null, loops: [], chosen: 0, bans: [], options: {} },
      queue,
      (job) => {
        panel.set(this.state.options);
        return this.#render(job);
      },
    );
  }

  get state() {
    return this.history.state;
  }

  get loop() {
    return this.state.loops[this.state.chosen];
  }

  /**
   * Takes a new library, a new target or both. What was made from samples that are still there is kept.
   * @param {Job} job
   * @param {{ library?: Library | null, target?: Target | null }} inputs
   */
  async load(job, { library, target }, next = this.state) {
    if (target) {
      this.panel.set({ correct: [] });
      const { files } = await job.run("studio_listen", { audio: target.id, tempo: target.tempo });
      next = {
        ...next,
        target: { ...target, audio: await withAudio(files[0], job.signal) },
        loops: [],
        chosen: 0,
      };
    }
    library ??= next.sounds ? null : await demoLibrary();
    if (library) {
      const sounds = new Sounds(
        library,
        await job.run("studio_map", { options: this.panel.values, paths: { corpus: library.id } }),
      );
      next = await this.#movedTo(job, next, sounds);
    }
    if (next.target) return this.rebuild(job, next);
    await this.#commit(job, next.loops.length ? next : { ...next, loops: [blankLoop(1, 120)] });
    return next.sounds.summary;
  }

  /** @param {Job} job */
  async rebuild(job, state = this.state, kept = pins(state.loops[state.chosen])) {
    if (!state.target) throw new UserError("There is no loop to rebuild, so drop one first.");
    const { detail, summary } = await job.run("studio_rebuild", {
      ...this.#request(state),
      detail: { pins: kept, bans: state.bans },
    });
    const loops = detail.loops.map((loop) =>
      edited(
        loop,
        kept.map(([number]) => number),
        () => ({ pinned: true }),
      ),
    );
    await this.#commit(job, { ...state, loops, chosen: 0 });
    return summary;
  }

  /**
   * Queues one task for all the options that change before it runs.
   * @param {string} name
   */
  optionChanged(name) {
    this.#changedOptions.add(name);
    this.#queue.add((job) => {
      const names = [...this.#changedOptions];
      this.#changedOptions.clear();
      return this.#redo(job, names);
    }, "options");
  }

  /**
   * Redoes as little as the changed options call for.
   * @param {Job} job
   * @param {string[]} names
   */
  #redo(job, names) {
    const { sounds, target } = this.state;
    if (!sounds) return;
    if (names.some((name) => DETECTING.includes(name))) this.panel.set({ correct: [] });
    const recut = target && names.some((name) => [...CUTTING, ...DETECTING].includes(name));
    const state = recut ? { ...this.state, loops: [], chosen: 0 } : this.state;
    if (names.some((name) => declares("studio_map", name)))
      return this.load(job, { library: sounds.library }, state);
    return !target || names.every((name) => declares("studio_render", name))
      ? this.#commit(job, state)
      : this.rebuild(job, state);
  }

  /**
   * @param {Job} job
   * @param {(loop: Loop) => Loop} change
   * @param {Partial<State>} more
   */
  edit(job, change, more = {}) {
    return this.#commit(job, {
      ...this.state,
      loops: this.state.loops.with(this.state.chosen, change(this.loop)),
      ...more,
    });
  }

  /**
   * @param {Job} job
   * @param {number} chosen
   */
  choose(job, chosen) {
    return this.#commit(job, { ...this.state, chosen });
  }

  /**
   * Bans a sound and replaces it wherever it plays, or lifts its ban.
   * @param {Job} job
   * @param {number} unit
   */
  async ban(job, unit) {
    const { bans, target, sounds } = this.state,
      playing = stepsPlaying(this.loop, unit);
    if (bans.includes(unit)) return this.lift(job, [unit]);
    const banned = { bans: [...bans, unit] };
    if (target && unitsOf(this.loop).includes(unit))
      await this.rebuild(
        job,
        { ...this.state, ...banned },
        pins(this.loop).filter(([, pinned]) => pinned !== unit),
      );
    else await this.edit(job, (loop) => placed(loop, playing, null), banned);
    return `Banned ${sounds.name(unit)}`;
  }

  /**
   * Says which drum the hit at `seconds` is, for it and all like it. Other steps keep their pins.
   * @param {Job} job
   * @param {number} seconds
   * @param {string} drum
   */
  async correct(job, seconds, drum) {
    const { state, loop } = this,
      given = this.panel.values.correct;
    const earlier = Array.isArray(given) ? given : String(given).split(",");
    const correct = [...earlier, `${seconds}=${drum}`];
    const request = this.#request(state);
    const { detail } = await job.run("studio_rebuild", {
      ...request,
      options: { ...request.options, correct, count: 1 },
    });
    // Steps are matched by their place in the target, since those that are no drum have gone.
    const numbers = new Map(detail.loops[0].steps.map((step, number) => [step.target_time, number]));
    /** @param {Step} step */
    const isSame = ({ target_time: time, drums }) =>
      numbers.has(time) && String(detail.loops[0].steps[numbers.get(time)].drums) === String(drums);
    /** @type {[number, number][]} */
    const kept = pins(loop)
      .filter(([number]) => isSame(loop.steps[number]))
      .map(([number, unit]) => [numbers.get(loop.steps[number].target_time), unit]);
    this.panel.set({ correct });
    await this.rebuild(job, state, kept);
    const changed = loop.steps.filter((step) => !isSame(step)).length;
    return `Corrected ${changed} hit${changed === 1 ? "" : "s"}`;
  }

  /** @param {Job} job */
  drumClip(job) {
    const { audio, tempo, options } = this.#request(this.state);
    const own = Object.entries(options).filter(([name]) => declares("slice", name));
    return job.run("slice", { audio, tempo, options: Object.fromEntries(own) });
  }

  /**
   * @param {Job} job
   * @param {number[]} units
   */
  async lift(job, units) {
    await this.#commit(job, { ...this.state, bans: this.state.bans.filter((unit) => !units.includes(unit)) });
    return "The next rebuild may use those sounds again.";
  }

  /**
   * @param {Job} job
   * @param {number} bars
   * @param {number} tempo
   */
  async blank(job, bars, tempo) {
    if (!this.state.sounds) await this.load(job, {});
    await this.#commit(job, { ...this.state, target: null, loops: [blankLoop(bars, tempo)], chosen: 0 });
    return "Click a sound on the map to put it on the selected step.";
  }

  /**
   * @param {Job} job
   * @param {string} name
   * @param {boolean} overwrite
   */
  save(job, name, overwrite) {
    if (!this.loop) throw new UserError("There is no pattern to save yet.");
    const request = this.#request(this.state);
    return job.run("studio_save", {
      ...request,
      options: { ...request.options, name, overwrite },
      detail: { loop: this.loop, bans: this.state.bans },
    });
  }

  /**
   * @param {Job} job
   * @param {string} name
   */
  async recall(job, name) {
    const reply = await job.run("studio_recall", { options: { name } });
    const { loop, bans, options, library } = reply.detail,
      [, heard] = reply.files;
    const sounds = new Sounds(await libraryAt(library), reply);
    const target = heard
      ? { ...heard, tempo: clamp(loop.tempo, 10, 999), audio: await withAudio(heard, job.signal) }
      : null;
    this.panel.set(options);
    await this.#commit(job, { sounds, target, loops: [loop], chosen: 0, bans, options });
    return reply.summary;
  }

  /**
   * @param {Job} job
   * @param {State} state
   * @param {Sounds} sounds
   */
  async #movedTo(job, state, sounds) {
    const loop = state.loops[state.chosen],
      units = [...new Set([...unitsOf(loop), ...state.bans])];
    if (!units.length) return { ...state, sounds };
    const { detail } = await job.run("studio_renumber", {
      paths: { atlas: sounds.snapshot },
      detail: { sounds: units.map(state.sounds.place) },
    });
    const numbers = new Map(units.map((unit, index) => [unit, detail.units[index]]));
    const bans = state.bans.map((unit) => numbers.get(unit)).filter((unit) => unit !== null);
    return { ...state, sounds, bans, loops: loop ? [renumbered(loop, numbers)] : [], chosen: 0 };
  }

  #request({ sounds, target }) {
    return {
      options: this.panel.values,
      paths: { atlas: sounds.snapshot },
      audio: target?.id,
      tempo: target?.tempo,
    };
  }

  /**
   * @param {Job} job
   * @param {State} state
   */
  #commit(job, state) {
    this.history.change({ ...state, options: { ...this.panel.values } }, Boolean(this.state.sounds));
    return this.#render(job);
  }

  /**
   * The edit shows at once, and its sound follows. If that fails, nothing stale is left to download.
   * @param {Job} job
   */
  async #render(job) {
    this.shown();
    try {
      const reply = await job.run("studio_render", {
        ...this.#request(this.state),
        detail: { loop: this.loop },
      });
      this.rendered = { ...reply, audio: await withAudio(reply.files[0], job.signal) };
    } catch (error) {
      this.rendered = null;
      throw error;
    } finally {
      this.shown();
    }
  }
}
