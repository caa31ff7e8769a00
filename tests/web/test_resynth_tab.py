import shutil
import zipfile

import numpy as np
import pytest

from hemiola import resynthesis
from hemiola.analysis.onsets import onset_seconds
from hemiola.files.audio import read_audio
from tests.web.browser import centre


@pytest.fixture(scope="module")
def corpus(samples, tmp_path_factory):
    return resynthesis.index_folder(samples / "kits", cache=tmp_path_factory.mktemp("index"))


@pytest.fixture
def studio(visit):
    studio = visit("resynth")
    assert "steps at 96 bpm" in studio.press("Try the sample")
    return studio


def step_names(studio):
    return studio.tab.locator(".steps button").evaluate_all("steps => steps.map(step => step.title)")


def step(studio, number):
    return studio.tab.locator(".steps button").nth(number)


def spot(studio, corpus, name):
    """Where a sound must be, worked out here, once the map shows length across and brightness up."""
    studio.tab.get_by_label("Layout").select_option("descriptors")
    studio.tab.get_by_label("Across", exact=True).select_option("length_seconds")
    studio.tab.get_by_label("Up", exact=True).select_option("brightness_hz")
    studio.page.evaluate("new Promise(requestAnimationFrame)")
    box, (unit,) = studio.tab.locator(".surface").bounding_box(), corpus.find(name)
    x, y = (np.log(corpus.scalars()[key]) for key in ("length_seconds", "brightness_hz"))
    x, y = ((axis[unit] - axis.min()) / np.ptp(axis) for axis in (x, y))
    return float(box["x"] + 44 + x * (box["width"] - 88)), float(
        box["y"] + 44 + (1 - y) * (box["height"] - 88)
    )


def heard(studio):
    return read_audio(studio.download("Download WAV")).samples


def test_a_dropped_loop_and_folder_give_what_the_library_gives(visit, samples, home, tmp_path):
    studio, kit = visit("resynth"), samples / "kits" / "toy"
    studio.drop(samples / "loops/house.flac", kit)
    assert sorted(path.name for path in (home / "data/samples/toy").iterdir()) == sorted(
        path.name for path in kit.iterdir()
    )
    corpus = resynthesis.index_folder(kit, cache=tmp_path)
    (recipe,) = resynthesis.rebuild(read_audio(samples / "loops/house.flac"), corpus)
    assert step_names(studio) == [each.unit.source.name for each in recipe.steps]
    assert heard(studio) == pytest.approx(resynthesis.render(recipe).samples, abs=1e-5)

    studio.set("export", True)
    assert "clip.mid" in zipfile.ZipFile(studio.download("Download Drum Rack")).namelist()
    studio.press("Remove this folder from the list")
    assert not (home / "data/samples/toy").exists()


def test_dragging_moves_all_alike_or_one_step_while_it_plays_and_undo_restores_it(studio, corpus, samples):
    before, names, rim = heard(studio), step_names(studio), spot(studio, corpus, "toy/rim.flac")
    studio.press("Play")
    studio.drag(centre(studio.tab.locator(".marker[data-step='0']")), rim)
    assert names.count(names[0]) > 1
    assert step_names(studio) == ["toy/rim.flac" if name == names[0] else name for name in names]
    (recipe,) = resynthesis.rebuild(read_audio(samples / "loops/break.flac"), corpus)
    for number in (n for n, name in enumerate(names) if name == names[0]):
        recipe = recipe.with_unit(number, corpus.unit(corpus.find("toy/rim.flac")[0]))
    assert heard(studio) == pytest.approx(resynthesis.render(recipe).samples, abs=1e-5)
    assert studio.button("Stop").is_visible() and studio.tab.locator(".playhead").is_visible()

    studio.keys("Control+z")
    assert np.array_equal(heard(studio), before)
    studio.drag(centre(step(studio, 0)), rim)
    assert step_names(studio) == ["toy/rim.flac", *names[1:]]


def test_a_pin_outlasts_a_rebuild_and_a_ban_replaces_a_sound(studio):
    names = step_names(studio)
    studio.press("Pin")
    step(studio, 1).click()
    studio.press("Ban")
    assert names[1] not in step_names(studio)
    studio.set("variety", 1)
    varied = step_names(studio)
    assert varied[0] == names[0] and varied != names and names[1] not in varied
    studio.press("Lift 1 ban")
    studio.set("variety", 0)
    assert step_names(studio) == names


