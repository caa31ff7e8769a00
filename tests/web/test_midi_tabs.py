"""The Drums and Transcribe tabs."""

import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from hemiola.clip import Clip
from hemiola.files.midi import midi_bytes, read_midi, write_midi
from hemiola.transcription import TranscribeOptions, transcribe
from tests.bridge.takes import BPM, ROUND_AND_ROUND, sure_take, taps, unsure_take
from tests.drums.clips import line, rock
from tests.transcription.playing import band, groove, played


def cells(clip):
    return {(note.pitch, round(4 * note.start_beats) % 32) for note in clip.notes}


def downloaded(studio):
    return read_midi(studio.download("Download MIDI"))


@pytest.fixture
def drums(visit, samples):
    studio = visit("drums")
    assert studio.drop(samples / "groove.mid").startswith("8 variations, ")
    return studio


def test_each_card_tells_how_its_download_differs_and_the_nearest_come_first(drums, samples):
    source, distances = cells(read_midi(samples / "groove.mid")), []
    for number in (1, 4, 8):
        drums.press(f"Play {number}")
        result = cells(downloaded(drums))
        distances.append(round(100 * len(result ^ source) / len(source)))
        said = drums.tab.locator(".card.chosen .row > span").all_text_contents()
        assert said == [f"{distances[-1]}% away", f"+{len(result - source)}", f"−{len(source - result)}"]
    assert 0 < distances[0] < distances[1] < distances[2] == pytest.approx(30, abs=3)
    marks = drums.tab.locator(".mark")
    assert (
        marks.nth(0).bounding_box()["x"] < marks.nth(3).bounding_box()["x"] < marks.nth(7).bounding_box()["x"]
    )
    assert drums.button("Stop").is_visible()


def test_editing_the_source_changes_only_those_cells_and_a_lock_holds(drums, samples):
    source = cells(read_midi(samples / "groove.mid"))
    drums.press("kick, step 1")
    drums.tab.get_by_label("Add a lane").select_option("39")
    drums.settle()
    drums.button("clap, step 4").focus()
    drums.keys("ArrowRight", "Enter")
    edited = source ^ {(36, 0), (39, 4)}
    assert cells(downloaded(drums)) == edited

    drums.press("Lock kick")
    drums.set("variation", 1)
    drums.press("Play 8")
    assert {pitch for pitch, _ in cells(downloaded(drums)) ^ edited} - {38, 39, 42, 46} == set()
    assert cells(downloaded(drums)) != edited
    for _ in range(5):
        drums.press("Undo")
    drums.press("Play source")
    assert cells(downloaded(drums)) == source


def test_a_favourite_is_kept_and_its_offspring_take_after_it(drums, samples):
    source = cells(read_midi(samples / "groove.mid"))
    drums.press("Play 8")
    liked = cells(downloaded(drums))
    drums.keys("f")
    drums.set("count", 3)
    drums.press("Breed favourites")
    shown = []
    for number in range(1, 5):
        drums.press(f"Play {number}")
        shown.append(cells(downloaded(drums)))
    shown.remove(liked)
    assert all(0 < len(child ^ liked) < len(child ^ source) for child in shown)


def test_a_long_clip_is_edited_a_page_at_a_time(visit, samples, tmp_path):
    groove = read_midi(samples / "groove.mid")
    notes = [
        replace(note, start_beats=note.start_beats + 8 * turn) for turn in range(3) for note in groove.notes
    ]
    write_midi(tmp_path / "long.mid", replace(groove, notes=tuple(notes), length_beats=24))
    studio = visit("drums")
    studio.drop(tmp_path / "long.mid")
    studio.press("Later bars")
    studio.press("kick, step 66")
    added = set(downloaded(studio).notes) - set(read_midi(tmp_path / "long.mid").notes)
    assert [(note.pitch, note.start_beats) for note in added] == [(36, 16.25)]


def test_a_beat_is_generated_with_no_file_and_then_continued(visit):
    studio = visit("drums")
    studio.press("Generate a beat")
    studio.tab.locator("#drums-genre").select_option("reggaeton")
    assert studio.settle().startswith("8 patterns of reggaeton")
    assert not studio.tab.locator(".card.source").is_visible()
    studio.press("Play 3")
    beat = downloaded(studio)
    assert {(38, step) for step in (3, 6, 11, 14)} <= cells(beat)
    studio.tab.locator("#drums-mode").select_option("continue")
    assert studio.settle().startswith("8 phrases of 8 bars")
    studio.press("Play 1")
    longer = downloaded(studio)
    assert longer.length_beats == 32
    assert set(beat.notes) <= set(longer.notes)


