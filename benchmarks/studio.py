"""The studio's map at 100,000 sounds, in headless Chromium without a GPU, against a real daemon."""

import os
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.common import print_table
from hemiola.files.audio import write_audio
from hemiola.sound import Sound
from samples import voices
from tests.bridge.rig import serving
from tests.web.browser import Studio, chromium
from tests.web.screenshots import random_kit

SOUNDS = 100_000
FRAME_MS = 10  # the shortest unit, so that the least audio gives that many

# Draws the same points with the page's own Cloud and with the canvas's usual calls. Reading a pixel back
# makes the browser finish the work that it had only recorded.
DRAWING = """async ({ library, options }) => {
  const [{ job }, { Cloud }, { Sounds }] = await Promise.all(
    ["api", "resynth/cloud", "resynth/sounds"].map((name) => import(`/static/${name}.js`)));
  const reply = await job(null, () => {}).run("studio_map", { options, paths: { corpus: library } });
  const sounds = new Sounds(null, reply);
  const canvas = document.createElement("canvas"), cloud = new Cloud(canvas);
  document.querySelector(".surface").prepend(canvas);
  cloud.show(sounds.principal, sounds.colours);
  cloud.draw();
  const context = canvas.getContext("2d"), units = [...sounds.starts.keys()];
  const places = units.map((unit) => cloud.position(unit).map((pixels) => pixels * devicePixelRatio));
  const fills = units.map(sounds.colour), radius = 0.8 * devicePixelRatio;
  const each = (mark) => () => {
    context.clearRect(0, 0, canvas.width, canvas.height);
    context.globalAlpha = 0.55;
    places.forEach(([x, y], unit) => { context.fillStyle = fills[unit]; mark(x, y); });
  };
  const least = (work, repeats) => Math.min(...Array.from({ length: repeats }, () => {
    const start = performance.now();
    work();
    context.getImageData(0, 0, 1, 1);
    return performance.now() - start;
  }));
  const times = {
    ours: least(() => cloud.draw(), 41),
    arcs: least(each((x, y) => { context.beginPath(); context.arc(x, y, radius, 0, 7); context.fill(); }), 9),
    squares: least(each((x, y) => context.fillRect(x - radius, y - radius, 2 * radius, 2 * radius)), 9),
  };
  cloud.zoomAbout(500, 300, 8);
  times.zoomed = least(() => cloud.draw(), 41);
  canvas.remove();
  return times;
}"""

# A turn of the wheel on every frame, through the page's own handlers. Gives the median time between frames.
ZOOMING = """async () => {
  const surface = document.querySelector(".surface"), gaps = [];
  for (let frame = 0, last = await new Promise(requestAnimationFrame); frame < 120; frame++) {
    const turn = { deltaY: frame < 60 ? -15 : 15, clientX: 800, clientY: 400 };
    surface.dispatchEvent(new WheelEvent("wheel", turn));
    const now = await new Promise(requestAnimationFrame);
    gaps.push(now - last);
    last = now;
  }
  return gaps.sort((one, other) => one - other)[60];
}"""


def write_corpus(folder):
    rng, sounds, number = np.random.default_rng(0), 0, 0
    while sounds < SOUNDS:
        wave = np.concatenate(list(random_kit(rng).values()))
        wave += 0.01 * rng.normal(size=len(wave))  # or the tails would be dropped as silence
        write_audio(folder / f"kit {(number := number + 1)}.wav", Sound(wave, voices.RATE))
        sounds += len(wave) / voices.RATE * 1000 / FRAME_MS


def timed(studio, action):
    start = time.perf_counter()
    action()
    studio.settle()
    return time.perf_counter() - start


def open_folder(studio, folder):
    studio.set("corpus_units", "frame")
    studio.set("frame_ms", FRAME_MS)
    studio.tab.get_by_label("Path of a folder").fill(str(folder))
    return timed(studio, lambda: studio.page.keyboard.press("Enter"))


def waits(studio):
    layout = studio.tab.get_by_label("Layout")
    yield (
        "Rebuild a two-bar loop",
        timed(studio, lambda: studio.drop(Path("samples/loops/break.flac").absolute())),
    )
    studio.tab.locator(".surface").focus()
    edits = []
    for _ in range(9):
        studio.keys("ArrowLeft")
        edits.append(timed(studio, lambda: studio.page.keyboard.press("Enter")))
    yield "Move a step, until the new loop is ready to play (median of 9)", statistics.median(edits)
    yield "t-SNE", timed(studio, lambda: layout.select_option("tsne"))
    yield "MDS", timed(studio, lambda: layout.select_option("mds"))


def main():
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["HEMIOLA_HOME"], folder = scratch, Path(scratch, "corpus")
        write_corpus(folder)
        with serving(web_port=0) as (up, _), chromium() as browser:
            drawn, waited = [], []
            for scale in (2, 1):
                studio = Studio(
                    browser, f"http://127.0.0.1:{up.web_port}/#resynth", Path(scratch), scale=scale
                )
                opened = "Open the folder again" if drawn else "Index the folder and show its map"
                waited.append((opened, open_folder(studio, folder)))
                options = {"corpus_units": "frame", "frame_ms": FRAME_MS}
                library = studio.tab.get_by_label("Folder of samples").input_value()
                ms = studio.page.evaluate(DRAWING, {"library": library, "options": options})
                peers = (f"{ms[name]:.0f} ({ms[name] / ms['ours']:.0f}×)" for name in ("arcs", "squares"))
                own = (f"{value:.1f}" for value in (ms["zoomed"], studio.page.evaluate(ZOOMING)))
                drawn.insert(0, (f"{scale}×", f"{ms['ours']:.1f}", *peers, *own))
                if scale == 1:
                    print(studio.tab.locator("p.note").first.text_content(), end="\n\n")
                    waited += waits(studio)
                studio.close()
    header = (
        "Pixel ratio",
        "Hemiola",
        "`arc`",
        "`fillRect`",
        "Zoomed in 8×",
        "Frame to frame",
    )
    print_table(header, drawn)
    print_table(("Wait", "Seconds"), [(name, f"{seconds:.2f}") for name, seconds in waited])


if __name__ == "__main__":
    main()
