import numpy as np
import pytest

from hemiola.analysis.onsets import find_onsets
from hemiola.analysis.spectra import analysis_signal
from hemiola.analysis.tempo import loop_timing, tempi_in_name
from hemiola.files.audio import read_audio
from hemiola.resynthesis import Recipe, ResynthOptions, rebuild, render, transcribe_drums
from hemiola.sound import Sound
from tests.files.encoded import as_bytes, with_acid_chunk
from tests.resynthesis.drums import RATE, hit, played

BAR = {0: "kick", 2: "hat", 4: "snare", 6: "hat", 7: "kick", 10: "kick", 11: "hat", 12: "snare", 14: "hat"}


def groove(bpm, bars=2, *, lead=0.0, tail=0.0, swing=0.0, extra=()):
    """`extra` are further (sixteenth, drum)."""
    steps = [(16 * bar + step, kind) for bar in range(bars) for step, kind in BAR.items()] + list(extra)
    events = [(lead + (step + swing * (step % 2)) * 15 / bpm, hit(kind), 1) for step, kind in steps]
    return played(events, lead + bars * 240 / bpm + tail)


def timing(sound, **known):
    return loop_timing(find_onsets(analysis_signal(sound)), sound.seconds, **known)


@pytest.mark.parametrize("bpm", [84, 97.3, 120, 143.5])
@pytest.mark.parametrize(
    ("bars", "lead", "tail", "swing"),
    [(1, 0, 0, 0), (2, 0, 0.07, 0), (4, 0.025, 0.05, 0.3), (3, 0.4, 1.1, 0), (16, 0.13, 0.3, 0.2)],
)
def test_tempo_first_beat_and_bars_come_from_the_hits(bpm, bars, lead, tail, swing):
    found = timing(groove(bpm, bars, lead=lead, tail=tail, swing=swing))
    assert found == (pytest.approx(bpm, rel=0.001), pytest.approx(lead, abs=0.004), 4 * bars)


def test_a_last_hit_on_the_next_downbeat_and_a_pickup_are_outside_the_bars():
    found = timing(groove(110, 4, lead=0.3, tail=0.6, extra=[(-1, "hat"), (64, "kick")]))
    assert found == (110, pytest.approx(0.3, abs=0.004), 16)


def test_a_loop_that_is_not_in_four_keeps_its_beats():
    waltz = played([(n / 2, hit("hat" if n % 3 else "kick"), 1) for n in range(6)], 3)
    assert timing(waltz, tempo_bpm=120) == (120, 0, 6)
    assert timing(waltz).seconds == pytest.approx(3)


@pytest.mark.parametrize("sound", [hit("kick"), Sound(np.zeros(9), RATE), played([(1, hit("hat"), 1)], 60)])
def test_one_hit_or_none_has_some_tempo(sound):
    assert 58 <= timing(sound).tempo_bpm <= 200


@pytest.mark.parametrize(
    ("name", "tempi"),
    [
        ("808_break_174bpm_120", [174]),
        ("BPM 87.5 dusty", [87.5]),
        ("kit_03_120_Am", [120]),
        ("20261120 take 7", []),
    ],
)
def test_tempi_in_names(name, tempi):
    assert tempi_in_name(name) == tempi


@pytest.mark.parametrize(
    ("name", "acid", "bpm"),
    [
        ("a", None, 87),
        ("jungle 174bpm", None, 174),
        ("a", (174, 0), 174),
        ("a", (174, 1), 87),  # a one-shot's tempo means nothing
        ("wrong 120bpm", (90, 0), 87),
        ("a", (float("nan"), 0), 87),
    ],
)
def test_a_stated_tempo_counts_where_the_audio_agrees(tmp_path, name, acid, bpm):
    samples, path = groove(87, tail=0.1).samples, tmp_path / f"{name}.wav"
    path.write_bytes(with_acid_chunk(samples, RATE, *acid) if acid else as_bytes(samples, RATE, "WAV"))
    assert transcribe_drums(read_audio(path), source=path).clip.tempo_bpm == bpm


@pytest.mark.parametrize("tempo", [None, 120])
def test_on_a_grid_the_result_is_whole_bars_and_loops(corpus, tempo):
    sound = groove(120, lead=0.09, tail=0.5, extra=[(32, "kick")])
    (recipe,) = rebuild(sound, corpus, ResynthOptions(grid="1/16", tempo=tempo))
    assert (recipe.tempo_bpm, recipe.frames) == (120, 4 * RATE)
    assert [step.time_seconds * 8 for step in recipe.steps] == [16 * bar + n for bar in (0, 1) for n in BAR]
    assert Recipe.from_data(recipe.to_data()) == recipe


def test_the_file_keeps_its_length_on_request_and_the_grid_its_first_beat(corpus):
    sound = groove(120, lead=0.09, tail=0.5)
    (recipe,) = rebuild(sound, corpus, ResynthOptions(grid="1/16", length="file"))
    assert recipe.frames == sound.frames
    assert [step.time_seconds for step in recipe.steps[:3]] == pytest.approx([0.09, 0.34, 0.59], abs=0.003)


def test_the_targets_own_tail_wraps_round(corpus):
    sound = groove(120, lead=0.2, tail=0.5, extra=[(31, "kick")])
    (recipe,) = rebuild(sound, corpus, ResynthOptions(length="bars", mix=0))
    samples = sound.mono()[round(recipe.first_beat_seconds * RATE) :]
    head, tail = samples[: 4 * RATE].copy(), samples[4 * RATE :]
    head[: len(tail)] += tail
    assert np.abs(tail).max() > 0.05
    assert render(recipe, dry=sound).mono() == pytest.approx(head, abs=1e-5)
