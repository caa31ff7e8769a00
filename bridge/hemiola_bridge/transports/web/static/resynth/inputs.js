// What a rebuild is made from: the loop and the folder of samples, chosen, dropped or bundled.
import { group } from "../dom.js";
import { AUDIO } from "../drop.js";
import { slot } from "../frame.js";
import { copied, demoLibrary, libraryPanel } from "./libraries.js";

/** @import { Dropped } from "../drop.js" */
/** @import { Queue } from "../status.js" */
/** @import { FindLibrary } from "./libraries.js" */
/** @import { Session } from "./session.js" */

/**
 * @param {Session} session
 * @param {Queue} queue
 */
export function inputPanels(session, queue) {
  const target = slot("Choose a loop", "Drop a loop to rebuild", AUDIO, drop);
  const libraries = libraryPanel(queue, open);

  /**
   * @param {FindLibrary} find
   * @param {File} [loopFile]
   */
  function open(find, loopFile) {
    queue.add(async (job) => {
      try {
        const library = await find(job);
        return await session.load(job, { library, target: loopFile && (await job.upload(loopFile)) });
      } finally {
        await libraries.refresh();
      }
    });
  }

  /**
   * A lone file is the loop, and all else is samples.
   * @param {Dropped[]} dropped
   */
  function drop(dropped) {
    const loose = dropped.filter(({ path }) => !path.includes("/"));
    const loop = loose.length === 1 ? loose[0] : null;
    const samples = dropped.filter((each) => each !== loop);
    open((job) => (samples.length ? copied(job, samples) : null), loop?.file);
  }

  const sample = () =>
    queue.add(
      async (job) => session.load(job, { library: await demoLibrary(), target: await job.sample("resynth") }),
      "target",
    );

  function show() {
    libraries.show(session.state.sounds);
    target.show(session.state.target?.name);
  }

  return { groups: [group("Loop", target.element), group("Samples", libraries.element)], drop, sample, show };
}
