import re
import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from PIL import Image

from benchmarks.notation import keys, readers
from hemiola.clip import (
    PROGRAM_CHANGE,
    Clip,
    Control,
    Key,
    KeyChange,
    Lyric,
    Marker,
    Metre,
    MetreChange,
    Note,
    TempoChange,
)
from hemiola.transcription import transcribe
from hemiola.transcription.notation import musicxml, pdf, svg_pages
from tests.songs import songs
from tests.transcription.notation.reading import clip_of, line, rhythm, score_of
from tests.transcription.playing import groove


def texts(score, tag):
    return [element.text for element in score.iter(tag)]


@pytest.mark.parametrize(
    ("name", "program", "low", "clef"),
    [
        ("Guitar", 0, 40, ["G", "2", "-1"]),
        ("", 27, 45, ["G", "2", "-1"]),
        ("Bass", 0, 28, ["F", "4", "-1"]),
        ("Bass", 0, 48, ["F", "4"]),
        ("Track 1", 0, 31, ["F", "4", "-1"]),
        ("Viola", 0, 55, ["C", "3"]),
        ("", 42, 40, ["F", "4"]),
        ("Flute", 0, 80, ["G", "2"]),
        ("Kick", 0, 60, ["percussion"]),
    ],
)
def test_each_instrument_gets_its_clef(name, program, low, clef):
    notes = line([1] * 16, [low + step for step in (0, 4, 7, 12)])
    score = score_of(clip_of(notes, track_names=(name,), controls=(Control(0, PROGRAM_CHANGE, program),)))
    assert [[each.text for each in found] for found in score.iter("clef")] == [clef]
    assert score.find(".//octave-shift") is None


def test_drums_have_their_places_heads_and_stems():
    notes = [Note(key, beat, 0.1, velocity, channel=9) for beat, _, key, velocity in groove(1)]
    notes += [Note(38, 1.75, 0.1, 30, channel=9), Note(44, 3, 0.1, channel=9), Note(81, 0, 0.1, channel=9)]
    score = score_of(Clip(tuple(notes)))
    hits = {
        (
            note.find("instrument").get("id"),
            "".join(note.find("unpitched").itertext()),
            note.findtext("notehead", "normal"),
            note.findtext("stem"),
        )
        for note in score.iter("note")
        if note.find("rest") is None
    }
    assert hits == {
        ("P1-I37", "F4", "normal", "down"),
        ("P1-I39", "C5", "normal", "up"),
        ("P1-I43", "G5", "x", "up"),
        ("P1-I45", "D4", "x", "down"),
        ("P1-I82", "A4", "diamond", "up"),
    }
    assert len(score.findall(".//notehead[@parentheses]")) == 1
    assert score.find(".//tie") is None and score.find(".//key") is None


@pytest.mark.parametrize(
    "words", [["Hel-", "lo", "world"], ["Hel", "lo ", "world\r"], ["/Hel", "lo", " world"]]
)
def test_syllables_make_words(words):
    score = score_of(clip_of(line([1] * 4), lyrics=tuple(Lyric(*each) for each in enumerate(words))))
    assert list(zip(texts(score, "text"), texts(score, "syllabic"), strict=True)) == [
        ("Hel", "begin"), ("lo", "end"), ("world", "single"),
    ]  # fmt: skip


def test_chord_symbols_name_the_harmony_and_pass_over_the_tune():
    chords = [
        (46, 58, 62, 65),
        (43, 58, 62, 65),
        (39, 58, 62, 67),
        (45, 60, 65, 69),
        (41, 57, 60, 63),
        (46, 58, 62, 65),
    ]
    notes = [(pitch, 4 * bar, 4, 1) for bar, chord in enumerate(chords) for pitch in chord]
    notes += line(
        [1] * 24,
        (70, 72, 74, 77, 79, 77, 74, 70, 67, 70, 74, 75, 77, 72, 69, 72, 77, 75, 72, 69, 70, 74, 77, 70),
    )
    score = ElementTree.fromstring(musicxml(clip_of(notes), chords=True))

    def name(symbol, tag):
        return symbol.findtext(f"{tag}/{tag}-step", "") + "b" * len(symbol.findall(f"{tag}/{tag}-alter"))

    symbols = score.iter("harmony")
    assert [(name(each, "root") + each.find("kind").get("text"), name(each, "bass")) for each in symbols] == [
        ("Bb", ""), ("Gm7", ""), ("Ebmaj7", ""), ("F", "A"), ("F7", ""), ("Bb", ""),
    ]  # fmt: skip
    assert "<harmony>" not in musicxml(clip_of(notes))


def test_dynamics_are_few_and_come_where_the_level_changes():
    levels = np.repeat([48, 98], [18, 30]) + np.random.default_rng(0).integers(-10, 10, 48)
    clip = clip_of(line([1] * 48))
    assert score_of(clip).find(".//dynamics") is None
    shaped = replace(
        clip, notes=tuple(replace(n, velocity=int(v)) for n, v in zip(clip.notes, levels, strict=True))
    )
    order = re.findall(r"<dynamics><(\w+)/>|<note>", musicxml(shaped))
    assert [(index, mark) for index, mark in enumerate(order) if mark] == [(0, "p"), (19, "f")]