def test_a_pattern_clicked_in_from_nothing_is_saved_and_recalled(visit, corpus):
    studio = visit("resynth")
    studio.press("Start from nothing")
    for number, name in ((0, "analog/kick.flac"), (4, "toy/snare.flac"), (10, "toy/rim.flac")):
        step(studio, number).click()
        studio.page.mouse.click(*spot(studio, corpus, name))
        studio.settle()
        assert step_names(studio)[number] == name
    sound = read_audio(studio.download("Download WAV"))
    assert sound.seconds == 2 and onset_seconds(sound) == pytest.approx([0, 0.5, 1.25], abs=0.02)
    studio.tab.get_by_label("Pattern name").fill("Three hits")
    assert studio.press("Save") == "Saved Three hits"

    later = visit("resynth")
    later.press("Three hits")
    assert np.array_equal(heard(later), sound.samples)
    later.press("Delete Three hits")
    assert later.button("Three hits").count() == 0


def test_hovering_auditions_and_the_keyboard_alone_can_edit(studio, corpus):
    where, unit = spot(studio, corpus, "toy/rim.flac"), corpus.find("toy/rim.flac")[0]
    with studio.page.expect_response(f"**/api/sounds/*/{unit}") as audition:
        studio.page.mouse.move(*where)
    assert audition.value.body().startswith(b"RIFF")
    assert studio.tab.locator(".hovered").text_content() == "toy/rim.flac"

    names = step_names(studio)
    studio.page.mouse.move(0, 0)
    studio.tab.locator(".surface").focus()
    studio.keys("]", "ArrowDown")
    reached = studio.tab.locator(".hovered").text_content()
    studio.keys("Enter")
    assert step_names(studio)[1] == reached != names[1]
    studio.keys("Delete")
    assert step_names(studio)[1] == "empty"


def test_each_layout_puts_the_steps_somewhere_else(studio):
    places = set()
    for layout in ("pca", "tsne", "mds", "descriptors"):
        studio.tab.get_by_label("Layout").select_option(layout)
        studio.settle()
        studio.page.evaluate("new Promise(requestAnimationFrame)")
        places.add(studio.tab.locator(".marker[data-step='0']").get_attribute("transform"))
    assert len(places) == 4 and not any("NaN" in place for place in places)


def test_a_typed_folder_is_used_in_place_and_edits_survive_a_change_to_it(studio, samples, tmp_path, home):
    folder = shutil.copytree(samples / "kits" / "analog", tmp_path / "My kit")
    (folder / "broken.wav").write_text("not audio")
    typed = studio.tab.get_by_label("Path of a folder")
    for _ in range(2):
        typed.fill(f'"{folder}"')
        typed.press("Enter")
        studio.settle()
        if not (folder / "0 first.flac").exists():
            studio.press("Pin")
            pinned = step_names(studio)[0]
            shutil.copy(samples / "strike.flac", folder / "0 first.flac")  # every sound's number moves up
    assert step_names(studio)[0] == pinned and "pinned" in step(studio, 0).get_attribute("aria-label")
    assert "broken.wav is damaged" in studio.tab.locator(".skipped").text_content()
    assert not (home / "data/samples/My kit").exists()
    studio.press("Remove this folder from the list")
    assert len(list(folder.iterdir())) == 12


def test_a_loop_of_many_steps_is_shown_a_page_at_a_time(studio):
    studio.set("target_units", "frame")
    studio.set("frame_ms", 50)
    assert len(step_names(studio)) == 64
    studio.press("Later steps")
    assert step(studio, 0).text_content() == "65"


def test_the_weights_rearrange_the_map(studio):
    for name in ("timbre", "envelope", "noisiness", "punch", "loudness", "pitch", "harmony"):
        studio.set(name, 0)
    studio.page.evaluate("new Promise(requestAnimationFrame)")
    kick, hat = (centre(studio.tab.locator(f".marker[data-step='{number}']")) for number in (0, 1))
    assert kick[1] == pytest.approx(hat[1], abs=1) and kick[0] < hat[0]  # brightness alone makes a line
