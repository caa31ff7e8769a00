// The menus that choose how the map is laid out.
import { el, menu } from "../dom.js";
import { Queue } from "../status.js";
import { DESCRIPTORS, unpacked } from "./sounds.js";

const METHODS = [
  ["pca", "PCA"],
  ["tsne", "t-SNE"],
  ["mds", "MDS"],
  ["descriptors", "Two descriptors"],
];

// `lay(axes, sounds)` is called with each new layout. A slow one has its own queue, so editing goes on.
export function layoutMenus(lay) {
  const queue = new Queue(),
    named = Object.entries(DESCRIPTORS).map(([name, { label }]) => [name, label]);
  const method = menu("Layout", METHODS, update),
    across = menu("Across", named, update),
    up = menu("Up", named, update);
  const pair = el("span", { class: "row", hidden: true }, "across", across, "up", up);
  let sounds = null;
  up.selectedIndex = 1;

  function update() {
    pair.hidden = method.value !== "descriptors";
    if (!pair.hidden) return lay([sounds.axis(across.value), sounds.axis(up.value)], sounds);
    if (method.value in sounds.layouts) return lay(sounds.layouts[method.value], sounds);
    const [asked, name] = [sounds, method.value];
    queue.add(async (job) => {
      try {
        const { detail } = await job.run("studio_layout", {
          options: { method: name },
          paths: { atlas: asked.atlas },
        });
        asked.layouts[name] = detail.axes.map(unpacked);
      } finally {
        if (asked === sounds && method.value === name) {
          if (!(name in sounds.layouts)) method.value = "pca";
          update();
        }
      }
    }, "layout");
  }

  return {
    element: el("span", { class: "row" }, method, pair),
    use(next) {
      if (next === sounds) return;
      sounds = next;
      if (method.value !== "descriptors" && !(method.value in sounds.layouts)) method.value = "pca";
      update();
    },
  };
}
