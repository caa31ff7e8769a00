// The Transcribe tab: the readings, the chosen one's score beside the playing, and hints.
import { resultAddress, services, UserError } from "../api.js";
import { button, clamp, el, group, toggle } from "../dom.js";
import { MIDI } from "../drop.js";
import { Frame, slot } from "../frame.js";
import { History } from "../history.js";
import { optionPanel } from "../options.js";
import { Transport } from "../player.js";
import { partList } from "./parts.js";
import { performed } from "./piano.js";
import { readingCards, readingsOf } from "./readings.js";
import { roll } from "./roll.js";
import { score } from "./score.js";

/** @import { Job } from "../api.js" */
/** @import { Dropped } from "../drop.js" */
/** @import { Item, Options, PlayedNote } from "../wire.js" */
/** @import { Reading } from "./readings.js" */

/**
 * @typedef {object} State
 * @property {Item | null} source
 * @property {Item | null} [taps]
 * @property {Options} [options]
 * @property {Reading[]} [readings]
 * @property {number} [chosen]
 * @property {PlayedNote[]} [notes]
 * @property {PlayedNote[]} [tapped]
 */

const MAIN_OPTIONS = [
  "timing",
  "metre",
  "key",
  "tempo",
  "downbeat",
  "bar_lines",
  "loop",
  "smallest",
  "triplets",
  "split_hands",
  "chords",
  "strength",
];
const METRES = ["2/4", "3/4", "4/4", "6/8"];
const NO_HINTS = { metre: "auto", tempo: null, downbeat: null, bar_lines: [] };
const READINGS = 3;
const SAME_NOTE_SECONDS = 0.04;

const ids = (...clips) => clips.filter(Boolean).map(({ id }) => id);
/**
 * All that decides which readings there are, as text to compare.
 * @type {(state: State) => string}
 */
const evidence = ({ source, taps, options }) =>
  JSON.stringify([
    ids(source, taps),
    ["model", "timing", ...Object.keys(NO_HINTS)].map((name) => options?.[name]),
  ]);
// An option's times, which may still be the text that was typed.
const times = (value) =>
  String(value ?? "")
    .split(/[\s,]+/)
    .map(Number.parseFloat)
    .filter(Number.isFinite);

/**
 * The hints after a click on a note: its bar line goes if it had one, and else is the first or a further one.
 * @param {Options} options
 * @param {number} seconds
 * @param {boolean} further
 */
function withBarLine(options, seconds, further) {
  const [first, others] = [times(options.downbeat), times(options.bar_lines)];
  const elsewhere = (time) => Math.abs(time - seconds) > SAME_NOTE_SECONDS;
  if (![...first, ...others].every(elsewhere))
    return { downbeat: first.find(elsewhere) ?? null, bar_lines: others.filter(elsewhere) };
  return further
    ? { bar_lines: [...others, seconds].sort((one, other) => one - other) }
    : { downbeat: seconds };
}

