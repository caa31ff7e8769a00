// The Resynth tab: the map, the strip and the sidebar, wired to one session.
import { button, el, group, toggle } from "../dom.js";
import { AUDIO } from "../drop.js";
import { Frame } from "../frame.js";
import { optionPanel } from "../options.js";
import { drumMenus } from "./drums.js";
import { StepEditor } from "./editor.js";
import { inputPanels } from "./inputs.js";
import { inspector } from "./inspector.js";
import { layoutMenus } from "./layout.js";
import { stepAt, stepsInView } from "./loop.js";
import { SoundMap } from "./map.js";
import { patternPanel } from "./patterns.js";
import { Session } from "./session.js";
import { strip } from "./strip.js";
import { toolbar } from "./toolbar.js";

const MAIN_OPTIONS = [
  "variety",
  "count",
  "mix",
  "dynamics",
  "tail_ms",
  "grid",
  "length",
  "selection",
  "tonic",
];
const EMPTY = {
  title: "Rebuild a loop from your own sounds",
  text: "Drop a loop and a folder of samples here. Every sound gets a place on a map, and the loop becomes a path through it that you can move.",
  accept: AUDIO,
};

export function resynthTab() {
  const frame = new Frame("resynth", {
    drop: (dropped) => inputs.drop(dropped),
    take(job, { options, library, audio, tempo }) {
      panel.set(options);
      return (library || audio) && session.load(job, { library, target: audio && { ...audio, tempo } });
    },
    outgoing: () => ({ files: [session.rendered.files[0]], facts: session.rendered.facts }),
    hint: "Drag a number to another sound · Space play · [ ] step · P pin · B ban · R rebuild",
  });
  const { queue } = frame;
  const panel = optionPanel("resynth", {
    main: MAIN_OPTIONS,
    changed: (name) => session.optionChanged(name),
  });
  const session = new Session(queue, panel, show);
  const editor = new StepEditor(session, queue, show);
  const inputs = inputPanels(session, queue);
  const layouts = layoutMenus((axes) => map.lay(axes));
  const drums = drumMenus(show);
  const hover = toggle("Hover plays", true, (on) => {
    map.auditions = on;
  });
  const map = new SoundMap(
    editor,
    el("div", { class: "row corner" }, layouts.element, drums.element, hover),
    drums.legend,
  );
  const steps = strip({
    select: editor.select,
    hear: editor.hear,
    drag: (event, step) => map.drag(event, [step]),
  });
  const details = inspector(editor, steps.pager);
  const tools = toolbar(session, queue, {
    changed: show,
    moved(seconds) {
      steps.move(seconds);
      map.light(seconds === null ? null : session.loop.steps[stepAt(session.loop, seconds)].unit);
    },
  });
  const patterns = patternPanel(queue, session, () => editor.rewind());

  function show() {
    const { state, loop, rendered } = session;
    const { sounds, bans } = state;
    const { selected } = editor;
    const numbers = stepsInView(loop, selected);
    frame.fill();
    if (drums.paint(sounds)) map.paint(sounds);
    layouts.use(sounds, state.options);
    inputs.show();
    map.show({ sounds, steps: loop.steps, numbers, bans, selected });
    steps.show({ sounds, loop, numbers, selected, buffer: tools.show() });
    details.show(state);
    frame.send.disabled = !rendered;
    frame.offerDownloads(
      (rendered?.files ?? []).map((file, index) => [index ? "Download Drum Rack" : "Download WAV", file]),
    );
  }

  frame.keys = {
    ...tools.keys,
    "[": () => editor.hear(editor.selected - 1),
    "]": () => editor.hear(editor.selected + 1),
    p: editor.pin,
    b: () => editor.ban(map.cursor ?? undefined),
    delete: editor.clear,
    backspace: editor.clear,
  };
  return frame.build({
    sidebar: [...inputs.groups, group("Sound", panel.element), group("Patterns", patterns.element)],
    tools: tools.elements,
    stage: [map.element, details.element, steps.element],
    empty: { ...EMPTY, sample: inputs.sample, more: button("Start from nothing", patterns.blank) },
  });
}
