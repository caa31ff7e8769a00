import numpy as np
import pytest

from hemiola.errors import HemiolaError
from hemiola.files.audio import read_audio, write_audio
from hemiola.files.midi import drum_part, read_midi
from hemiola.resynthesis import DrumClipOptions, ResynthOptions, rebuild, slice_seconds, transcribe_drums
from hemiola.sound import Sound
from hemiola_bridge.cli import main
from tests.resynthesis.drums import PATTERN, RATE, hit, kinds, loop, note, played
from training.drum_classes import synthesis

PITCHES = {"kick": 36, "snare": 38, "hat": 42}
SPOKEN = ("kick", "hat", "snare", "hat", "kick", "kick", "snare", "breath") * 3


def beatboxer(seed):
    """Each sound is made anew, as a mouth makes it, 0.3 s apart."""
    random, makers = np.random.default_rng(seed), synthesis.MOUTH | {"breath": synthesis.breath}
    levels = {"kick": 0.8, "snare": 0.6, "hat": 0.2, "breath": 0.06}
    events = []
    for number, name in enumerate(SPOKEN):
        samples = synthesis.unit(makers[name](random))[:9000] * np.linspace(4, 0, 9000).clip(0, 1)
        events.append((0.3 * number, Sound(samples, synthesis.RATE).resampled(RATE), levels[name]))
    return played(events, 0.3 * len(SPOKEN))


def played_at(recipe, count, step_seconds):
    found = dict(
        zip((round(s.time_seconds / step_seconds) for s in recipe.steps), kinds(recipe), strict=True)
    )
    return [found.get(number, "breath") for number in range(count)]


def test_a_voice_is_noticed_and_gets_its_drums_and_its_breaths_none(corpus):
    sounds = [beatboxer(seed) for seed in range(4)]
    assert all(transcribe_drums(sound).is_voice for sound in sounds)
    right = np.array([played_at(rebuild(sound, corpus)[0], len(SPOKEN), 0.3) for sound in sounds]) == SPOKEN
    is_breath = np.array(SPOKEN) == "breath"
    assert right[:, ~is_breath].mean() > 0.9
    assert right[:, is_breath].mean() > 0.8


def test_drums_and_notes_are_no_voice_unless_one_says_so(samples):
    for name in ("loops/break.flac", "loops/house.flac"):
        assert not transcribe_drums(read_audio(samples / name)).is_voice
    assert transcribe_drums(loop(), DrumClipOptions(voice="on")).is_voice
    assert not transcribe_drums(beatboxer(0), DrumClipOptions(voice="off")).is_voice


@pytest.mark.parametrize("gain", [1, 0.01])
def test_drums_struck_together_are_both_written_at_any_level(gain):
    pattern = ("kick+hat", "hat", "kick+snare", "hat", "kick", "hat", "snare", "hat")
    clip = transcribe_drums(loop(pattern, gains=[gain] * 8)).clip
    at = [
        {n.pitch for n in clip.notes if round(clip.seconds_at(n.start_beats) * 4) == step}
        for step in range(8)
    ]
    assert [at[step] for step in (0, 1, 4)] == [{36, 42}, {42}, {36}]
    assert at[2] - {42} == {36, 38}


def test_a_snare_over_a_kick_gets_a_unit_of_each(corpus):
    pattern = ("kick", "hat", "kick+snare", "hat") * 2
    assert kinds(rebuild(loop(pattern), corpus)[0]) == pattern


def test_the_command_writes_general_midi_at_the_played_times_with_velocities(tmp_path, capsys):
    times, gains = [0.31, 0.55, 0.82, 1.06, 1.3, 1.57, 1.81, 2.05], [1, 1, 1, 1, 0.25, 0.25, 1, 1]
    sound = played(zip(times, map(hit, PATTERN), gains, strict=True), 2.5)
    write_audio(source := tmp_path / "break.wav", sound)
    words = ["slice", str(source), "--midi", str(path := tmp_path / "out.mid")]
    assert main(words) == 0
    assert np.array(capsys.readouterr().out.split(), float) == pytest.approx(slice_seconds(sound), abs=1e-3)
    clip = drum_part(read_midi(path))
    snares = [n.start_beats for n in clip.notes if n.pitch == 38]
    notes = [n for n in clip.notes if n.pitch != 42 or n.start_beats not in snares]  # which may hide a hi-hat
    assert [(n.pitch, n.channel) for n in notes] == [(PITCHES[name], 9) for name in PATTERN]
    assert [clip.seconds_at(n.start_beats) for n in notes] == pytest.approx(times, abs=0.004)
    for soft, loud in ((4, 0), (5, 1)):  # 12 dB down is half the velocity
        assert notes[soft].velocity / notes[loud].velocity == pytest.approx(0.5, abs=0.06)
    assert main(words) == 1
    assert main([*words, "--force", "--length", "bars"]) == 0
    assert read_midi(path).notes[0].start_beats == pytest.approx(0, abs=0.02)
    assert main(["drums", str(path), "-o", str(tmp_path / "varied"), "--count", "1"]) == 0


@pytest.mark.parametrize("sound", [Sound(np.zeros(RATE), RATE), note(64, 2)], ids=["silence", "a note"])
def test_a_sound_without_drums_gets_a_plain_message(sound):
    with pytest.raises(HemiolaError, match="No drums can be heard"):
        transcribe_drums(sound)


@pytest.mark.parametrize(
    ("correct", "expected"),
    [
        ("0=snare", ("snare", "hat") * 4),
        ("0.26=none", ("kick", "snare") * 2),
        ("0=hat,1=kick+hat,0=kick+hat", ("kick+hat", "hat", "snare", "hat") * 2),
    ],
)
def test_a_correction_carries_to_like_hits_alone(corpus, correct, expected):
    assert kinds(rebuild(loop(), corpus, ResynthOptions(correct=correct))[0]) == expected


@pytest.mark.parametrize(
    ("correct", "words"), [("snare", "SECONDS=DRUM"), ("0=gong", "SECONDS=DRUM"), ("9=kick", "no hit at 9 s")]
)
def test_a_bad_correction_is_explained(corpus, correct, words):
    with pytest.raises(HemiolaError, match=words):
        rebuild(loop(), corpus, ResynthOptions(correct=correct))
