"""The audio that a request points at, as the clip plays it."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hemiola.analysis.onsets import onset_seconds
from hemiola.errors import HemiolaError
from hemiola.files.audio import audio_info, read_audio
from hemiola.limits import MAX_AUDIO_SAMPLES
from hemiola.sound import Samples, Sound
from hemiola_bridge.exchange import AudioSource, Request

Times = NDArray[np.float64]

_IN_TIME_SECONDS = 0.001
_FADE_SECONDS = 0.003
_MIRROR_SECONDS = 0.03
# A longer slice that still sounds at its end is a held note, and is stretched. Others are cut or mirrored.
_HELD_SECONDS = 0.6


def heard_sound(request: Request[Any]) -> Sound:
    """The request's audio, cut to its region and warped to its tempo."""
    source = request.need_audio()
    if source.region is None:
        if source.warp:
            raise HemiolaError("Warp markers need a region, in beats.")
        return read_audio(source.path)
    if source.region[1] <= source.region[0]:
        raise HemiolaError("The region must end after it starts.")
    if not source.warp:
        return _cut(source, *source.region)
    if request.tempo_bpm is None:
        raise HemiolaError("Warp markers need the tempo to play at.")
    beats, file_seconds = _anchors(source.warp, *source.region)
    sound = _cut(source, file_seconds[0], file_seconds[-1])
    return _warped(sound, file_seconds - file_seconds[0], (beats - beats[0]) * 60 / request.tempo_bpm)


def _anchors(markers: tuple[tuple[float, float], ...], start: float, end: float) -> tuple[Times, Times]:
    """The region's ends and the markers between them. Beyond the outer markers their tempo goes on."""
    beats, seconds = np.array(markers).T
    if len(beats) < 2 or (np.diff(beats) <= 0).any() or (np.diff(seconds) <= 0).any():
        raise HemiolaError("At least two warp markers are needed, each later than the one before.")
    wanted = np.array([start, *beats[(start < beats) & (beats < end)], end])
    left = np.clip(np.searchsorted(beats, wanted, side="right") - 1, 0, len(beats) - 2)
    slopes = np.diff(seconds) / np.diff(beats)
    return wanted, seconds[left] + (wanted - beats[left]) * slopes[left]


def _cut(source: AudioSource, start_seconds: float, end_seconds: float) -> Sound:
    """A region may reach past either end of the file, where Live plays silence."""
    frames, channels, rate = audio_info(source.path)
    start = round(start_seconds * rate)
    cut = _silence(round((end_seconds - start_seconds) * rate), channels)
    if start >= frames or start + len(cut) <= 0:
        raise HemiolaError("The clip's region lies outside its audio file, so there is nothing to hear.")
    inside = read_audio(source.path, start_frame=max(start, 0), stop_frame=start + len(cut))
    cut[max(-start, 0) :][: inside.frames] = inside.samples
    return Sound(cut, rate)


def _silence(frames: int, channels: int) -> Samples:
    if not 0 < frames * channels <= MAX_AUDIO_SAMPLES:
        raise HemiolaError("The clip's region is empty, or longer than about 30 minutes.")
    return np.zeros((frames, channels), np.float32)


def _warped(sound: Sound, file_seconds: Times, heard_seconds: Times) -> Sound:
    """Each slice from one onset to the next moves whole, so attacks stay sharp and pitch stays put."""
    warped = _silence(round(heard_seconds[-1] * sound.rate), sound.channels)
    if np.abs(file_seconds - heard_seconds).max() < _IN_TIME_SECONDS:
        warped[: sound.frames] = sound.samples[: len(warped)]
        return Sound(warped, sound.rate)
    cuts = np.unique(np.round(np.r_[0, onset_seconds(sound) * sound.rate, sound.frames]).astype(int))
    places = np.round(np.interp(cuts / sound.rate, file_seconds, heard_seconds) * sound.rate).astype(int)
    places[-1] = len(warped)
    for (start, stop), (at, until) in zip(pairwise(cuts), pairwise(places), strict=True):
        if until > at:
            warped[at:until] = _fitted(sound.samples[start:stop], until - at, sound.rate)
    return Sound(warped, sound.rate)


def _fitted(piece: Samples, frames: int, rate: int) -> Samples:
    held = len(piece) > _HELD_SECONDS * rate and piece[-len(piece) // 4 :].std() > 0.3 * piece.std()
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
