from dataclasses import replace

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from hemiola.clip import Clip, Metre, Note
from hemiola.drums import DrumOptions, vary
from hemiola.drums.pattern import read_pattern, rolls_of
from hemiola.drums.style_model import FEATURE_COUNT, HIDDEN_UNITS, MODEL_PATH, load_model
from hemiola.errors import HemiolaError
from hemiola.files.midi import read_midi
from tests.drums.clips import HAT, KICK, SNARE, cells, house, loosened, rock, written


def roles(clip):
    return [lane.role for lane in read_pattern(clip).lanes]


@pytest.mark.parametrize("bars", [1, 2, 3, 6, 8, 16])
def test_any_number_of_bars(bars):
    for result in vary(rock(bars), DrumOptions(count=2)):
        assert result.clip.length_beats == 4 * bars
        assert len(cells(rock(bars)) ^ cells(result.clip)) == round(0.3 * 15 * bars)


@pytest.mark.parametrize("metre", ["3/4", "5/4", "6/8", "7/8", "12/8", "2/2", "11/16"])
def test_any_metre(metre):
    metre = Metre.parse(metre)
    steps = int(metre.bar_beats * 4)
    rows = {KICK: "X.....x..." * 3, SNARE: "....X..." * 3, HAT: "x." * 12}
    clip = written({pitch: row[:steps] for pitch, row in rows.items()}, bars=2, metre=metre)
    for result in vary(clip, DrumOptions(count=2)):
        assert result.source.grid.bar_steps == steps
        assert len(cells(clip) ^ cells(result.clip)) == round(0.3 * len(clip.notes))


@pytest.mark.parametrize("spread_beats", [0, 0.012])
@pytest.mark.parametrize(
    ("steps_per_beat", "hats"),
    [(4, "x.x."), (4, "x.xx"), (4, "x..."), (3, "x.x"), (3, "xxx"), (6, "xxxx.x"), (8, "x.xxx.xx")],
)
def test_the_grid_is_detected(steps_per_beat, hats, spread_beats):
    clip = written({HAT: hats, KICK: "X".ljust(len(hats), ".")}, bars=8, steps_per_beat=steps_per_beat)
    result = vary(loosened(clip, spread_beats), DrumOptions(count=1))[0]
    assert result.source.grid.steps_per_beat == steps_per_beat
    assert result.distance == pytest.approx(0.3, abs=0.04)


@pytest.mark.parametrize(
    ("name", "role"),
    [
        ("Kick 909", "kick"), ("BD_01", "kick"), ("SnareTop", "snare"), ("Snare Rim", "rim"),
        ("Hihat Open 808", "hat_open"), ("OH", "hat_open"), ("ClosedHH", "hat_closed"),
        ("Pedal Hi-Hat", "hat_pedal"), ("Floor Tom", "tom_low"), ("Tom Hi", "tom_high"),
        ("Ride Bell", "ride"), ("Cowbell", "percussion"), ("Handclap", "clap"),
    ],
)  # fmt: skip
def test_a_pad_name_outranks_its_pitch(name, role):
    assert roles(written({49: "x..."}, lane_names={49: name})) == [role]


def test_roland_pitches_have_roles():
    assert roles(written(dict.fromkeys((22, 26, 58), "x..."))) == ["hat_closed", "hat_open", "tom_low"]


@pytest.mark.parametrize("shift", [24, 60])
def test_unknown_lanes_are_known_by_their_playing(shift):
    clip = replace(rock(), notes=tuple(replace(note, pitch=note.pitch + shift) for note in rock().notes))
    assert roles(clip) == ["kick", "snare", "hat_closed"]


def test_all_128_lanes():
    clip = Clip(tuple(Note(pitch, pitch % 32 / 4, 0.1) for pitch in range(128)))
    assert vary(clip, DrumOptions(count=1))[0].distance == pytest.approx(0.3, abs=0.01)


def test_one_note_still_gives_eight_different_results():
    results = vary(Clip((Note(KICK, 0, 0.1),)))
    assert len({frozenset(cells(result.clip)) for result in results if result.clip.notes}) == 8


@pytest.mark.parametrize(
    ("clip", "words"),
    [
        (Clip(), "no unmuted notes"),
        (Clip((Note(KICK, 0, 1, mute=True), Note(KICK, 5, 1)), 4), "no unmuted notes"),
        (replace(house(), length_beats=1e6), "too long"),
    ],
)
def test_unusable_clips_are_explained(clip, words):
    with pytest.raises(HemiolaError, match=words):
        vary(clip)


notes = st.builds(
    Note, st.sampled_from([0, 36, 38, 42, 46, 127]), st.floats(-1, 9), st.floats(0, 2), st.floats(0, 127)
)
metres = st.builds(Metre, st.integers(1, 13), st.sampled_from([1, 2, 4, 8, 16, 32]))
clips = st.builds(Clip, st.lists(notes, max_size=24).map(tuple), st.floats(0.01, 10), metre=metres)
options = st.builds(
    DrumOptions,
    count=st.just(2),
    variation=st.floats(0, 1),
    density=st.floats(-1, 1),
    **{name: st.sampled_from(spec.choices) for name, spec in DrumOptions.specs().items() if spec.choices},
)


@settings(phases=set(Phase) - {Phase.shrink, Phase.explain})  # which take minutes
@given(clips, clips, options)
def test_odd_clips_give_sound_results_or_a_sentence(clip, other, options):
    clip = replace(clip, notes=(*clip.notes, Note(KICK, 0, 0.1)))
    try:
        results = vary(clip, options, others=[other])
    except HemiolaError as error:
        known = ("free to change", "choose", "differ too much", "use hamming", "play or draw", "is drums")
        assert any(words in str(error) for words in known)
        return
    assert len(results) == 2
    for result in results:
        assert np.isfinite([result.distance, result.density, result.syncopation]).all()
        if options.mode in ("vary", "fill", "build", "breakdown") and not rolls_of(result.pattern):
            added = set(result.clip.notes) - set(clip.notes)
            assert all(0 <= note.start_beats < clip.loop_beats for note in added)
            assert len(added) == (result.pattern.cells > result.source.cells).sum()


def test_the_shipped_model_fits_the_kernels():
    (width, depth), network = HIDDEN_UNITS, load_model().network
    assert [layer.shape for layer in network] == [
        (FEATURE_COUNT + 1, width),
        (width + 1, depth),
        (depth + 1,),
    ]


def test_a_model_of_another_version_is_refused(tmp_path):
    with np.load(MODEL_PATH) as stored:
        np.savez(tmp_path / "style.npz", **{**stored, "version": 99})
    with pytest.raises(HemiolaError, match="another version"):
        load_model(tmp_path / "style.npz")


def test_human_grooves_get_eight_distinct_results_at_the_distance_asked(shared_data):
    for path in sorted((shared_data / "sounds" / "grooves").glob("*.mid"))[::10]:
        results = vary(read_midi(path))
        assert len({result.pattern.cells.tobytes() for result in results}) == 8
        assert np.mean([result.distance for result in results]) == pytest.approx(0.3, abs=0.05)