def test_the_pedal_is_marked_from_chord_to_chord():
    chords = [(pitch, 4 * bar, 3.5) for bar in range(3) for pitch in (60, 64, 67)]
    pedal = tuple(Control(at, 64, value) for at, value in ((0.2, 127), (4.05, 0), (4.3, 127), (7.9, 0)))
    bars = score_of(clip_of(chords, controls=pedal)).iter("measure")
    assert [[mark.get("type") for mark in bar.iter("pedal")] for bar in bars] == [
        ["start"],
        ["stop", "start"],
        ["stop"],
    ]


@pytest.mark.parametrize(
    ("gap", "length", "value"), [(1, 0.25, "quarter"), (1, 0.4, "quarter"), (0.5, 0.15, "eighth")]
)
def test_detached_notes_are_staccato_and_not_notes_and_rests(gap, length, value):
    count = round(8 / gap)
    score = score_of(clip_of([(pitch, start, length) for pitch, start, *_ in line([gap] * count)]))
    assert rhythm(score).replace("| ", "").split() == [value] * count
    assert len(score.findall(".//staccato")) == count
    assert score_of(clip_of(line([gap] * count))).find(".//staccato") is None


def test_a_run_of_small_tempo_changes_is_a_ritardando():
    changes = (*(TempoChange(8 + step, 95 - 5 * step) for step in range(4)), TempoChange(12, 100))
    score = score_of(clip_of(line([1] * 20), tempo_changes=changes))
    assert (texts(score, "per-minute"), texts(score, "words")) == (["100"], ["rit.", "a tempo"])


def test_notes_are_named_in_the_stated_key():
    notes = line([1] * 8, (66, 68, 70, 71, 73, 75, 77, 78))
    for key, steps in ((Key(6), "FGABCDEF"), (Key(-6), "GABCDEFG")):
        score = score_of(clip_of(notes, keys=(KeyChange(0, key),)))
        assert ("".join(texts(score, "step")), score.find(".//accidental")) == (steps, None)


def test_the_keys_of_pop_takes_are_found(shared_data):
    assert np.mean([keys.right_in_take(row) for row in keys.stated("dev")[::2]]) >= 0.85


@settings(max_examples=8, deadline=None)
@given(songs())
def test_other_programs_read_whole_songs(song):
    result = transcribe(song)
    xml = musicxml(result.score, result.marks, chords=True)
    assert readers.music21_faults(xml) == readers.verovio_faults(xml) == []


@pytest.mark.parametrize("count", [5, 7])
def test_other_programs_read_odd_tuplets(count):
    xml = musicxml(clip_of(line([1, *[1 / count] * count, *[2 / count] * count, 4])))
    assert xml.count(f"<actual-notes>{count}<") == 2 * count
    assert readers.music21_faults(xml) == readers.verovio_faults(xml) == []


def test_users_words_stay_text():
    words = "<b>{offset} & $x$</b>"
    clip = clip_of(
        line([1] * 4),
        name=words,
        track_names=(words,),
        lyrics=(Lyric(0, words),),
        markers=(Marker(1, words),),
    )
    score = score_of(clip)
    assert [score.findtext(f".//{tag}") for tag in ("work-title", "part-name", "text", "rehearsal")] == [
        words
    ] * 4
    assert pdf(musicxml(clip)).startswith(b"%PDF")


def test_a_page_needs_no_font_for_its_signs():
    [page] = svg_pages(musicxml(clip_of(line([1] * 16))))
    assert "font-face" not in page and "tspan" not in page and not re.search("[\ue000-\uf8ff]", page)
    mark = ElementTree.fromstring(page).find(".//*[@class='tempo']")
    note, number = mark
    assert (note.tag.endswith("path"), number.text.split()) == (True, ["=", "100"])
    assert 0 < float(number.get("x")) - float(re.search(r"\((\d+)", note.get("transform"))[1]) < 400


@pytest.mark.skipif(
    not (shutil.which("pdftoppm") and shutil.which("rsvg-convert")), reason="needs poppler and librsvg"
)
def test_the_pdf_shows_what_an_svg_viewer_does(tmp_path):
    xml = musicxml(clip_of(line([0.5] * 640), name="Größe"))
    (tmp_path / "a.pdf").write_bytes(data := pdf(xml))
    (tmp_path / "a.svg").write_text((pages := svg_pages(xml))[0], encoding="utf-8")
    assert data.count(b"/Type /Page ") == len(pages) > 1 and data == pdf(xml)
    subprocess.run(["pdftoppm", "-r", "150", "-singlefile", "-png", "a.pdf", "pdf"], cwd=tmp_path, check=True)
    subprocess.run(["rsvg-convert", "-b", "white", "-o", "svg.png", "a.svg"], cwd=tmp_path, check=True)

    def ink(name):
        dark = Image.open(tmp_path / name).convert("L").point(lambda grey: 255 - grey)
        return np.ravel(dark.crop(dark.getbbox()).resize((100, 140), Image.Resampling.BOX))

    assert np.corrcoef(ink("pdf.png"), ink("svg.png"))[0, 1] > 0.95
    words = subprocess.run(["pdftotext", "a.pdf", "-"], cwd=tmp_path, check=True, capture_output=True).stdout
    assert "Größe".encode() in words


def test_a_resting_part_does_not_fill_out_a_long_pickup():
    notes = [*line([4, 8]), (48, 4, 8, 1)]
    clip = clip_of(notes, "4/2", metre_changes=(MetreChange(4, Metre(4, 2)),))
    assert readers.music21_faults(musicxml(clip)) == []
