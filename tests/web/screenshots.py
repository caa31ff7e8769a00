"""Makes the manual's pictures from synthesised sounds: `python -m tests.web.screenshots`."""

import io
import os
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

from hemiola.files.audio import write_audio
from hemiola.sound import Sound
from samples import voices
from tests.bridge.rig import serving
from tests.web.browser import Studio, centre, chromium

IMAGES = Path(__file__).parents[2] / "docs" / "images"


def random_kit(rng):
    """A drum kit of a random character, with a few plucks and bells, as waves by name."""
    design = voices.KitDesign(*np.exp(rng.uniform(np.log([0.6, 0.3, 0.05, 0.7]), np.log([2.2, 1.6, 1.2, 6]))))
    waves = voices.kit(design, rng)
    waves["pluck"] = 0.6 * voices.pluck(
        int(rng.integers(36, 84)), rng.uniform(0.15, 0.6), rng.uniform(0.05, 0.5)
    )
    bell = voices.bell(rng.uniform(200, 2000), rng.uniform(0.2, 0.8))
    waves["bell"] = bell * np.linspace(1, 0, len(bell)) ** 2
    return waves


def resynth(studio, folder):
    rng = np.random.default_rng(0)
    for number in range(1, 201):
        for name, wave in random_kit(rng).items():
            write_audio(folder / f"kit {number}" / f"{name}.wav", Sound(wave, voices.RATE))
    studio.press("Try the sample")
    studio.tab.get_by_label("Path of a folder").fill(str(folder))
    studio.keys("Enter")
    studio.set("variety", 0.35)
    for name, seed in (("Dry break", 1), ("Tin toys", 2), ("Late night", 3)):
        studio.set("seed", seed)
        studio.tab.get_by_label("Pattern name").fill(name)
        studio.press("Save")
    studio.tab.get_by_text("More options").click()
    studio.tab.locator("aside").evaluate("side => side.scrollTo(0, 0)")
    studio.tab.get_by_label("Layout").select_option("tsne")
    studio.settle()
    box = studio.tab.locator(".surface").bounding_box()
    for step, x, y in ((14, 0.4, 0.38), (9, 0.42, 0.85), (11, 0.22, 0.75)):
        start = centre(studio.tab.locator(".steps button").nth(step))
        studio.drag(start, (box["x"] + x * box["width"], box["y"] + y * box["height"]))
    studio.press("Play")
    studio.page.wait_for_timeout(1500)


def drums(studio, folder):
    studio.press("Try the sample")
    studio.set("variation", 0.45)
    studio.press("Favourite 3")
    studio.press("Play 6")


def transcribe(studio, folder):
    studio.press("Try the sample")


def modal(studio, folder):
    studio.press("kettle")


def main():
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["HEMIOLA_HOME"] = scratch
        with serving(web_port=0) as (up, _), chromium() as browser:
            for arrange in (resynth, drums, transcribe, modal):
                name = arrange.__name__
                studio = Studio(browser, f"http://127.0.0.1:{up.web_port}/#{name}", Path(scratch))
                arrange(studio, Path(scratch, "Synthesised kits"))
                picture = Image.open(io.BytesIO(studio.page.screenshot())).convert("RGB")
                picture.save(
                    IMAGES / ("studio.png" if arrange is resynth else f"studio-{name}.png"), optimize=True
                )
                studio.close()


if __name__ == "__main__":
    main()
