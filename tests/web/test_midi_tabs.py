"""The Drums and Transcribe tabs."""

import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from hemiola.files.midi import midi_bytes, read_midi, write_midi
from hemiola.transcription import TranscribeOptions, transcribe
from tests.bridge.takes import BPM, ROUND_AND_ROUND, sure_take, taps, unsure_take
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
