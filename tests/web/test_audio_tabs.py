"""The Modal, Fold and Adapt tabs, and what all tabs share."""

import numpy as np
import pytest
from PIL import Image

from hemiola import adaptive, fold, modal
from hemiola.files.audio import read_audio
from hemiola_bridge.core.service import Service
from hemiola_bridge.services import SERVICES
from tests.bridge.rig import TrialOptions, serving, trial
from tests.web.browser import Studio


def heard(studio):
    return read_audio(studio.download("Download WAV"))


def strongest_hz(sound):
    return np.abs(np.fft.rfft(sound.mono()[: sound.rate], sound.rate)).argmax()


def cell(studio, x, y):
    box = studio.tab.locator(".sketch").bounding_box()
    return box["x"] + (x + 0.5) * box["width"] / 16, box["y"] + (y + 0.5) * box["height"] / 16


def test_the_object_follows_the_drawing_and_the_pad(visit):
    studio = visit("modal")
    studio.press("Clear")
    studio.drag(cell(studio, 2, 5), cell(studio, 13, 5))
    rows = [0b0011111111111100 * (row == 5) for row in range(16)]
    expected = modal.strike(modal.Gallery().model(modal.ControlOptions(rows=rows)))
    assert heard(studio).samples == pytest.approx(expected.samples, abs=1e-4)
    drawn, saved = expected, studio.download("Download model")

    studio.tab.get_by_label("What steers the object").select_option("pad")
    studio.tab.locator(".pad").focus()
    studio.keys("ArrowRight", "ArrowRight", "ArrowUp")
    expected = modal.strike(modal.Gallery().model(modal.ControlOptions(x=0.1, y=0.05)))
    assert heard(studio).samples == pytest.approx(expected.samples, abs=1e-4)
    studio.drop(saved)
    assert heard(studio).samples == pytest.approx(drawn.samples, abs=1e-4)


def test_a_picture_and_a_recording_are_learned_and_can_be_removed(visit, samples, tmp_path):
    studio, wanted_hz = visit("modal"), strongest_hz(read_audio(samples / "strike.flac"))
    assert "needs a recording" in studio.press("Learn")
    picture = Image.new("L", (64, 64), "white")
    picture.paste(0, (0, 0, 24, 64))
    picture.save(tmp_path / "bar.png")
    studio.drop(tmp_path / "bar.png", samples / "strike.flac")
    before_hz = strongest_hz(heard(studio))
    assert studio.press("Learn").startswith("Learned strike")
    assert strongest_hz(heard(studio)) == pytest.approx(wanted_hz, abs=2) != before_hz
    studio.press("Remove strike")
    assert strongest_hz(heard(studio)) == before_hz


def test_fold_follows_its_controls_and_leaves_no_render_behind(visit, samples, home):
    renders = set(home.glob("renders/*"))
    studio = visit("fold")
    studio.drop(samples / "strike.flac")
    studio.tab.get_by_label("Stages slider").press("ArrowLeft")
    studio.set("saturate", False)
    expected = fold.render(read_audio(samples / "strike.flac"), fold.FoldOptions(stages=3, saturate=False))
    assert studio.download("Download WAV").name == "strike fold.wav"
    assert heard(studio).samples == pytest.approx(expected.samples, abs=1e-6)
    assert set(home.glob("renders/*")) == renders


def test_adapt_renders_the_chosen_preset_and_exports_its_streams(visit, samples):
    studio = visit("adapt")
    studio.press("Try the sample")
    studio.set("preset", "gesture-shaper")
    studio.set("midi", True)
    options = adaptive.AdaptOptions(preset="gesture-shaper")
    expected = adaptive.render(read_audio(samples / "guitar.flac"), options)
    assert heard(studio).samples == pytest.approx(expected.samples, abs=1e-5)
    assert studio.download("Download MID").read_bytes().startswith(b"MThd")


def test_the_keyboard_reaches_every_tab_and_each_offers_its_options(visit):
    own_controls = {"transcribe": {"engrave", "musicxml", "pdf"}}
    own_controls["modal"] = {"drawing", "rows", "object", "frequencies", "dampings", "gains"}
    studio = visit("")
    studio.page.get_by_role("tab").first.focus()
    for name in ("resynth", "drums", "transcribe", "fold", "modal", "adapt"):
        studio.page.locator(f"#{name}").wait_for()
        offered = studio.tab.locator(".option label").evaluate_all("all => all.map(each => each.htmlFor)")
        declared = SERVICES[name].options.specs().keys() - own_controls.get(name, set())
        assert sorted(offered) == sorted(f"{name}-{option}" for option in declared)
        studio.keys("ArrowRight")


def test_a_long_job_shows_progress_and_can_be_cancelled(browser, tmp_path):
    with serving(
        {"fold": Service("fold", "idle", TrialOptions, trial, sample="guitar.flac")}, web_port=0
    ) as (up, _):
        studio = Studio(browser, f"http://127.0.0.1:{up.web_port}/", tmp_path)
        studio.set("seconds", 600)
        studio.button("Try the sample").click()
        studio.page.get_by_text("Idling…").wait_for()
        studio.page.get_by_role("button", name="Cancel").click()
        assert studio.settle() == "Cancelled."
        assert studio.set("seconds", 0) == "tried"  # on the only worker
    studio.page.get_by_text("Hemiola has stopped").wait_for()
    studio.close()
