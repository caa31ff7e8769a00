"""One unit as it is played: tuned, stretched, shaped and faded."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import soxr

from hemiola.resynthesis.options import MODES, TONICS, RenderOptions
from hemiola.resynthesis.recipe import Recipe, Step
from hemiola.resynthesis.unit import Unit, read_span
from hemiola.sound import Samples

# Joins are crossfaded over the moment before a cut. The attack stays untouched, nothing of the next attack
# is read, and units that followed each other in their file join without a trace.
_JOIN_SECONDS = 0.003
_RELEASE_SECONDS = 0.03  # the fade at an end that no attack hides
_MARGIN_SECONDS = 0.005  # read on both sides, for the resampler to settle in
_MOST_GAIN_DB = 48  # beyond this a unit is mostly noise
_KEPT_ATTACK_SECONDS = 0.02  # left unstretched
_MOST_STRETCH = 4  # as a ratio, either way
_LEAST_STRETCH = 0.01  # a smaller change is not worth the smearing
_STRETCH_BLOCK_SECONDS = 0.04  # short, to suit drums


class Voice(NamedTuple):
    """What decides a unit's sound, apart from its level. `seconds` is its step's length."""

    unit: Unit
    semitones: float
    seconds: float


def voices(recipe: Recipe) -> Iterator[tuple[Step, Voice, float]]:
    """Each unit of each step, with its gain in dB."""
    for step in recipe.steps:
        for unit, level_db in ((step.unit, step.level_db), (step.layer, step.layer_level_db)):
            if unit is not None:
                gain_db = 0 if level_db is None else min(level_db - unit.loudness_db, _MOST_GAIN_DB)
                voice = Voice(unit, _semitones(unit, step, recipe.options), step.duration_seconds)
                yield step, voice, recipe.options.dynamics * gain_db


def lead_frames(recipe: Recipe) -> int:
    """How far ahead of its step a played voice begins."""
    return round((recipe.overlap_seconds / 2 or _JOIN_SECONDS) * recipe.rate)


def play(voice: Voice, recipe: Recipe) -> Samples:
    """Stereo samples at the recipe's rate, beginning `lead_frames` ahead of the cut."""
    options, rate, lead = recipe.options, recipe.rate, lead_frames(recipe)
    speed = 2 ** (voice.semitones / 12)
    natural = voice.unit.seconds / speed
    factor = 1.0
    if options.stretch:
        factor = min(max(voice.seconds / max(natural, 1e-6), 1 / _MOST_STRETCH), _MOST_STRETCH)
    tail, overhang = (0, lead) if recipe.overlap_seconds else (options.tail_ms / 1000, 0)
    room = min(voice.seconds, recipe.frames / rate) + tail
    seconds = min(natural * factor, room)
    frames = max(1, round(seconds * rate)) + overhang
    samples = _read(voice.unit, speed, rate, lead, round(frames / factor))
    if abs(factor - 1) > _LEAST_STRETCH:
        samples = _stretched(samples, lead + frames, lead, rate)

    join = release = lead + overhang
    if not overhang and abs(seconds - voice.seconds) >= _JOIN_SECONDS:
        # No attack follows to hide the end, so it is made gentle. A tail that is cut short fades throughout.
        gentle = max(min(_RELEASE_SECONDS, seconds / 3), tail if seconds == room else 0)
        release = max(join, round(gentle * rate))
    return _fitted(samples, lead + frames) * _envelope(lead + frames, lead, join, release, recipe)[:, None]


def _semitones(unit: Unit, step: Step, options: RenderOptions) -> float:
    """The least shift that puts a pitched unit on the target's note or in the key."""
    if unit.pitch is None:
        return 0.0
    pitch = unit.pitch
    if options.melody and step.pitch is not None:
        shift = step.pitch - pitch
        pitch += shift if abs(shift) <= 24 else (shift + 6) % 12 - 6
    classes = options.pcset
    if not classes and options.tonic != "off":
        classes = tuple(TONICS.index(options.tonic) + degree for degree in MODES[options.mode])
    pitch += min(((wanted - pitch + 6) % 12 - 6 for wanted in classes), key=abs, default=0)
    return round(pitch - unit.pitch, 3)


def _read(unit: Unit, speed: float, rate: int, lead: int, frames: int) -> Samples:
    """`lead` frames before the cut and `frames` after it. Tuning resamples, which keeps attacks sharp."""
    margin = round(_MARGIN_SECONDS * rate)
    start, stop = (unit.start_seconds + n / rate * speed for n in (-lead - margin, frames + margin))
    sound = read_span(unit.source, start, stop)
    samples = sound.stereo().samples
    if sound.rate * speed != rate:
        samples = soxr.resample(samples, sound.rate * speed, rate)
    return _fitted(samples[margin:], lead + frames)


def _fitted(samples: Samples, frames: int) -> Samples:
    missing = frames - len(samples)
    return np.pad(samples, ((0, missing), (0, 0))) if missing > 0 else samples[:frames]


def _stretched(samples: Samples, frames: int, lead: int, rate: int) -> Samples:
    """Stretch with Signalsmith's method, then put the original attack back, since stretching smears it."""
    import python_stretch

    block = max(64, round(_STRETCH_BLOCK_SECONDS * rate))
    stretcher = python_stretch.Signalsmith.Stretch(0)
    stretcher.configure(2, block, block // 4)
    stretcher.setTimeFactor(len(samples) / frames)
    padded = np.pad(samples, ((0, 4 * block), (0, 0)))  # it needs a few blocks to work with
    result = _fitted(np.array(stretcher.process(np.ascontiguousarray(padded.T))).T, frames)
    kept = min(lead + round(_KEPT_ATTACK_SECONDS * rate), len(samples), frames)
    original = _ramp(kept, (kept - lead) // 2)[::-1, None]
    result[:kept] = samples[:kept] * original + result[:kept] * (1 - original)
    return result


def _envelope(frames: int, lead: int, fade_in: int, fade_out: int, recipe: Recipe) -> Samples:
    envelope = _ramp(frames, fade_in) * _ramp(frames, fade_out)[::-1]
    attack_ms, decay_ms = recipe.options.attack_ms, recipe.options.decay_ms
    if attack_ms:
        envelope *= _ramp(frames, lead + round(attack_ms / 1000 * recipe.rate))
    if decay_ms:
        after_ms = np.maximum((np.arange(frames) - lead) * 1000 / recipe.rate - attack_ms, 0)
        envelope *= 10 ** (-3 * after_ms / decay_ms)
    return envelope


def _ramp(frames: int, rise: int) -> Samples:
    """Ones, rising from zero over the first `rise` frames so that a ramp and its mirror sum to one."""
    ramp = np.ones(frames, np.float32)
    if rise > 0:
        ramp[:rise] = np.sin(np.pi / 2 * (np.arange(min(rise, frames)) + 0.5) / rise) ** 2
    return ramp
