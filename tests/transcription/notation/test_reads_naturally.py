import pytest

from hemiola.clip import Control
from hemiola.transcription.marks import Marks
from hemiola.transcription.notation import written_lengths
from tests.transcription.notation.reading import clip_of, line, rhythm, score_of, stems


@pytest.mark.parametrize(
    ("metre", "lengths", "written"),
    [
        ("4/4", [1, 2, 1], "quarter half quarter"),
        ("4/4", [1.5, 0.5, 2], "quarter. eighth half"),
        ("4/4", [1.5, 1.5, 1], "quarter. eighth~ quarter quarter"),
        ("4/4", [0.5, 1, 1, 1, 0.5], "eighth quarter eighth~ eighth quarter eighth"),
        ("4/4", [3, 2, 3], "half. quarter~ | quarter half."),
        ("4/4", [2 / 3, 2 / 3, 2 / 3, 2], "quarter3 quarter3 quarter3 half"),
        ("2/4", [2 / 3, 1 / 3, 0.75, 0.25], "quarter3 eighth3 eighth. 16th"),
        ("3/4", [1.5, 0.5, 1, 1, 2], "quarter. eighth quarter | quarter half"),
        ("6/8", [1, 1, 1, 3], "quarter eighth~ eighth quarter | half."),
        ("9/8", [4.5, 1.5, 3], "half.~ quarter. | quarter. half."),
        ("5/4", [5, 3, 2], "half.~ half | half. half"),
        ("7/8", [1, 1, 1.5], "quarter quarter quarter."),
    ],
)
def test_values_and_ties_show_the_beat(metre, lengths, written):
    assert rhythm(score_of(clip_of(line([*lengths, *lengths]), metre))).startswith(written + " |")


@pytest.mark.parametrize(
    ("metre", "value", "groups"),
    [
        ("4/4", 0.5, [4, 4]),
        ("4/4", 0.25, [4, 4, 4, 4]),
        ("2/2", 0.25, [4, 4, 4, 4]),
        ("3/4", 0.5, [6]),
        ("3/8", 0.25, [6]),
        ("12/8", 0.5, [3, 3, 3, 3]),
        ("7/8", 0.5, [2, 2, 3]),
        ("2/4", 1 / 3, [3, 3]),
    ],
)
def test_beams_follow_the_metre(metre, value, groups):
    bar = score_of(clip_of(line([value] * 2 * sum(groups)), metre)).find(".//measure")
    expected = [word for size in groups for word in ["begin", *["continue"] * (size - 2), "end"]]
    assert [beam.text for beam in bar.findall(".//beam[@number='1']")] == expected


def test_triplets_have_brackets_unless_a_beam_shows_them():
    score = score_of(clip_of(line([2 / 3, 1 / 3, 1 / 3, 1 / 3, 1 / 3, 2])))
    assert [tuplet.get("bracket") for tuplet in score.findall(".//tuplet[@type='start']")] == ["yes", "no"]


def test_a_pickup_is_a_short_bar():
    score = score_of(clip_of(line([0.5, 0.5, 2, 2], start=3)))
    assert rhythm(score) == "eighth eighth | half half"
    assert [bar.get("implicit") for bar in score.iter("measure")] == ["yes", None]


@pytest.mark.parametrize("touch", [0.7, 0.85, 1.0, 1.15])
def test_gaps_and_overlaps_in_a_run_leave_no_trace(touch):
    notes = [(pitch, start, 0.5 * touch) for pitch, start, *_ in line([0.5] * 17)]
    assert written_lengths(clip_of(notes))[:16] == [0.5] * 16


def test_a_real_silence_is_a_rest():
    assert rhythm(score_of(clip_of(line([1, 1]) + line([1, 1, 2], start=4)))).startswith(
        "quarter quarter (half)"
    )


def test_drawn_lengths_are_kept():
    notes = [(72, 0, 1.5), (74, 2, 0.5), (76, 3, 1), (77, 4, 3), (79, 8, 0.5), (72, 9, 2)]
    assert written_lengths(clip_of(notes)) == [length for _, _, length in notes]


