// The Modal tab: draw an object and hear it, play it from a clip or a sound, and teach it new ones.
import { isAudio } from "../api.js";
import { button, el, group, menu } from "../dom.js";
import { AUDIO, chooser, hasSuffix, MIDI } from "../drop.js";
import { Frame, slot } from "../frame.js";
import { optionPanel } from "../options.js";
import { Transport, track, withAudio } from "../player.js";
import { waveform } from "../waveform.js";
import { examplesPanel } from "./examples.js";
import { blankDrawing, drawingOf, sketch } from "./sketch.js";
import { pad, spectrum } from "./views.js";

/** @import { Job } from "../api.js" */

const MAIN_OPTIONS = ["excite", "hardness", "transpose", "decay"];
const SET_BY_THE_TAB = ["drawing", "rows", "object", "frequencies", "dampings", "gains"];
const PICTURES = ".png,.jpg,.jpeg,.gif,.webp,.bmp";
const STRIKE_GAP_MS = 140; // strikes any closer would only buzz

export function modalTab() {
  let control = "drawing",
    exciter = null,
    model = null,
    reply = null;

  const frame = new Frame("modal", {
    drop(dropped) {
      /** @type {[string, (file: File) => void][]} */
      const uses = [
        [PICTURES, usePicture],
        [MIDI, useExciter],
        [".json", useModel],
        ["", examples.useRecording],
      ];
      for (const { file } of dropped.slice(0, uses.length))
        uses.find(([suffixes]) => hasSuffix(file.name, suffixes))[1](file);
    },
    take(job, { options, clips, audio, tempo }) {
      panel.set(options);
      steer("pad");
      return excite(
        job,
        clips.length
          ? { name: clips[0].name || "Clip from Live", clips: [clips[0].id], tempo }
          : audio && { name: audio.name, audio: audio.id, tempo },
      );
    },
    // The device takes on the modes. A lone strike is no clip, so it stays here.
    outgoing: () => ({ files: exciter ? reply.files.filter(isAudio) : [], facts: reply.facts }),
    keys: { " ": () => transport.toggle() },
    hint: "Draw to change the object; start on ink to rub out · Space play",
  });
  const { queue } = frame;

  /** @param {Job} job */
  async function render(job, by = exciter) {
    const options = { ...panel.values, drawing: control === "drawing" ? sketchpad.drawing : [] },
      { name, ...played } = by ?? {};
    const made = await job.run(by ? "modal" : "studio_strike", {
      options,
      paths: model ? { model } : {},
      ...played,
    });
    const { buffer } = await withAudio(made.files[0], job.signal);
    reply = made;
    modes.show(reply.facts);
    wave.show(buffer);
    if (!by) transport.stop();
    transport.load(track(buffer, Boolean(by)));
    frame.offerDownloads(
      reply.files.map((file) => [isAudio(file) ? "Download WAV" : "Download model", file]),
    );
    frame.send.disabled = false;
    return reply.summary;
  }

  function sound() {
    frame.fill();
    queue.add(async (job) => {
      const gap = new Promise((resolve) => setTimeout(resolve, STRIKE_GAP_MS)),
        summary = await render(job);
      if (!transport.playing && !frame.element.hidden) transport.play();
      await gap;
      return summary;
    }, "sound");
  }

  // Steering also lets go of a model that was dropped.
  function steer(next) {
    model = null;
    control = stage.dataset.control = leads.value = next;
    square.show(panel.values.x, panel.values.y);
  }

  function draw(drawing) {
    sketchpad.drawing = drawing;
    steer("drawing");
    sound();
  }

  function moveTo(point) {
    panel.set(point);
    steer("pad");
    sound();
  }

  async function excite(job, next) {
    const summary = await render(job, next);
    exciter = next;
    player.show(next?.name);
    strikeOnly.hidden = !next;
    return summary;
  }

  const usePicture = (file) => queue.add(async () => draw(await drawingOf(file)));

  const useModel = (file) =>
    queue.add(async (job) => {
      const before = model;
      model = (await job.upload(file)).id;
      frame.fill();
      return render(job).catch((error) => {
        model = before;
        throw error;
      });
    });

  const useExciter = (file) =>
    queue.add(async (job) => {
      const { id, name } = await job.upload(file);
      frame.fill();
      if (!hasSuffix(name, MIDI)) return excite(job, { name, audio: id });
      return excite(job, {
        name,
        clips: [(await job.run("studio_midi", { paths: { file: id } })).clips[0].id],
      });
    });

  const examples = examplesPanel(queue, {
    choose({ drawing, point: [x, y] }) {
      if (drawing.length && (control === "drawing" || x === undefined)) draw(drawing);
      else moveTo({ x, y });
    },
    place: () =>
      control === "drawing" ? { drawing: sketchpad.drawing } : { x: panel.values.x, y: panel.values.y },
    listed(job, list) {
      square.list(list);
      if (!reply) sketchpad.drawing = list[0].drawing;
      return render(job);
    },
  });
  const sketchpad = sketch(() => {
      steer("drawing");
      sound();
    }),
    square = pad(moveTo),
    modes = spectrum(),
    wave = waveform();
  const transport = new Transport(wave.move);
  const panel = optionPanel("modal", {
    main: MAIN_OPTIONS,
    otherwise: SET_BY_THE_TAB,
    changed(key) {
      if (key === "x" || key === "y") steer("pad");
      sound();
    },
  });
  const leads = menu(
    "What steers the object",
    [
      ["drawing", "Drawing"],
      ["pad", "Pad"],
    ],
    (next) => {
      steer(next);
      sound();
    },
  );
  const player = slot("Choose MIDI or audio to play it", "One strike", `${MIDI},${AUDIO}`, ([{ file }]) =>
    useExciter(file),
  );
  const strikeOnly = button("×", () => queue.add((job) => excite(job, null)), {
    class: "quiet",
    hidden: true,
    "aria-label": "Go back to one strike",
  });
  const stage = el(
    "div",
    { class: "object" },
    el("div", { class: "steering" }, sketchpad.element, square.element),
    el("div", { class: "stack" }, examples.gallery, modes.element, wave.element),
  );
  player.element.append(strikeOnly);
  frame.send.disabled = true;
  steer("drawing");

  return frame.build({
    sidebar: [group("Played by", player.element), group("Sound", panel.element), examples.form],
    tools: [
      transport.element,
      leads,
      button("Clear", () => draw(blankDrawing())),
      chooser("Load a picture…", { accept: PICTURES }, ([{ file }]) => usePicture(file)),
    ],
    stage,
  });
}
