import numpy as np
import pytest

from benchmarks.modal import RATE, by_lfilter
from hemiola import modal
from hemiola.clip import Clip, Note, TempoChange
from hemiola.errors import HemiolaError
from hemiola.modal import Model, PlayOptions
from hemiola.sound import Sound

MODEL = Model([500, 1370, 6000], [20, 30, 40], [0.4, 0.2, 0.1])


def spectrum(sound):
    """One bin for each hertz."""
    return np.abs(np.fft.rfft(sound.mono(), sound.rate))


def played(*notes, **options):
    return modal.play(MODEL, Clip(notes), PlayOptions(**options))


@pytest.mark.parametrize("rate", [8000, 44_100, 192_000])
def test_an_impulse_gives_the_papers_equation_without_aliased_modes(rate):
    sound = modal.strike(MODEL, PlayOptions(excite="impulse", rate=rate))
    time = np.arange(sound.frames)[:, None] / rate
    waves = np.exp(-MODEL.dampings * time) * np.sin(2 * np.pi * MODEL.frequencies_hz * time)
    assert sound.mono() == pytest.approx(waves @ (MODEL.gains * (MODEL.frequencies_hz < rate / 2)), abs=2e-4)


def test_audio_is_filtered_as_scipy_would_and_keeps_its_energy():
    dry = np.random.default_rng(0).normal(0, 0.05, (300_000, 2)).astype(np.float32)
    wet = modal.resonate(MODEL, Sound(dry, RATE)).samples
    expected = np.stack([by_lfilter(MODEL, np.pad(side, (0, len(wet) - len(dry)))) for side in dry.T], axis=1)
    assert np.abs(wet - expected * np.linalg.norm(dry) / np.linalg.norm(expected)).max() < 1e-3
    assert np.array_equal(
        modal.resonate(MODEL, Sound(dry, RATE), PlayOptions(mix=0)).samples[: len(dry)], dry
    )


@pytest.mark.parametrize(
    ("pitch", "options", "hertz"), [(69, {}, 440), (57, {"transpose": 7}, 330), (72, {"root": 60}, 1000)]
)
def test_a_note_sounds_at_its_pitch(pitch, options, hertz):
    assert spectrum(played(Note(pitch, 0, 1), **options)).argmax() == pytest.approx(hertz, abs=1)


def test_a_softer_note_is_quieter_and_duller():
    soft, hard = (spectrum(played(Note(60, 0, 1, velocity), root=60)) for velocity in (40, 127))
    assert soft[500] < hard[500] / 4
    assert soft[6000] / soft[500] < hard[6000] / hard[500] / 2


@pytest.mark.parametrize("excite", ["impulse", "mallet"])
def test_notes_add_up_even_on_one_pitch(excite):
    notes = [
        Note(60, 0, 1, 70),
        Note(60, 0, 1, 50),
        Note(60, 0.001, 1, 60),
        Note(60, 0.3, 1),
        Note(67, 0.3, 1, 60),
    ]
    apart = sum(played(note, excite=excite, seconds=1, hardness=0.2).mono() for note in notes)
    assert played(*notes, excite=excite, seconds=1, hardness=0.2).mono() == pytest.approx(apart, abs=1e-6)


def test_time_follows_the_tempo_map_and_a_pickup_adds_a_bar():
    notes = (Note(60, -1, 0.1), Note(60, 0.5, 0.1, mute=True), Note(60, 3, 0.1))
    sound = modal.play(MODEL, Clip(notes, tempo_changes=(TempoChange(2, 60),)))
    loud = np.flatnonzero(np.abs(sound.mono()) > 0.05) / RATE
    assert loud[np.diff(loud, prepend=-1) > 0.1] == pytest.approx([1.5, 4], abs=0.001)


def test_noise_lasts_as_long_as_its_note_and_follows_the_seed():
    first, again, other = (played(Note(60, 0, 4), excite="noise", seed=seed).mono() for seed in (1, 1, 2))
    assert np.array_equal(first, again) and not np.array_equal(first, other)
    assert first[RATE : 2 * RATE].std() > 0.02 > 10 * first[round(2.3 * RATE) :].std()


def test_a_dense_chord_at_the_ends_of_the_keyboard_does_not_clip():
    assert np.abs(played(*(Note(pitch, 0, 1, 127) for pitch in range(128))).samples).max() == pytest.approx(
        0.98
    )


@pytest.mark.parametrize(
    ("note", "cause"), [(Note(60, 0, 1, mute=True), "no notes"), (Note(60, 1e6, 1), "too long")]
)
def test_a_clip_that_cannot_be_rendered_is_refused(note, cause):
    with pytest.raises(HemiolaError, match=cause):
        played(note)
