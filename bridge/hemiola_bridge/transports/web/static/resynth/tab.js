// The Resynth tab: the map, the strip and the sidebar, wired to one session.
import { button, clamp, el, group, toggle } from "../dom.js";
import { AUDIO } from "../drop.js";
import { Frame, slot } from "../frame.js";
import { optionPanel } from "../options.js";
import { track, Transport } from "../player.js";
import { layoutMenus } from "./layout.js";
import { copied, libraryPanel, listLibraries } from "./libraries.js";
import { edited, placed, stepAt, stepsInView, stepsPlaying } from "./loop.js";
import { SoundMap } from "./map.js";
import { patternPanel } from "./patterns.js";
import { Session } from "./session.js";
import { strip } from "./strip.js";

const MAIN_OPTIONS = ["variety", "count", "mix", "dynamics", "tail_ms", "grid", "selection", "tonic"];

export function resynthTab() {
  let selected = 0,
    movesAlike = true,
    hearsOriginal = false,
    playing = null;

  const frame = new Frame("resynth", {
    drop,
    take(job, { options, library, audio, tempo }) {
      panel.set(options);
      return (library || audio) && session.load(job, { library, target: audio && { ...audio, tempo } });
    },
    outgoing: () => ({ files: [session.rendered.files[0]], facts: session.rendered.facts }),
    hint: "Drag a number to another sound · Space play · [ ] step · P pin · B ban · R rebuild",
  });
  const { queue } = frame;
  const changedOptions = new Set();
  const panel = optionPanel("resynth", {
    main: MAIN_OPTIONS,
    changed(name) {
      changedOptions.add(name);
      queue.add((job) => {
        const names = [...changedOptions];
        changedOptions.clear();
        return session.optionsChanged(job, names);
      }, "options");
    },
  });
  const session = new Session(queue, panel, show);

  // Actions

  const step = () => session.loop?.steps[selected];
  const sharing = (number) =>
    movesAlike && session.loop.steps[number].unit !== null
      ? stepsPlaying(session.loop, session.loop.steps[number].unit)
      : [number];
  // A sound's number means nothing on another map, which may have been opened by the time the task runs.
  function onThisMap(task) {
    const { sounds } = session.state;
    if (sounds) queue.add((job) => session.state.sounds === sounds && task(job));
  }
  const edit = (change) => onThisMap((job) => session.edit(job, change));
  const move = (numbers, unit) => edit((loop) => placed(loop, numbers, unit));
  const clear = () => move([selected], null);

  function select(number) {
    if (!session.loop) return;
    selected = number;
    show();
  }

  function hear(number) {
    select(number);
    if (step()?.unit != null) session.state.sounds.audition(step().unit);
  }

  // Filling an empty step goes on to the next, so that a pattern can be clicked in.
  function place(unit) {
    const empty = step().unit === null;
    move(sharing(selected), unit);
    if (empty) select((selected + 1) % session.loop.steps.length);
  }

  function pin() {
    if (step()?.unit == null) return;
    const numbers = sharing(selected),
      pinned = !step().pinned;
    edit((loop) => edited(loop, numbers, () => ({ pinned })));
  }

  function ban(unit = step()?.unit) {
    if (unit != null) onThisMap((job) => session.ban(job, unit));
  }

  function rebuild() {
    if (+panel.values.variety > 0) panel.set({ seed: (+panel.values.seed || 0) + 1 });
    queue.add((job) => session.rebuild(job), "rebuild");
  }

  function open(find, loopFile) {
    queue.add(async (job) => {
      try {
        return await session.load(job, {
          library: await find(job),
          target: loopFile && (await job.upload(loopFile)),
        });
      } finally {
        await libraries.refresh();
      }
    });
  }

  // A lone file is the loop, and all else is samples.
  function drop(dropped) {
    const loose = dropped.filter(({ path }) => !path.includes("/")),
      loop = loose.length === 1 ? loose[0] : null;
    const samples = dropped.filter((each) => each !== loop);
    open((job) => (samples.length ? copied(job, samples) : null), loop?.file);
  }

  const sample = () =>
    queue.add(
      async (job) =>
        session.load(job, {
          library: (await listLibraries()).find(({ kind }) => kind === "demo"),
          target: await job.sample("resynth"),
        }),
      "target",
    );

  // Parts

  const layouts = layoutMenus((axes, sounds) => map.lay(axes, sounds));
  const map = new SoundMap(
    {
      select,
      sharing,
      move,
      place,
      pick(unit) {
        session.state.sounds.audition(unit);
        const filling = step().unit === null;
        if (filling) place(unit);
        return filling;
      },
    },
    el(
      "div",
      { class: "row corner" },
      layouts.element,
      toggle("Hover plays", true, (on) => {
        map.auditions = on;
      }),
    ),
  );
  const steps = strip({ select, hear, drag: (event, number) => map.drag(event, [number]) });
  const transport = new Transport((seconds) => {
    steps.move(seconds);
    map.light(seconds === null ? null : session.loop.steps[stepAt(session.loop, seconds)].unit);
  });
  const target = slot("Choose a loop", "Drop a loop to rebuild", AUDIO, drop);
  const libraries = libraryPanel(queue, open);
  const patterns = patternPanel(queue, {
    blank(...given) {
      selected = 0;
      return session.blank(...given);
    },
    save: (...given) => session.save(...given),
    recall: (...given) => session.recall(...given),
  });
  const original = toggle(
    "Original",
    false,
    (on) => {
      hearsOriginal = on;
      show();
    },
    { title: "Hear the loop as it came" },
  );
  const rebuilder = button("Rebuild", rebuild, { title: "Choose again for every step that is not pinned" });
  const takes = el("span", { class: "row takes", role: "group", "aria-label": "Results" });
  const stepName = el("span", { class: "name" }),
    stepNumber = el("b");
  const stepButtons = [
    button("Pin", pin, { title: "Keep this sound through a rebuild" }),
    button("Ban", () => ban(), { title: "Never choose this sound" }),
    button("Clear", clear, { title: "Silence this step" }),
  ];
  const lifter = button("", () => queue.add((job) => session.lift(job, session.state.bans)), {
    class: "quiet",
  });

  function show() {
    const { state, loop, rendered } = session,
      { sounds, bans } = state;
    selected = clamp(selected, 0, loop.steps.length - 1);
    const numbers = stepsInView(loop, selected),
      { unit, pinned, layer } = step();
    const buffer = (hearsOriginal && state.target ? state.target : rendered)?.audio.buffer;
    frame.fill();
    layouts.use(sounds, state.options);
    libraries.show(sounds);
    target.show(state.target?.name);
    map.show({ sounds, steps: loop.steps, numbers, bans, selected });
    steps.show({ sounds, loop, numbers, selected, buffer });
    stepNumber.textContent = `Step ${selected + 1}`;
    stepName.textContent =
      unit === null
        ? "Empty. Click a sound on the map."
        : sounds.name(unit) + (layer ? ` + ${sounds.name(layer.unit)}` : "");
    for (const each of stepButtons) each.disabled = unit === null;
    stepButtons[0].ariaPressed = Boolean(pinned);
    lifter.hidden = !bans.length;
    lifter.textContent = `Lift ${bans.length} ban${bans.length > 1 ? "s" : ""}`;
    original.hidden = rebuilder.hidden = !state.target;
    takes.hidden = state.takes.length < 2;
    if (takes.children.length !== state.takes.length) {
      takes.replaceChildren(
        ...state.takes.map((_, number) =>
          button(number + 1, () => queue.add((job) => session.choose(job, number)), { class: "quiet" }),
        ),
      );
    }
    [...takes.children].forEach((each, number) => {
      each.ariaPressed = number === state.take;
    });
    frame.send.disabled = !rendered;
    frame.offerDownloads(
      (rendered?.files ?? []).map((file, index) => [index ? "Download Drum Rack" : "Download WAV", file]),
    );
    if (buffer !== playing) transport.load(buffer && track(buffer, true));
    playing = buffer;
  }

  frame.keys = {
    ...session.history.keys,
    " ": () => transport.toggle(),
    "[": () => hear(selected - 1),
    "]": () => hear(selected + 1),
    p: pin,
    b: () => ban(map.cursor ?? undefined),
    r: rebuild,
    delete: clear,
    backspace: clear,
  };
  return frame.build({
    sidebar: [
      group("Loop", target.element),
      group("Samples", libraries.element),
      group("Sound", panel.element),
      group("Patterns", patterns.element),
    ],
    tools: [transport.element, original, rebuilder, takes, ...session.history.buttons],
    stage: [
      map.element,
      el(
        "div",
        { class: "row inspector" },
        stepNumber,
        stepName,
        el(
          "span",
          { class: "row last" },
          steps.pager,
          lifter,
          toggle(
            "All alike",
            true,
            (on) => {
              movesAlike = on;
            },
            { title: "Move and pin every step that shares the sound" },
          ),
          stepButtons,
        ),
      ),
      steps.element,
    ],
    empty: {
      title: "Rebuild a loop from your own sounds",
      text: "Drop a loop and a folder of samples here. Every sound gets a place on a map, and the loop becomes a path through it that you can move.",
      accept: AUDIO,
      sample,
      more: button("Start from nothing", patterns.blank),
    },
  });
}
