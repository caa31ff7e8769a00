"""A recipe as slices and a MIDI clip, to go on playing with in a Drum Rack."""

from pathlib import Path

import numpy as np

from hemiola.clip import Clip, Note
from hemiola.errors import HemiolaError
from hemiola.files.audio import write_audio
from hemiola.files.midi import write_midi
from hemiola.files.safe import PathLike, legal_name
from hemiola.resynthesis.recipe import Recipe
from hemiola.resynthesis.rendering import CEILING
from hemiola.resynthesis.unit import Unit
from hemiola.resynthesis.voices import Voice, lead_frames, play, voices
from hemiola.sound import Samples, Sound

_FIRST_PAD = 36  # C1, the bottom left pad
_PADS = 128


def write_drum_rack(folder: PathLike, recipe: Recipe) -> tuple[Clip, tuple[Path, ...]]:
    """Write a WAV for each pad, numbered in pad order, and `clip.mid`. Returns the clip and the files.

    A slice has the level of its loudest use. Velocity gives the others, at 40 log10(velocity / 127) dB.
    """
    uses = list(voices(recipe))
    pads: dict[tuple[Unit, float], tuple[Voice, float]] = {}
    for _, voice, gain_db in uses:
        longest, loudest_db = pads.get(voice[:2], (voice, gain_db))
        pads[voice[:2]] = max(longest, voice, key=lambda v: v.seconds), max(loudest_db, gain_db)
    if len(pads) > _PADS:
        raise HemiolaError(
            f"The result uses {len(pads):,} sounds and a Drum Rack has {_PADS} pads, so export less of it."
        )
    pitches = {key: pitch for pitch, key in enumerate(pads, min(_FIRST_PAD, _PADS - len(pads)))}
    names = {pitch: legal_name(f"{pitch:03} {unit.source.stem}") for (unit, _), pitch in pitches.items()}
    slices = [play(voice, recipe) * 10 ** (gain_db / 20) for voice, gain_db in pads.values()]
    headroom = CEILING / max([CEILING, *(np.abs(samples).max() for samples in slices)])
    files = [Path(folder, f"{name}.wav") for name in names.values()]
    for path, samples in zip(files, slices, strict=True):
        write_audio(path, Sound(_from_cut(samples, recipe) * headroom, recipe.rate))

    beats_per_second = recipe.tempo_bpm / 60
    notes = tuple(
        Note(
            pitches[voice[:2]],
            step.time_seconds * beats_per_second,
            step.duration_seconds * beats_per_second,
            max(1, round(127 * 10 ** ((gain_db - pads[voice[:2]][1]) / 40))),
        )
        for step, voice, gain_db in uses
    )
    length_beats = max(0.001, round(recipe.frames / recipe.rate * beats_per_second, 3))
    clip = Clip(notes, length_beats, recipe.tempo_bpm, name=Path(folder).name, lane_names=names)
    write_midi(Path(folder, "clip.mid"), clip)
    return clip, (*files, Path(folder, "clip.mid"))


def _from_cut(samples: Samples, recipe: Recipe) -> Samples:
    """A pad cannot sound before its note, so the crossfade ahead of the cut becomes a brief fade in."""
    samples = samples[lead_frames(recipe) :].copy()
    fade = min(len(samples), recipe.rate // 4000)
    samples[:fade] *= np.linspace(0, 1, fade, dtype=np.float32)[:, None]
    return samples
