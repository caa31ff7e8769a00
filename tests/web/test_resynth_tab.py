import shutil
import zipfile

import numpy as np
import pytest

from hemiola import resynthesis
from hemiola.analysis.onsets import onset_seconds
from hemiola.files.audio import read_audio
from hemiola.files.midi import read_midi
from tests.files.encoded import encode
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


def test_one_correction_carries_to_like_hits_spares_other_pins_and_reaches_the_midi(studio):
    names = step_names(studio)
    step(studio, 1).click()
    studio.press("Pin")
    step(studio, 0).click()
    drum = studio.tab.get_by_label("Drum", exact=True)
    assert drum.locator("option").first.text_content().startswith("Heard: Kick")
    drum.select_option("tom")
    studio.settle()
    corrected = step_names(studio)
    assert "tom" in corrected[0] and corrected.count(corrected[0]) > 1
    assert all("kick" in old for old, new in zip(names, corrected, strict=True) if "tom" in new)
    assert "pinned" in step(studio, 1).get_attribute("aria-label")
    notes = read_midi(studio.download("Drums as MIDI", "button")).notes
    assert sum(note.pitch == 45 for note in notes) == sum("tom" in name for name in corrected)

    drum.select_option("none")
    studio.settle()
    assert len(step_names(studio)) == sum("tom" not in name for name in corrected)
    assert "pinned" in step(studio, 0).get_attribute("aria-label")
    for _ in range(2):
        studio.press("Undo")
    assert step_names(studio) == names


def test_the_map_is_coloured_and_filtered_by_drum(studio, corpus):
    def drawn(place):
        studio.page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
        read = """(canvas, [x, y]) => {
            const box = canvas.getBoundingClientRect(), ratio = canvas.width / box.width;
            const at = [(x - box.x) * ratio, (y - box.y) * ratio];
            return [...canvas.getContext("2d").getImageData(...at, 1, 1).data];
        }"""
        return studio.tab.locator(".surface canvas").evaluate(read, place)[:3]

    kick, crash = (spot(studio, corpus, name) for name in ("analog/kick.flac", "acoustic/crash.flac"))
    studio.tab.get_by_label("Colour").select_option("drum")
    assert drawn(kick) == pytest.approx([235, 84, 105], abs=30)
    assert drawn(crash) == pytest.approx([195, 150, 250], abs=30)
    assert "Cymbal" in studio.tab.locator(".legend").text_content()
    studio.tab.get_by_label("Show", exact=True).select_option("kick")
    assert max(drawn(crash)) < 30 < max(drawn(kick))
    studio.page.mouse.move(*crash)
    assert "crash" not in studio.tab.locator(".hovered").text_content()


def test_a_voice_memo_is_taken_and_a_rex_loop_is_listed_as_skipped(visit, samples, tmp_path):
    studio, loop = visit("resynth"), read_audio(samples / "loops/house.flac")
    kit = shutil.copytree(samples / "kits" / "toy", tmp_path / "kit")
    (kit / "break.rx2").write_bytes(b"CAT \0\0\0\4REX2")
    studio.drop(encode(tmp_path / "memo.m4a", loop.samples, loop.rate, "aac"), kit)
    assert len(heard(studio)) == pytest.approx(loop.frames, abs=50)  # an MP4 counts in milliseconds
    assert "break.rx2 is a REX loop" in studio.tab.locator(".skipped").text_content()