def test_a_bass_line_is_accompanied(visit, tmp_path):
    bass = Clip(tuple(line({0: 33, 1.5: 36, 2.5: 38, 4: 33, 6.5: 31})), 8, track_names=("Bass",))
    write_midi(tmp_path / "bass.mid", bass)
    studio = visit("drums")
    assert studio.drop(tmp_path / "bass.mid").startswith("8 beats of 2 bars")
    assert downloaded(studio).track_names == ("Bass", "Drums")


def test_a_feel_is_copied_from_a_file(drums, samples, tmp_path):
    groove = read_midi(samples / "groove.mid")
    write_midi(
        tmp_path / "soft.mid", replace(groove, notes=tuple(replace(n, velocity=30) for n in groove.notes))
    )
    drums.set("variation", 0)
    with drums.tab.page.expect_file_chooser() as chosen:
        drums.button("Copy the feel of a file…").click()
    chosen.value.set_files(tmp_path / "soft.mid")
    drums.tab.page.get_by_text("8 takes").wait_for()
    drums.press("Play 1")
    assert {note.velocity for note in downloaded(drums).notes} == {30}


def test_a_samplers_lane_is_edited_and_its_role_corrected(visit, tmp_path):
    notes = [replace(n, pitch=60, track=(36, 38, 42).index(n.pitch)) for n in rock().notes]
    write_midi(tmp_path / "song.mid", Clip(tuple(notes), 8, track_names=("Kick", "Snare", "Tick")))
    studio = visit("drums")
    studio.drop(tmp_path / "song.mid")
    studio.tab.get_by_label("Role of Tick").select_option("ride")
    studio.settle()
    assert studio.tab.locator("#drums-roles").input_value() == "60@3:ride"
    assert studio.tab.get_by_label("Role of Tick").input_value() == "ride"
    studio.press("Snare, step 2")
    added = set(downloaded(studio).notes) - set(read_midi(tmp_path / "song.mid").notes)
    assert [(note.track, note.pitch, note.start_beats) for note in added] == [(1, 60, 0.25)]


@pytest.fixture
def score(visit, samples):
    studio = visit("transcribe")
    assert studio.drop(samples / "piano.mid").startswith("129 notes")
    return studio


def test_the_score_shows_the_bars_that_are_downloaded_and_marks_the_doubtful(score, samples):
    summary = score.settle()
    assert sorted(note.pitch for note in downloaded(score).notes) == sorted(
        note.pitch for note in read_midi(samples / "piano.mid").notes
    )
    bars = ElementTree.parse(score.download("MusicXML")).findall("part/measure")
    assert score.tab.locator(".measure").count() == len(bars) > 4
    marked = score.tab.locator(".patch.doubtful").evaluate_all("all => all.map(each => each.parentNode.id)")
    assert marked == [f"bar-{number}" for number in re.findall(r"\d+", summary.partition("check")[2])]
    assert (
        score.tab.locator(".notehead use").first.evaluate("head => getComputedStyle(head).fill")
        == "rgb(0, 0, 0)"
    )
    score.press("Play")
    score.tab.locator(".patch.lit").wait_for()


def test_the_metre_and_tempo_buttons_transcribe_again(score):
    def tempo():
        return int(score.tab.locator(".reading").text_content().split()[0])

    score.press("2/4")
    assert downloaded(score).metre == (2, 4)
    score.press("3/4")
    first = tempo()
    score.press("Halve the tempo")
    assert tempo() == pytest.approx(first / 2, rel=0.2)
    score.press("Double the tempo")
    assert tempo() == pytest.approx(first, rel=0.2)
    for _ in range(3):
        score.press("Undo")
    assert downloaded(score).metre == (2, 4) and score.option("metre").input_value() == "2/4"


def test_a_clicked_note_becomes_a_downbeat(score, samples):
    take = read_midi(samples / "piano.mid")
    score.press("3/4")
    roll, downbeats = score.tab.locator(".roll"), []
    for x in (120, 160):
        roll.click(position={"x": x, "y": 100})
        score.settle()
        seconds = float(score.option("downbeat").input_value())
        clicked = min(take.notes, key=lambda note: abs(take.seconds_at(note.start_beats) - seconds))
        turn = [note for note in take.notes if note.pitch == clicked.pitch].index(clicked)
        written = [note for note in downloaded(score).notes if note.pitch == clicked.pitch][turn]
        assert written.start_beats % 3 == 0
        downbeats.append(seconds)
    assert downbeats[0] < downbeats[1]


