"""What a recording shows before any fitting: where its strike lies, and its strongest partials."""

import numpy as np
from scipy import fft, ndimage, signal

from hemiola.arrays import Floats
from hemiola.errors import HemiolaError
from hemiola.sound import Sound
from hemiola.ties import rounded

_LONGEST_SECONDS, _SHORTEST_SECONDS, _FRAME_SECONDS = 6.0, 0.02, 0.01
_HIGHEST_RATE = 48_000
_PARTIALS, _PARTIALS_APART = 5, 0.03  # how many from each spectrum, and their least ratio less 1
_PROMINENCE_DB, _RANGE_DB, _LOWEST_HZ = 15.0, 35.0, 40.0
# As shares of the peak: the first attack this loud is the strike, it starts where it passes the second,
# and a later attack above the third ends it.
_LOUD_SHARE, _START_SHARE, _NEXT_ATTACK_SHARE = 0.7, 0.25, 0.05


def loudest_strike(sound: Sound, name: str) -> tuple[Floats, int]:
    """The samples from the first of the loudest attacks until the next attack, and their rate.

    Errors call the sound `name`.
    """
    mono = Sound(np.nan_to_num(sound.mono(), posinf=0, neginf=0), sound.rate)
    if mono.seconds < 2 * _SHORTEST_SECONDS:
        raise HemiolaError(f"{name} is too short to fit: it needs {2000 * _SHORTEST_SECONDS:.0f} ms.")
    mono = mono.resampled(min(mono.rate, _HIGHEST_RATE))
    samples, hop = mono.mono() - np.median(mono.mono()), max(1, round(_FRAME_SECONDS * mono.rate))
    levels = np.abs(samples[: len(samples) // hop * hop]).reshape(-1, hop).max(axis=1)
    if levels.max() < 1e-7:
        raise HemiolaError(f"{name} is silent, so there is nothing to fit.")
    loud = int(np.argmax(levels > _LOUD_SHARE * levels.max()))
    early = max(0, loud - 3) * hop
    start = early + int(np.argmax(np.abs(samples[early : (loud + 1) * hop]) > _START_SHARE * levels.max()))
    lately = ndimage.maximum_filter1d(levels, 9, origin=4)
    attacks = 2 + np.flatnonzero(
        (levels[2:] > 2 * lately[:-2]) & (levels[2:] > _NEXT_ATTACK_SHARE * levels.max())
    )
    stop = min([*(attacks[attacks > loud + 5] - 1) * hop, len(samples), start + _LONGEST_SECONDS * mono.rate])
    if stop - start < _SHORTEST_SECONDS * mono.rate:
        raise HemiolaError(f"{name} ends at its loudest, so record one strike and let it die away.")
    return samples[start:][: fft.prev_fast_len(int(stop - start), real=True)].astype(np.float64), mono.rate


def strongest_partials_hz(samples: Floats, rate: int) -> list[float]:
    """The highest peaks of the strike's spectrum, then those of its tail, which a Hann window brings out."""
    size, partials = fft.next_fast_len(4 * len(samples), real=True), []
    hertz, hann = fft.rfftfreq(size, 1 / rate), signal.windows.hann(len(samples))
    for window in (np.where(np.arange(len(hann)) < len(hann) / 2, 1, hann), hann):
        levels = 20 * np.log10(np.abs(fft.rfft(samples * window, size)) + 1e-30)
        peaks = signal.find_peaks(
            levels, levels.max() - _RANGE_DB, prominence=_PROMINENCE_DB, wlen=size // 50 + 3
        )[0]
        found: list[float] = []
        for peak in hertz[peaks[np.argsort(-rounded(levels[peaks]), kind="stable")]]:
            if (
                len(found) < _PARTIALS
                and peak > _LOWEST_HZ
                and all(abs(peak / f - 1) > _PARTIALS_APART for f in found)
            ):
                found.append(peak)
        partials += found
    return partials