def test_the_pedal_lengthens_chords():
    chords = [(pitch + bar % 2 * 5, 4 * bar, 1.2) for bar in range(4) for pitch in (60, 64, 67)]
    pedal = tuple(Control(4 * bar + at, 64, value) for bar in range(4) for at, value in ((0.2, 127), (4, 0)))
    assert max(written_lengths(clip_of(chords))) <= 2
    assert written_lengths(clip_of(chords, controls=pedal)) == [4] * 12


def test_a_held_note_over_a_moving_line_is_a_second_voice():
    notes = [(79, 0, 3.95), (77, 4, 3.95), *line([1] * 8, pitches=(67, 69, 71, 72))]
    written = score_of(clip_of(notes)).find(".//measure").findall("note")
    assert [(note.findtext("type"), note.findtext("stem")) for note in written] == [
        ("whole", "up"),
        *[("quarter", "down")] * 4,
    ]


@pytest.mark.parametrize(
    ("tonic", "fifths"), [(60, 0), (62, 2), (63, -3), (64, 4), (65, -1), (68, -4), (71, 5)]
)
def test_a_major_scale_gets_its_signature_and_no_accidentals(tonic, fifths):
    scale = [tonic + step for step in (0, 2, 4, 5, 7, 9, 11, 12)]
    score = score_of(clip_of(line([0.5] * 16, scale + scale[::-1])))
    assert [key.text for key in score.iter("fifths")] == [str(fifths)]
    assert score.find(".//accidental") is None


def test_an_accidental_lasts_for_its_bar_and_is_then_recalled():
    pitches = (62, 65, 69, 73, 74, 73, 74, 70, 72, 70, 69, 67, 65, 64, 62, 62)
    score = score_of(clip_of(line([0.5] * 16, pitches)))
    assert score.findtext(".//fifths") == "-1"
    shown = [note for note in score.iter("note") if note.find("accidental") is not None]
    assert [(n.findtext("pitch/step"), n.findtext("accidental")) for n in shown] == [
        ("C", "sharp"),
        ("C", "natural"),
    ]


def test_a_lasting_change_of_key_changes_the_signature():
    scale = [60, 62, 64, 65, 67, 69, 71, 72]
    notes = line([0.5] * 128, scale) + line([0.5] * 128, [pitch + 4 for pitch in scale], start=64)
    assert [key.text for key in score_of(clip_of(notes)).iter("fifths")] == ["0", "4"]


def test_clefs_and_octave_lines_follow_the_register():
    low, middle, high = ([pitch + shift for pitch in (36, 40, 43, 48)] for shift in (0, 36, 60))
    score = score_of(clip_of(line([1] * 24, low * 2 + middle * 2 + high * 2)))
    assert score.findtext(".//staves") == "1"
    assert [sign.text for sign in score.iter("sign")] == ["F", "G"]
    assert [shift.get("type") for shift in score.iter("octave-shift")] == ["down", "stop"]


@pytest.mark.parametrize(
    ("metre", "unit", "dots", "count"),
    [("4/4", "quarter", 0, "90"), ("6/8", "quarter", 1, "60"), ("2/2", "half", 0, "45")],
)
def test_the_tempo_mark_counts_pulses(metre, unit, dots, count):
    mark = score_of(clip_of(line([1] * 4), metre, tempo_bpm=90)).find(".//metronome")
    assert (mark.findtext("beat-unit"), len(mark.findall("beat-unit-dot"))) == (unit, dots)
    assert mark.findtext("per-minute") == count


def test_ornaments_become_signs():
    trill = [(74 + 2 * (step % 2), 1 + step * 0.11, 0.11) for step in range(9)]
    notes = [(71, -0.1, 0.1), (72, 0, 1), *trill, (64, 2, 2), (67, 2, 2), (72, 2, 2)]
    marks = Marks(True, frozenset({0}), (tuple(range(2, 11)),), frozenset({11, 12, 13}), frozenset({13}))
    score = score_of(clip_of(notes), marks)
    assert rhythm(score) == "quarter quarter half"
    assert score.findtext(".//words").strip() == "Swing"
    signs = ("grace", "trill-mark", "arpeggiate", "fermata")
    assert [
        [sign for sign in signs if note.find(f".//{sign}") is not None] for note in stems(score.iter("note"))
    ] == [
        ["grace"],
        [],
        ["trill-mark"],
        ["arpeggiate", "fermata"],
    ]
