// The menus that choose how the map is laid out.
import { services } from "../api.js";
import { el, menu } from "../dom.js";
import { Queue } from "../status.js";
import { DESCRIPTORS, unpacked } from "./sounds.js";

/** @import { Job } from "../api.js" */
/** @import { Options } from "../wire.js" */
/** @import { Sounds } from "./sounds.js" */

const METHODS = { pca: "PCA", tsne: "t-SNE", mds: "MDS", descriptors: "Two descriptors" };

// The qualities that a join can be judged on are the ones that have a weight.
function weightsIn(options) {
  const specs = services.resynth.options;
  const names = specs.find(({ name }) => name === "join_on").choices;
  const changed = specs.filter((spec) => names.includes(spec.name) && +options[spec.name] !== spec.default);
  return Object.fromEntries(changed.map(({ name }) => [name, options[name]]));
}

/**
 * `lay(axes)` is called with each new layout. A slow one has its own queue, so editing goes on.
 * @param {(axes: Float32Array[]) => void} lay
 */
export function layoutMenus(lay) {
  const queue = new Queue();
  const named = Object.entries(DESCRIPTORS).map(([name, { label }]) => [name, label]);
  const method = menu("Layout", Object.entries(METHODS), update);
  const across = menu("Across", named, update);
  const up = menu("Up", named, update);
  const pair = el("span", { class: "row", hidden: true }, "across", across, "up", up);
  let sounds = null;
  let weights = {};
  let shown = ""; // the method that the map has
  let known = {}; // axes by method, for these sounds and weights
  up.selectedIndex = 1;

  function update() {
    pair.hidden = method.value !== "descriptors";
    const axes = pair.hidden ? known[method.value] : [across, up].map(({ value }) => sounds.axis(value));
    if (!axes) return queue.add(compute, "layout");
    shown = method.value;
    lay(axes);
  }

  /** @param {Job} job */
  async function compute(job) {
    const [name, store] = [method.value, known];
    if (name in store || name === "descriptors") return;
    const isWanted = () => store === known && method.value === name;
    try {
      const request = { options: { ...weights, method: name }, paths: { atlas: sounds.snapshot } };
      store[name] = (await job.run("studio_layout", request)).detail.axes.map(unpacked);
    } catch (error) {
      if (isWanted()) method.value = shown;
      pair.hidden = method.value !== "descriptors";
      throw error;
    }
    if (isWanted()) update();
  }

  return {
    element: el("span", { class: "row" }, method, pair),
    /**
     * Distance on the map is distance under the weights in `options`.
     * @param {Sounds} next
     * @param {Options} options
     */
    use(next, options) {
      const weighed = weightsIn(options);
      if (next === sounds && JSON.stringify(weighed) === JSON.stringify(weights)) return;
      if (next !== sounds) {
        lay(next.principal);
        shown = "pca";
        if (pair.hidden) method.value = shown;
      }
      [sounds, weights] = [next, weighed];
      known = Object.keys(weights).length ? {} : { pca: sounds.principal };
      update();
    },
  };
}
