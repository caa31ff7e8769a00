// Undo and redo over immutable states.
import { button } from "./dom.js";

/** @import { Queue, Task } from "./status.js" */

const DEPTH = 100;

/** @template State */
export class History {
  #past = [];
  #future = [];

  /**
   * Both steps wait in `queue`, which then runs `restored(job)`.
   * @param {State} state
   * @param {Queue} queue
   * @param {Task} restored
   */
  constructor(state, queue, restored) {
    this.state = state;
    const step = (from, to) =>
      queue.add((job) => {
        if (!from.length) return;
        to.push(this.state);
        this.#become(from.pop());
        return restored(job);
      });
    this.undo = () => step(this.#past, this.#future);
    this.redo = () => step(this.#future, this.#past);
    const attributes = { class: "quiet", disabled: true };
    this.buttons = [button("Undo", this.undo, attributes), button("Redo", this.redo, attributes)];
    this.keys = { "mod+z": this.undo, "mod+shift+z": this.redo, "mod+y": this.redo };
  }

  /**
   * With `undoable` off, as for a first load, there is nothing to go back to.
   * @param {Partial<State>} changes
   */
  change(changes, undoable = true) {
    if (undoable) this.#past.push(this.state);
    if (this.#past.length > DEPTH) this.#past.shift();
    this.#future.length = 0;
    this.#become({ ...this.state, ...changes });
  }

  /** @param {State} state */
  #become(state) {
    this.state = state;
    this.buttons[0].disabled = !this.#past.length;
    this.buttons[1].disabled = !this.#future.length;
  }
}
