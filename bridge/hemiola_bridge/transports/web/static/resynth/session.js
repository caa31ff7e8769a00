// What the Resynth tab holds, and every way of changing it. Each method is a task for the tab's queue.
import { Refusal, services } from "../api.js";
import { clamp } from "../dom.js";
import { History } from "../history.js";
import { withAudio } from "../player.js";
import { libraryAt, listLibraries } from "./libraries.js";
import { blankLoop, edited, pins, placed, renumbered, stepsPlaying, unitsOf } from "./loop.js";
import { Sounds } from "./sounds.js";

// These change what the steps are, so a pin's number would point at another.
const CUTTING = ["grid", "target_units", "sensitivity", "detector", "unit_note", "frame_ms"];
const declares = (service, name) => services[service].options.some((spec) => spec.name === name);

export class Session {
  rendered = null; // the reply for the current loop, with its `audio`

  // `takes` are the loops of the last rebuild, and `take` is the number of the one in hand.
  constructor(queue, panel, shown) {
    Object.assign(this, { panel, shown });
    this.history = new History(
      { sounds: null, target: null, takes: [], take: 0, bans: [], options: {} },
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
    return this.state.takes[this.state.take];
  }

  // Takes a new library, a new target or both. What was made from samples that are still there is kept.
  async load(job, { library, target }, next = this.state) {
    if (target) {
      const { files } = await job.run("studio_listen", { audio: target.id, tempo: target.tempo });
      next = {
        ...next,
        target: { ...target, audio: await withAudio(files[0], job.signal) },
        takes: [],
        take: 0,
      };
    }
    library ??= next.sounds ? null : (await listLibraries()).find(({ kind }) => kind === "demo");
    if (library) {
      const sounds = new Sounds(
        library,
        await job.run("studio_map", { options: this.panel.values, paths: { corpus: library.id } }),
      );
      next = await this.#movedTo(job, next, sounds);
    }
    if (next.target) return this.rebuild(job, next);
    await this.#commit(job, next.takes.length ? next : { ...next, takes: [blankLoop(1, 120)] });
    return next.sounds.summary;
  }

  async rebuild(job, state = this.state, kept = pins(state.takes[state.take])) {
    if (!state.target) throw new Refusal("There is no loop to rebuild, so drop one first.");
    const { detail, summary } = await job.run("studio_rebuild", {
      ...this.#request(state),
      detail: { pins: kept, bans: state.bans },
    });
    const takes = detail.loops.map((loop) =>
      edited(
        loop,
        kept.map(([number]) => number),
        () => ({ pinned: true }),
      ),
    );
    await this.#commit(job, { ...state, takes, take: 0 });
    return summary;
  }

  // Redoes as little as the changed options call for.
  optionsChanged(job, names) {
    const { sounds, target } = this.state;
    if (!sounds) return;
    const recut = target && names.some((name) => CUTTING.includes(name));
    const state = recut ? { ...this.state, takes: [], take: 0 } : this.state;
    if (names.some((name) => declares("studio_map", name)))
      return this.load(job, { library: sounds.library }, state);
    return !target || names.every((name) => declares("studio_render", name))
      ? this.#commit(job, state)
      : this.rebuild(job, state);
  }

  edit(job, change, more = {}) {
    return this.#commit(job, {
      ...this.state,
      takes: this.state.takes.with(this.state.take, change(this.loop)),
      ...more,
    });
  }

  choose(job, take) {
    return this.#commit(job, { ...this.state, take });
  }

  // Bans a sound and replaces it wherever it plays, or lifts its ban.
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

  async lift(job, units) {
    await this.#commit(job, { ...this.state, bans: this.state.bans.filter((unit) => !units.includes(unit)) });
    return "The next rebuild may use those sounds again.";
  }

  async blank(job, bars, tempo) {
    if (!this.state.sounds) await this.load(job, {});
    await this.#commit(job, { ...this.state, target: null, takes: [blankLoop(bars, tempo)], take: 0 });
    return "Click a sound on the map to put it on the selected step.";
  }

  save(job, name, overwrite) {
    if (!this.loop) throw new Refusal("There is no pattern to save yet.");
    const request = this.#request(this.state);
    return job.run("studio_save", {
      ...request,
      options: { ...request.options, name, overwrite },
      detail: { loop: this.loop, bans: this.state.bans },
    });
  }

  async recall(job, name) {
    const reply = await job.run("studio_recall", { options: { name } });
    const { loop, bans, options, library } = reply.detail,
      [, heard] = reply.files;
    const sounds = new Sounds(await libraryAt(library), reply);
    const target = heard
      ? { ...heard, tempo: clamp(loop.tempo, 10, 999), audio: await withAudio(heard, job.signal) }
      : null;
    this.panel.set(options);
    await this.#commit(job, { sounds, target, takes: [loop], take: 0, bans });
    return reply.summary;
  }

  async #movedTo(job, state, sounds) {
    const loop = state.takes[state.take],
      units = [...new Set([...unitsOf(loop), ...state.bans])];
    if (!units.length) return { ...state, sounds };
    const { detail } = await job.run("studio_renumber", {
      paths: { atlas: sounds.atlas },
      detail: { sounds: units.map(state.sounds.place) },
    });
    const numbers = new Map(units.map((unit, index) => [unit, detail.units[index]]));
    const bans = state.bans.map((unit) => numbers.get(unit)).filter((unit) => unit !== null);
    return { ...state, sounds, bans, takes: loop ? [renumbered(loop, numbers)] : [], take: 0 };
  }

  #request({ sounds, target }) {
    return {
      options: this.panel.values,
      paths: { atlas: sounds.atlas },
      audio: target?.id,
      tempo: target?.tempo,
    };
  }

  #commit(job, state) {
    this.history.change({ ...state, options: { ...this.panel.values } }, Boolean(this.state.sounds));
    return this.#render(job);
  }

  // The edit shows at once, and its sound follows. If that fails, nothing stale is left to download.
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