export function transcribeTab() {
  let clicks = true,
    scoreAddress = "";

  const frame = new Frame("transcribe", {
    drop: ([{ file }]) => load((job) => job.upload(file)),
    take(job, { options, clips }) {
      panel.set(options);
      return clips.length > 0 && transcribe(job, { source: clips[0], taps: clips[1] });
    },
    // A clip in Live cannot hold tempo changes.
    async outgoing(job) {
      const { source, taps, options, chosen } = history.state,
        { tempo, loop } = current();
      const { clips } = await job.run("transcribe", {
        clips: ids(source, taps),
        options: { ...options, tempo_map: false },
      });
      return { clips: [clips[chosen]], facts: { tempo: [tempo], ...(loop && { loop: [loop] }) } };
    },
    hint: "Click a note that starts a bar · Shift-click adds another · Space play",
  });
  const { queue } = frame;
  /** @type {History<State>} */
  const history = new History({ source: null }, queue, () => {
    panel.set(history.state.options);
    return show();
  });
  const current = () => history.state.readings[history.state.chosen];
  const turn = () => (current().loop ? [current().bar_seconds[0], current().bar_seconds.at(-1)] : null);

  /** @type {(job: Job, ...clips: Item[]) => Promise<PlayedNote[]>} */
  const played = async (job, ...clips) =>
    (await job.run("studio_roll", { clips: ids(...clips) })).detail.notes;

  /**
   * @param {Job} job
   * @param {Pick<State, "source" | "taps">} inputs
   */
  async function transcribe(job, { source, taps } = history.state) {
    if (!source) return;
    const options = { ...panel.values };
    const run = (engrave) =>
      job.run("transcribe", { clips: ids(source, taps), options: { ...options, engrave } });
    // The engraver is native code, so it can take its worker with it. That must not cost the MIDI.
    const readings = readingsOf(await run(true).catch(() => run(false)));
    // The choice outlasts a change of strength, say, which leaves the readings in their order.
    const kept = evidence({ source, taps, options }) === evidence(history.state);
    const chosen = kept && readings[history.state.chosen] ? history.state.chosen : 0;
    const notes = await played(job, source, readings[chosen].clip),
      tapped = taps ? await played(job, taps) : [];
    history.change({ source, taps, options, readings, chosen, notes, tapped }, Boolean(history.state.source));
    return show();
  }

  /** @param {number} chosen */
  const choose = (chosen) =>
    queue.add(async (job) => {
      const { source, readings } = history.state;
      if (!readings[chosen] || chosen === history.state.chosen) return;
      history.change({ chosen, notes: await played(job, source, readings[chosen].clip) });
      return show();
    }, "choose");

  const clipOf = async (job, file) => (await job.run("studio_midi", { paths: { file: file.id } })).clips[0];
  const load = (find) =>
    queue.add(async (job) => {
      const source = await clipOf(job, await find(job));
      if (history.state.source) panel.set({ ...NO_HINTS, key: "auto", instrument: [] });
      return transcribe(job, { source });
    }, "load");
  /** @param {Dropped[]} chosen */
  const loadTaps = ([{ file }]) =>
    queue.add(async (job) => {
      const { source } = history.state;
      if (!source) throw new UserError("Choose the playing first, and then its taps.");
      const taps = await clipOf(job, await job.upload(file));
      panel.set({ timing: "free", tempo: null });
      return transcribe(job, { source, taps });
    }, "taps");

  const hint = (find) =>
    queue.add((job) => {
      panel.set(find());
      return transcribe(job);
    });
  const scaleTempo = (factor) =>
    hint(() => {
      const { low, high } = services.transcribe.options.find(({ name }) => name === "tempo");
      const { tempo, downbeat } = current();
      return {
        timing: "free",
        tempo: Math.round(clamp(tempo * factor, low, high)),
        ...(!hintedBarLines().length && { downbeat: +downbeat.toFixed(3) }),
      };
    });
  const hintedBarLines = () =>
    [history.state.options.downbeat, history.state.options.bar_lines].flatMap(times);

  function goToBar(number) {
    const start = current().bar_seconds[number - 1];
    pages.light(number);
    playing.reveal(start);
    if (transport.playing) transport.play(Math.max(0, start - (turn()?.[0] ?? 0)));
  }

  const loadSound = () => transport.load(performed(history.state.notes, current(), clicks, turn()));

  function show() {
    const { source, taps, notes, tapped, readings, chosen } = history.state,
      reading = current();
    frame.fill();
    input.show(source.name || "Clip from Live");
    tapsInput.show(taps && (taps.name || "Taps from Live"));
    parts.show(reading.parts);
    cards.show(readings, chosen, notes);
    pages.show(reading.pages, reading.doubtful_bars);
    playing.show(notes, reading, {
      barLines: hintedBarLines(),
      taps: tapped.map(([start]) => start),
      turn: turn(),
    });
    loadSound();
    tempo.textContent = `${Math.round(reading.tempo)} bpm`;
    for (const each of [half, double]) each.disabled = Boolean(taps); // the taps set the tempo
    for (const each of metres) each.ariaPressed = String(each.textContent === reading.metre);
    const doubtful = reading.doubtful_bars.toSorted((one, other) => one - other);
    doubts.replaceChildren(
      ...(doubtful.length
        ? doubtful.map((number) =>
            button(number, () => goToBar(number), { "aria-label": `Show bar ${number}` }),
          )
        : [el("p", { class: "note" }, "No single bar stands out.")]),
    );
    URL.revokeObjectURL(scoreAddress);
    scoreAddress = URL.createObjectURL(new Blob([reading.musicxml], { type: "application/octet-stream" }));
    frame.offerDownloads([
      ["Download MIDI", reading.clip],
      ["MusicXML", { href: scoreAddress, name: `${source.name || "Transcription"}.musicxml` }],
    ]);
    if (!reading.musicxml) frame.downloads.lastElementChild.remove();
    if (reading.pages) frame.downloads.append(button("PDF", savePdf));
    return reading.summary;
  }

  // Made only when it is asked for, since it takes longer than all the rest.
  const savePdf = () =>
    queue.add(async (job) => {
      const { source, taps, options, chosen } = history.state;
      const { files, facts } = await job.run("transcribe", {
        clips: ids(source, taps),
        options: { ...options, pdf: true },
      });
      if (facts.no_score) throw new UserError(String(facts.no_score[0]));
      el("a", { href: resultAddress(files[chosen]), download: true }).click();
      return current().summary;
    }, "pdf");

  const parts = partList((number, instrument) =>
    hint(() => {
      const others = String(panel.values.instrument)
        .split(",")
        .filter((each) => each.trim() && !each.trim().startsWith(`${number}=`));
      return { instrument: [...others, `${number}=${instrument}`] };
    }),
  );
  const cards = readingCards(choose);
  const pages = score(goToBar);
  const playing = roll((seconds, further) =>
    hint(() => ({ timing: "free", ...withBarLine(panel.values, +seconds.toFixed(3), further) })),
  );
  const transport = new Transport((position) => {
    const seconds = position === null ? null : position + (turn()?.[0] ?? 0);
    playing.move(seconds);
    pages.light(
      seconds === null ? null : current().bar_seconds.findLastIndex((start) => start <= seconds) + 1,
    );
  });
  const panel = optionPanel("transcribe", {
    main: MAIN_OPTIONS,
    otherwise: ["engrave", "musicxml", "pdf"],
    changed: () => queue.add(transcribe, "options"),
  });
  panel.set({ readings: READINGS });
  const input = slot("Choose a MIDI file", "Drop a MIDI file", MIDI, frame.drop);
  const tapsInput = slot("Choose a MIDI file of taps", "Tapped beats, if any", MIDI, loadTaps);
  const half = button("÷2", () => scaleTempo(0.5), { "aria-label": "Halve the tempo" }),
    double = button("×2", () => scaleTempo(2), { "aria-label": "Double the tempo" });
  const metres = METRES.map((metre) => button(metre, () => hint(() => ({ metre }))));
  const tempo = el("span", { class: "reading" }),
    doubts = el("div", { class: "row doubts" });
  const click = toggle(
    "Click",
    true,
    (on) => {
      clicks = on;
      loadSound();
    },
    { title: "Hear the beats and bars that were found" },
  );

  frame.keys = { ...history.keys, " ": () => transport.toggle() };
  return frame.build({
    sidebar: [
      group("Playing", input.element, tapsInput.element),
      group("Parts", parts.element),
      group(
        "Reading",
        panel.element,
        button(
          "Forget my hints",
          () => {
            panel.set(NO_HINTS);
            queue.add((job) => transcribe(job, { source: history.state.source }), "forget");
          },
          { title: "Find the metre, tempo and bar lines unaided, and without taps" },
        ),
      ),
      group("Bars to check", doubts),
    ],
    tools: [
      transport.element,
      click,
      el("span", { class: "joined", role: "group", "aria-label": "Metre" }, metres),
      el("span", { class: "joined" }, half, tempo, double),
      ...history.buttons,
    ],
    stage: [...cards.elements, el("div", { class: "beside" }, pages.element, playing.element)],
    empty: {
      title: "Turn free playing into a score",
      text: "Drop a MIDI recording here, played without a click. Hemiola finds the tempo, the bars and the hands, and you put it right with a click.",
      accept: MIDI,
      sample: () => load((job) => job.sample("transcribe")),
    },
  });
}
