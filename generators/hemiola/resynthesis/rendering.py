"""Turning a recipe into audio."""

from functools import lru_cache, partial

import numpy as np

from hemiola.errors import HemiolaError
from hemiola.files.audio import read_audio
from hemiola.progress import Progress, silent
from hemiola.resynthesis.recipe import Recipe
from hemiola.resynthesis.voices import lead_frames, play, voices
from hemiola.sound import Samples, Sound

CEILING = 0.989  # -0.1 dB
_START_FADE_FRAMES = 40  # about 1 ms


def render(recipe: Recipe, *, dry: Sound | None = None, progress: Progress = silent) -> Sound:
    """Stereo at the recipe's rate and length, turned down as a whole if it would clip.

    `dry` stands in for the recipe's own dry file.
    """
    loop = np.zeros((recipe.frames, 2), np.float32)
    played = lru_cache(maxsize=32)(partial(play, recipe=recipe))
    for number, (step, voice, gain_db) in enumerate(sounding := list(voices(recipe))):
        progress(number / len(sounding), "Rendering")
        start = round(step.time_seconds * recipe.rate) - lead_frames(recipe)
        _add(loop, played(voice) * np.float32(10 ** (gain_db / 20)), start, wrap=recipe.options.wrap)
    if not recipe.options.wrap:
        fade = min(lead_frames(recipe), recipe.frames)
        loop[recipe.frames - fade :] *= np.linspace(1, 0, fade, dtype=np.float32)[:, None]
    if (mix := recipe.options.mix) < 1:
        original = (1 - mix) * (dry or _dry_file(recipe)).stereo().resampled(recipe.rate).samples
        loop *= mix
        if recipe.first_beat_seconds is None:
            _add(loop, original, 0, wrap=False)
        else:
            _add(loop, original, -round(recipe.first_beat_seconds * recipe.rate), wrap=recipe.options.wrap)
    loop *= CEILING / max(CEILING, loop.max(), -loop.min())
    return Sound(loop, recipe.rate)


def _add(loop: Samples, samples: Samples, start: int, *, wrap: bool) -> None:
    """Mix samples in at `start`. What overhangs an end comes round from the other, or is dropped."""
    frames = len(loop)
    if not wrap and start < 0 and samples[:-start].any():  # its crossfade is lost, and it would click
        fade = np.clip((np.arange(len(samples)) + start) / _START_FADE_FRAMES, 0, 1)
        samples = samples * fade[:, None].astype(np.float32)
    turns = range(start // frames, (start + len(samples) - 1) // frames + 1) if wrap else [0]
    for turn in turns:
        at = start - turn * frames
        first, last = max(at, 0), min(at + len(samples), frames)
        if first < last:
            loop[first:last] += samples[first - at : last - at]


def _dry_file(recipe: Recipe) -> Sound:
    if recipe.dry is None:
        raise HemiolaError("The recipe has no target to blend in, so set its mix to 1.")
    return read_audio(recipe.dry)
