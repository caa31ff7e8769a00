// The selected step, and what can be done to it.
import { clamp } from "../dom.js";
import { edited, placed, stepsPlaying } from "./loop.js";

/** @import { Queue, Task } from "../status.js" */
/** @import { Loop } from "../wire.js" */
/** @import { Session } from "./session.js" */

export class StepEditor {
  /** Whether a move or a pin goes to every step that shares the sound. */
  movesAlike = true;
  #selected = 0;
  #session;
  #queue;
  #changed;

  /**
   * @param {Session} session
   * @param {Queue} queue
   * @param {() => void} changed is called when another step is selected
   */
  constructor(session, queue, changed) {
    [this.#session, this.#queue, this.#changed] = [session, queue, changed];
  }

  get selected() {
    return clamp(this.#selected, 0, (this.#session.loop?.steps.length ?? 1) - 1);
  }

  get step() {
    return this.#session.loop?.steps[this.selected];
  }

  rewind() {
    this.#selected = 0;
  }

  /** @param {number} number */
  select = (number) => {
    if (!this.#session.loop) return;
    this.#selected = number;
    this.#changed();
  };

  /** @param {number} number */
  hear = (number) => {
    this.select(number);
    if (this.step?.unit != null) this.#session.state.sounds.audition(this.step.unit);
  };

  /**
   * The steps that go along with this one.
   * @param {number} number
   */
  sharing = (number) => {
    const { loop } = this.#session;
    const { unit } = loop.steps[number];
    return this.movesAlike && unit !== null ? stepsPlaying(loop, unit) : [number];
  };

  /** @type {(numbers: number[], unit: number | null) => void} */
  move = (numbers, unit) => this.#edit((loop) => placed(loop, numbers, unit));

  clear = () => this.move([this.selected], null);

  /**
   * Filling an empty step goes on to the next, so that a pattern can be clicked in.
   * @param {number} unit
   */
  place = (unit) => {
    const empty = this.step.unit === null;
    this.move(this.sharing(this.selected), unit);
    if (empty) this.select((this.selected + 1) % this.#session.loop.steps.length);
  };

  /**
   * Plays a sound, and places it if the selected step is empty. Returns whether it was.
   * @param {number} unit
   */
  pick = (unit) => {
    this.#session.state.sounds.audition(unit);
    const filling = this.step.unit === null;
    if (filling) this.place(unit);
    return filling;
  };

  pin = () => {
    if (this.step?.unit == null) return;
    const numbers = this.sharing(this.selected);
    const pinned = !this.step.pinned;
    this.#edit((loop) => edited(loop, numbers, () => ({ pinned })));
  };

  ban = (unit = this.step?.unit) => {
    if (unit != null) this.#onThisMap((job) => this.#session.ban(job, unit));
  };

  /** @param {string} drum */
  correct = (drum) => {
    const seconds = this.step.target_time;
    this.#queue.add((job) => this.#session.correct(job, seconds, drum));
  };

  liftBans = () => this.#queue.add((job) => this.#session.lift(job, this.#session.state.bans));

  /** @param {(loop: Loop) => Loop} change */
  #edit(change) {
    this.#onThisMap((job) => this.#session.edit(job, change));
  }

  /**
   * A sound's number means nothing on another map, which may have been opened by the time the task runs.
   * @param {Task} task
   */
  #onThisMap(task) {
    const { sounds } = this.#session.state;
    if (sounds) this.#queue.add((job) => this.#session.state.sounds === sounds && task(job));
  }
}
