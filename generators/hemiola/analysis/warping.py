"""Playing a sound at another tempo, by warp markers that tie beats to times in its file."""

from itertools import pairwise

import numpy as np

from hemiola.analysis.onsets import onset_seconds
from hemiola.arrays import Floats
from hemiola.errors import HemiolaError
from hemiola.limits import MAX_AUDIO_SAMPLES
from hemiola.sound import Samples, Sound

_IN_TIME_SECONDS = 0.001  # a sound this near its new timing is left as it is
_FADE_SECONDS = 0.003
_MIRROR_SECONDS = 0.03
# A longer slice whose last quarter keeps this share of its level is a held note, and is stretched.
# Others are cut or mirrored.
_HELD_SECONDS, _HELD_SHARE = 0.6, 0.3


def region_markers(
    markers: tuple[tuple[float, float], ...], start: float, end: float
) -> tuple[Floats, Floats]:
    """The beats and file seconds of a region's ends, and of the (beat, second) markers between them.

    Beyond the outer markers their tempo goes on.
    """
    beats, seconds = np.array(markers).T
    if len(beats) < 2 or (np.diff(beats) <= 0).any() or (np.diff(seconds) <= 0).any():
        raise HemiolaError("At least two warp markers are needed, each later than the one before.")
    wanted = np.array([start, *beats[(start < beats) & (beats < end)], end])
    left = np.clip(np.searchsorted(beats, wanted, side="right") - 1, 0, len(beats) - 2)
    slopes = np.diff(seconds) / np.diff(beats)
    return wanted, seconds[left] + (wanted - beats[left]) * slopes[left]


def warp(sound: Sound, file_seconds: Floats, played_seconds: Floats) -> Sound:
    """Retime a sound so that each of `file_seconds` falls at the same entry of `played_seconds`.

    Both rise from 0. Each slice from one onset to the next moves whole, so attacks and pitch are kept.
    """
    frames = round(played_seconds[-1] * sound.rate)
    if not 0 < frames * sound.channels <= MAX_AUDIO_SAMPLES:
        raise HemiolaError("The warped clip is empty, or longer than about 30 minutes.")
    warped = np.zeros((frames, sound.channels), np.float32)
    if np.abs(file_seconds - played_seconds).max() < _IN_TIME_SECONDS:
        warped[: sound.frames] = sound.samples[: len(warped)]
        return Sound(warped, sound.rate)
    cuts = np.unique(np.round(np.r_[0, onset_seconds(sound) * sound.rate, sound.frames]).astype(int))
    places = np.round(np.interp(cuts / sound.rate, file_seconds, played_seconds) * sound.rate).astype(int)
    places[-1] = len(warped)
    for (start, stop), (at, until) in zip(pairwise(cuts), pairwise(places), strict=True):
        if until > at:
            warped[at:until] = _fitted(sound.samples[start:stop], until - at, sound.rate)
    return Sound(warped, sound.rate)


def _fitted(piece: Samples, frames: int, rate: int) -> Samples:
    """A slice brought to `frames`, and faded out at its end."""
    held = len(piece) > _HELD_SECONDS * rate and piece[-len(piece) // 4 :].std() > _HELD_SHARE * piece.std()
    if held and abs(frames - len(piece)) > _FADE_SECONDS * rate:
        piece = _stretched(piece, frames, rate)
    # A gap is filled with the slice's end, mirrored to and fro and dying away, so that nothing swells.
    head, tail = np.split(piece, [max(len(piece) // 2, len(piece) - round(_MIRROR_SECONDS * rate))])
    gap = max(0, frames - len(piece))
    filled = np.pad(tail, ((0, gap), (0, 0)), mode="symmetric")
    filled[len(tail) :] *= np.exp(-np.arange(gap) / (2 * _MIRROR_SECONDS * rate))[:, None]
    fade = np.minimum(1, np.arange(frames)[::-1] / (_FADE_SECONDS * rate))
    fitted: Samples = (np.concatenate([head, filled])[:frames] * fade[:, None]).astype(np.float32)
    return fitted


def _stretched(piece: Samples, frames: int, rate: int) -> Samples:
    import python_stretch

    stretch = python_stretch.Signalsmith.Stretch()
    stretch.preset(piece.shape[1], rate)
    stretch.setTimeFactor(len(piece) / frames)
    stretched: Samples = stretch.process(np.ascontiguousarray(piece.T)).T
    return stretched