def test_a_wrong_file_or_value_gets_a_sentence_and_the_work_stays(score, samples):
    before = downloaded(score)
    assert score.drop(samples / "strike.flac").startswith("strike.flac ")
    assert score.set("metre", "waltz") == "A metre is written like 3/4 or 6/8, not 'waltz'."
    assert score.page.locator("#status.error").is_visible() and downloaded(score) == before


@pytest.fixture
def saved(tmp_path):
    def save(clip, name="take"):
        write_midi(path := tmp_path / f"{name}.mid", clip)
        return path

    return save


def test_a_song_shows_every_part_and_each_can_change_its_instrument(visit, saved):
    song, _ = band(bpm=97)
    studio = visit("transcribe")
    assert " of 4 parts " in studio.drop(saved(song))
    assert studio.tab.locator(".parts label").all_text_contents() == list(song.track_names)
    assert studio.tab.locator("#bar-1 .staff").count() == 5
    assert len(downloaded(studio).notes) == len(song.notes)
    for label, instrument in (("Keys", "Organ"), ("Solo", "Viola"), ("Keys", "Guitar")):
        studio.tab.get_by_label(label, exact=True).select_option(instrument)
        studio.settle()
    score = ElementTree.parse(studio.download("MusicXML"))
    assert [sign.text for sign in score.iterfind("part/measure[1]//sign")][1:] == ["G", "F", "percussion"]
    assert studio.tab.get_by_label("Solo", exact=True).input_value() == "Viola"
    assert studio.download("PDF", "button").read_bytes().startswith(b"%PDF")


def test_a_click_on_a_reading_makes_it_the_score_and_the_download(visit, saved):
    studio = visit("transcribe")
    studio.drop(path := saved(sure_take()))
    best = transcribe(read_midi(path), TranscribeOptions(readings=3))
    cards = studio.tab.locator(".readings button")
    assert cards.count() == 3 and not studio.tab.locator(".notice").is_visible()
    for index, reading in ((2, best.alternatives[1]), (1, best.alternatives[0]), (0, best)):
        cards.nth(index).click()
        studio.settle()
        assert f"{reading.metre} at {reading.tempo_bpm:.0f} bpm" in cards.nth(index).text_content()
        assert cards.nth(index).get_attribute("aria-pressed") == "true"
        assert studio.download("Download MIDI").read_bytes() == midi_bytes(reading.clip)
        assert studio.tab.locator(".measure").count() == len(reading.bar_seconds) - 1


def test_the_chosen_reading_outlasts_a_setting_but_not_a_hint(score):
    cards = score.tab.locator(".readings button")
    cards.nth(1).click()
    score.set("strength", 0.5)
    assert cards.nth(1).get_attribute("aria-pressed") == "true"
    score.press("3/4")
    assert cards.nth(0).get_attribute("aria-pressed") == "true"


def test_an_unsure_take_gets_a_notice(visit, saved):
    studio = visit("transcribe")
    studio.drop(saved(unsure_take()))
    assert "may be wrong" in studio.tab.locator(".notice:visible").text_content()


def test_shift_adds_a_bar_line_and_a_second_click_takes_it_away(score):
    score.press("3/4")
    roll = score.tab.locator(".roll")
    for x, keys in ((120, []), (520, ["Shift"])):
        roll.click(position={"x": x, "y": 100}, modifiers=keys)
        score.settle()
    first, second = (float(score.option(name).input_value()) for name in ("downbeat", "bar_lines"))
    assert first < second
    roll.click(position={"x": 520, "y": 100})
    score.settle()
    assert (score.option("downbeat").input_value(), score.option("bar_lines").input_value()) == (
        str(first),
        "",
    )


def test_taps_set_the_beat_until_the_hints_are_forgotten(visit, saved):
    studio = visit("transcribe")
    studio.drop(saved(played(ROUND_AND_ROUND, bpm=BPM)))
    assert f"at {BPM // 2} bpm" in studio.choose("Choose a MIDI file of taps", saved(taps(step=2), "taps"))
    assert studio.button("Halve the tempo").is_disabled()
    assert f"at {BPM} bpm" in studio.press("Forget my hints")


def test_a_loop_is_one_turn_and_plays_round(visit, saved):
    studio = visit("transcribe")
    studio.drop(saved(played(groove(8), bpm=BPM)))
    assert "a loop of 1 bar" in studio.set("loop", True)
    assert len(downloaded(studio).notes) == len(groove(1))
    studio.press("Play")
    studio.page.wait_for_timeout(3000)
    assert studio.tab.locator(".patch.lit").count() == 1 and studio.button("Stop").is_visible()
