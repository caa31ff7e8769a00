// The Modal tab: draw an object and hear it, play it from a clip or a sound, and teach it new ones.
import { isAudio, Refusal } from "../api.js";
import { button, el, group, menu } from "../dom.js";
import { AUDIO, chooser, hasSuffix, MIDI } from "../drop.js";
import { Frame, slot } from "../frame.js";
import { optionPanel } from "../options.js";
import { track, Transport, withAudio } from "../player.js";
import { waveform } from "../waveform.js";
import { blankDrawing, drawingOf, sketch, thumbnail } from "./sketch.js";
import { pad, spectrum } from "./views.js";

const MAIN_OPTIONS = ["excite", "hardness", "transpose", "decay"];
const SET_BY_THE_TAB = ["drawing", "rows", "object", "frequencies", "dampings", "gains"];
const PICTURES = ".png,.jpg,.jpeg,.gif,.webp,.bmp";
const STRIKE_GAP_MS = 140; // strikes any closer would only buzz

export function modalTab() {
  let control = "drawing", exciter = null, recording = null, reply = null;

  const frame = new Frame("modal", {
    drop(dropped) {
      for (const { file } of dropped.slice(0, 2)) (hasSuffix(file.name, PICTURES) ? usePicture : hasSuffix(file.name, MIDI) ? useExciter : useRecording)(file);
    },
    take(job, { options, clips, audio, tempo }) {
      panel.set(options);
      steer("pad");
      return excite(job, clips.length ? { name: clips[0].name || "Clip from Live", clips: [clips[0].id], tempo } : audio && { name: audio.name, audio: audio.id, tempo });
    },
    // The device takes on the modes. A lone strike is no clip, so it stays here.
    outgoing: () => ({ files: exciter ? reply.files.filter(isAudio) : [], facts: reply.facts }),
    keys: { " ": () => transport.toggle() },
    hint: "Draw to change the object; start on ink to rub out · Space play",
  });
  const { queue } = frame;

  async function render(job) {
    const options = { ...panel.values, drawing: control === "drawing" ? paper.drawing : [] }, { name, ...played } = exciter ?? {};
    const made = await job.run(exciter ? "modal" : "studio_strike", { options, ...played });
    const { buffer } = await withAudio(made.files[0], job.signal);
    reply = made;
    modes.show(reply.facts);
    wave.show(buffer);
    if (!exciter) transport.stop();
    transport.load(track(buffer, Boolean(exciter)));
    frame.offerDownloads([["Download WAV", reply.files[0]]]);
    frame.send.disabled = false;
    return reply.summary;
  }

  function sound() {
    frame.fill();
    queue.add(async (job) => {
      const gap = new Promise((resolve) => setTimeout(resolve, STRIKE_GAP_MS)), summary = await render(job);
      if (!transport.playing && !frame.element.hidden) transport.play();
      await gap;
      return summary;
    }, "sound");
  }

  function steer(next) {
    control = stage.dataset.control = leads.value = next;
    square.show(panel.values.x, panel.values.y);
  }

  function draw(drawing) {
    paper.drawing = drawing;
    steer("drawing");
    sound();
  }

  function moveTo(point) {
    panel.set(point);
    steer("pad");
    sound();
  }

  function excite(job, next) {
    exciter = next;
    player.show(next?.name);
    strikeOnly.hidden = !next;
    return render(job);
  }

  const usePicture = (file) => queue.add(async () => draw(await drawingOf(file)));

  const useExciter = (file) => queue.add(async (job) => {
    const { id, name } = await job.upload(file);
    if (!hasSuffix(name, MIDI)) return excite(job, { name, audio: id });
    return excite(job, { name, clips: [(await job.run("studio_midi", { paths: { file: id } })).clips[0].id] });
  });

  function hold(held) {
    recording = held;
    strike.show(held?.name);
    name.value = held ? name.value || held.name.replace(/\.[^.]*$/, "") : "";
    return held && "Now draw its picture, or choose its place on the pad, and press Learn.";
  }
  const useRecording = (file) => queue.add(async (job) => hold(await job.upload(file)));

  function list({ detail: { examples } }) {
    square.list(examples);
    gallery.replaceChildren(...examples.map(({ name: called, drawing, point, shipped }) => el("li", {},
      el("button", { onclick: () => (drawing.length && (control === "drawing" || !point.length) ? draw(drawing) : moveTo({ x: point[0], y: point[1] })) },
        thumbnail(drawing), el("span", { class: "name" }, called)),
      !shipped && button("×", () => confirm(`Remove the example “${called}”?`) && retrain("modal_remove", { options: { name: called } }), { class: "quiet", "aria-label": `Remove ${called}` }))));
    return examples;
  }

  const retrain = (service, request) => queue.add(async (job) => {
    job.progress(null, "Retraining");
    const answer = await job.run(service, request);
    list(answer);
    if (request.audio) hold(null);
    await render(job);
    return answer.summary;
  });

  function learn() {
    if (!recording) return queue.add(() => { throw new Refusal("An example needs a recording of one strike, so choose one first."); });
    const place = control === "drawing" ? { drawing: paper.drawing } : { x: panel.values.x, y: panel.values.y };
    retrain("modal_add", { audio: recording.id, options: { name: name.value, ...place } });
  }

  const paper = sketch(() => { steer("drawing"); sound(); }), square = pad(moveTo), modes = spectrum(), wave = waveform();
  const transport = new Transport(wave.move);
  const panel = optionPanel("modal", { main: MAIN_OPTIONS, otherwise: SET_BY_THE_TAB, changed(key) {
    steer(key === "x" || key === "y" ? "pad" : control);
    sound();
  } });
  const leads = menu("What steers the object", [["drawing", "Drawing"], ["pad", "Pad"]], (next) => { steer(next); sound(); });
  const player = slot("Choose MIDI or audio to play it", "One strike", `${MIDI},${AUDIO}`, ([{ file }]) => useExciter(file));
  const strikeOnly = button("×", () => queue.add((job) => excite(job, null)), { class: "quiet", hidden: true, "aria-label": "Go back to one strike" });
  const strike = slot("Choose a recording", "Drop a recorded strike", AUDIO, ([{ file }]) => useRecording(file));
  const name = el("input", { type: "text", placeholder: "Its name", "aria-label": "Name of the new example", maxlength: 60 });
  const gallery = el("ul", { class: "gallery", "aria-label": "Examples" });
  const stage = el("div", { class: "object" }, el("div", { class: "steering" }, paper.element, square.element), el("div", { class: "stack" }, gallery, modes.element, wave.element));
  player.element.append(strikeOnly);
  frame.send.disabled = true;
  steer("drawing");
  queue.add(async (job) => {
    paper.drawing = list(await job.run("modal_examples"))[0].drawing;
    return render(job);
  });

  return frame.build({
    sidebar: [
      group("Played by", player.element),
      group("Sound", panel.element),
      group("New example", el("p", { class: "note" }, "Pair a recording with the picture, or the place on the pad, that is showing. The network then retrains."), strike.element, name,
        el("div", { class: "row" }, button("Learn", learn), button("Try the sample", () => queue.add(async (job) => hold(await job.sample("modal"))), { class: "quiet" }))),
    ],
    tools: [transport.element, leads, button("Clear", () => draw(blankDrawing())), chooser("Load a picture…", { accept: PICTURES }, ([{ file }]) => usePicture(file))],
    stage,
  });
}
