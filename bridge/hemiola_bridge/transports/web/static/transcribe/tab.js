// The Transcribe tab: the score beside the playing, and hints that transcribe it again.
import { button, clamp, el, group, toggle } from "../dom.js";
import { MIDI } from "../drop.js";
import { Frame, slot } from "../frame.js";
import { History } from "../history.js";
import { optionPanel } from "../options.js";
import { Transport } from "../player.js";
import { performed } from "./piano.js";
import { roll } from "./roll.js";
import { score } from "./score.js";

/** @import { Job } from "../api.js" */
/** @import { Details, Item, Options, PlayedNote, Reply } from "../wire.js" */

/**
 * @typedef {object} State
 * @property {Item | null} source
 * @property {Options} [options]
 * @property {Reply<Details["transcribe"]>} [reply]
 * @property {PlayedNote[]} [notes]
 */

const MAIN_OPTIONS = [
  "timing",
  "metre",
  "tempo",
  "downbeat",
  "smallest",
  "triplets",
  "split_hands",
  "strength",
];
const METRES = ["2/4", "3/4", "4/4", "6/8"];
const NO_HINTS = { metre: "auto", tempo: null, downbeat: null };
const SLOWEST_BPM = 20,
  FASTEST_BPM = 400;

export function transcribeTab() {
  let clicks = true,
    scoreAddress = "";

  const frame = new Frame("transcribe", {
    drop: ([{ file }]) => load((job) => job.upload(file)),
    take(job, { options, clips }) {
      panel.set(options);
      return clips.length > 0 && transcribe(job, clips[0]);
    },
    // A clip in Live cannot hold tempo changes.
    async outgoing(job) {
      const { source, options } = history.state;
      return job
        .run("transcribe", { clips: [source.id], options: { ...options, tempo_map: false } })
        .then(({ clips }) => ({ clips }));
    },
    hint: "Click the note that starts a bar to correct the bar lines · Space play",
  });
  const { queue } = frame;
  /** @type {History<State>} */
  const history = new History({ source: null }, queue, () => {
    panel.set(history.state.options);
    return show();
  });

  /** @param {Job} job */
  async function transcribe(job, source = history.state.source) {
    if (!source) return;
    const options = { ...panel.values };
    const reply = await job.run("transcribe", { clips: [source.id], options: { ...options, engrave: true } });
    const { notes } = (await job.run("studio_roll", { clips: [source.id, reply.clips[0].id] })).detail;
    history.change({ source, options, reply, notes }, Boolean(history.state.source));
    return show();
  }

  const load = (find) =>
    queue.add(async (job) => {
      const { clips } = await job.run("studio_midi", { paths: { file: (await find(job)).id } });
      if (history.state.source) panel.set(NO_HINTS);
      return transcribe(job, clips[0]);
    }, "load");

  const hint = (find) =>
    queue.add((job) => {
      panel.set(find(history.state.reply.facts));
      return transcribe(job);
    });
  const scaleTempo = (factor) =>
    hint(({ tempo }) => ({
      timing: "free",
      tempo: Math.round(clamp(tempo[0] * factor, SLOWEST_BPM, FASTEST_BPM)),
    }));

  function goToBar(number) {
    const start = history.state.reply.detail.bar_seconds[number - 1];
    pages.light(number);
    playing.reveal(start);
    if (transport.playing) transport.play(Math.max(0, start));
  }

  function show() {
    const {
        source,
        notes,
        reply: { detail, facts, clips, summary },
      } = history.state,
      metre = facts.metre.join("/");
    frame.fill();
    input.show(source.name || "Clip from Live");
    pages.show(detail.pages, detail.doubtful_bars);
    playing.show(notes, detail);
    transport.load(performed(notes, detail, clicks));
    tempo.textContent = `${Math.round(facts.tempo[0])} bpm`;
    for (const each of metres) each.ariaPressed = String(each.textContent === metre);
    const doubtful = detail.doubtful_bars.toSorted((one, other) => one - other);
    doubts.replaceChildren(
      ...(doubtful.length
        ? doubtful.map((number) =>
            button(number, () => goToBar(number), { "aria-label": `Show bar ${number}` }),
          )
        : [el("p", { class: "note" }, "No bar is in doubt.")]),
    );
    URL.revokeObjectURL(scoreAddress);
    scoreAddress = URL.createObjectURL(new Blob([detail.musicxml], { type: "application/octet-stream" }));
    frame.offerDownloads([
      ["Download MIDI", clips[0]],
      ["MusicXML", { href: scoreAddress, name: `${source.name || "Transcription"}.musicxml` }],
    ]);
    return summary;
  }

  const pages = score(goToBar);
  const playing = roll((seconds) => hint(() => ({ timing: "free", downbeat: +seconds.toFixed(3) })));
  const transport = new Transport((seconds) => {
    playing.move(seconds);
    pages.light(
      seconds === null
        ? null
        : history.state.reply.detail.bar_seconds.findLastIndex((start) => start <= seconds) + 1,
    );
  });
  const panel = optionPanel("transcribe", {
    main: MAIN_OPTIONS,
    otherwise: ["engrave", "musicxml"],
    changed: () => queue.add(transcribe, "options"),
  });
  const input = slot("Choose a MIDI file", "Drop a MIDI file", MIDI, frame.drop);
  const metres = METRES.map((metre) => button(metre, () => hint(() => ({ metre }))));
  const tempo = el("span", { class: "reading" }),
    doubts = el("div", { class: "row doubts" });
  const click = toggle(
    "Click",
    true,
    (on) => {
      clicks = on;
      transport.load(performed(history.state.notes, history.state.reply.detail, clicks));
    },
    { title: "Hear the beats and bars that were found" },
  );

  frame.keys = { ...history.keys, " ": () => transport.toggle() };
  return frame.build({
    sidebar: [
      group("Playing", input.element),
      group(
        "Reading",
        panel.element,
        button(
          "Forget my hints",
          () => {
            panel.set(NO_HINTS);
            queue.add(transcribe, "options");
          },
          { title: "Find the metre, tempo and downbeat unaided" },
        ),
      ),
      group("Bars to check", doubts),
    ],
    tools: [
      transport.element,
      click,
      el("span", { class: "joined", role: "group", "aria-label": "Metre" }, metres),
      el(
        "span",
        { class: "joined" },
        button("÷2", () => scaleTempo(0.5), { "aria-label": "Halve the tempo" }),
        tempo,
        button("×2", () => scaleTempo(2), { "aria-label": "Double the tempo" }),
      ),
      ...history.buttons,
    ],
    stage: el("div", { class: "beside" }, pages.element, playing.element),
    empty: {
      title: "Turn free playing into a score",
      text: "Drop a MIDI recording here, played without a click. Hemiola finds the tempo, the bars and the hands, and you put it right with a click.",
      accept: MIDI,
      sample: () => load((job) => job.sample("transcribe")),
    },
  });
}
