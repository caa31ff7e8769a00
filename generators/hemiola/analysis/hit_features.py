"""What the drum model is told of each hit of a take. Nothing depends on the take's level."""

import numpy as np

from hemiola.analysis import spectra
from hemiola.analysis.onsets import Seconds
from hemiola.analysis.spectra import ANALYSIS_RATE, TINY
from hemiola.arrays import Ints, Singles
from hemiola.sound import Samples

BANDS = 28
_SIZE, _HOP = 1024, 256  # samples: frames of 32 ms, 8 ms apart
_BEFORE = np.array([-4, -3, -2])  # the last frames that end ahead of the hit
_EDGES = np.array([0, 2, 4, 7, 11, 17, 26, 40, 60])  # in frames: the stretches that levels are averaged over
_STRETCHES = len(_EDGES) - 1
_RANGE_DB = 66  # below a hit's strongest band
_MOST_RISE_DB = 30
_SCALE_DB = 20  # makes levels about as large as the other features
_FINE_SIZE = 4096  # samples: 128 ms, which resolves a kick's pitch from a tom's
_LOW_EDGES = np.unique(np.geomspace(4, 80, 26).astype(int))  # in bins: 31 to 625 Hz
_OCTAVE_EDGES = np.array([16, 48, 128, 256, 512, 1024, 1792])  # in bins: 125 Hz to 14 kHz
_BLOCK, _BLOCKS = 64, 24  # the first 48 ms in steps of 2 ms, where a clap's bursts show
_HITS_PER_BATCH = 256
_LEAST_SPREAD = 0.2  # so that a take of one sound is not stretched into several

_BANK = spectra.mel_bank(_SIZE // 2 + 1, ANALYSIS_RATE, BANDS, corner_hz=120)
_FINE_WINDOW = np.minimum(1, np.arange(_FINE_SIZE) / 64) * spectra.hann(2 * _FINE_SIZE)[_FINE_SIZE:]
# Columns of the features.
_LEVELS = slice(0, _STRETCHES * BANDS)
LEVEL = -1  # the hit's power beside the take's loud hits, in units of `_SCALE_DB`


def hit_features(signal: Samples, onsets: Seconds) -> Singles:
    """A row for each onset of a signal at `ANALYSIS_RATE`. A hit ends where the next begins."""
    signal = signal / (np.abs(signal).max(initial=0) + np.float32(TINY))
    starts = np.round(onsets * ANALYSIS_RATE).astype(np.int64)
    lengths = np.diff(starts, append=len(signal))
    levels, before, reached = _band_powers(signal, starts, lengths)
    peak = levels.max(axis=(1, 2))[:, None] + np.float32(TINY)
    floor = np.float32(10 ** (-_RANGE_DB / 10))
    levels_db = spectra.decibels(levels / peak[..., None] + floor)
    before_db = spectra.decibels(before / peak + floor)
    rise_db = np.clip(levels_db[:, :3].max(axis=1) - before_db, 0, _MOST_RISE_DB)
    power_db = spectra.decibels(levels[:, :4].sum(axis=(1, 2)))
    batches = range(0, len(starts), _HITS_PER_BATCH)
    fine = [
        _fine(_openings(signal, starts[n:][:_HITS_PER_BATCH], lengths[n:][:_HITS_PER_BATCH])) for n in batches
    ]
    columns = [
        (levels_db.reshape(len(starts), -1) + _RANGE_DB / 2) / _SCALE_DB,
        (before_db + _RANGE_DB / 2) / _SCALE_DB,
        rise_db / _SCALE_DB,
        reached,
        np.concatenate(fine),
        np.clip(power_db - np.percentile(power_db, 90), -_RANGE_DB, _SCALE_DB / 2) / _SCALE_DB,
    ]
    return np.column_stack(columns).astype(np.float32)


def standardised(features: Singles) -> Singles:
    """Band levels of the attack, body and tail beside those of the take's other hits.

    One person's kick may be another's snare, and each microphone colours all alike. The contrasts within a
    take are what voices have in common.
    """
    levels = _parts(features) + features[:, LEVEL, None]
    return np.asarray((levels - levels.mean(axis=0)) / np.hypot(levels.std(axis=0), _LEAST_SPREAD))


def contrasts(features: Singles) -> Singles:
    """Those levels and every feature, all standardised within the take."""
    others = (features - features.mean(axis=0)) / np.hypot(features.std(axis=0), _LEAST_SPREAD)
    return np.hstack([others, standardised(features)])


def fine_spectra(signal: Samples, onsets: Seconds) -> Singles:
    """The power of each hit's first 128 ms, beside its peak, in bins of 7.8 Hz."""
    starts = np.round(onsets * ANALYSIS_RATE).astype(np.int64)
    return _fine_power(_openings(signal, starts, np.diff(starts, append=len(signal))))


def band_levels_db(features: Singles) -> Singles:
    """Each band's level over a hit's first 32 ms, and over its next 56, shaped (hits, 2, BANDS)."""
    stretches = _SCALE_DB * features[:, _LEVELS].reshape(len(features), _STRETCHES, BANDS)
    powers = 10 ** (stretches[:, :4] / 10)
    shares = powers.reshape(-1, 2, 2, BANDS).mean(axis=2) / powers.sum(axis=(1, 2))[:, None, None]
    return np.asarray(spectra.decibels(shares) + _SCALE_DB * features[:, LEVEL, None, None])


def likeness(features: Singles, others: Singles) -> Singles:
    """The root mean square difference in dB between hits' spectra, shaped (features, others)."""
    ours, theirs = (
        (_parts(each) + each[:, LEVEL, None] / 2).astype(np.float64) for each in (features, others)
    )
    squared = (ours**2).sum(axis=1)[:, None] + (theirs**2).sum(axis=1) - 2 * ours @ theirs.T
    return np.asarray(_SCALE_DB * np.sqrt(np.maximum(squared, 0) / ours.shape[1]), np.float32)


def _parts(features: Singles) -> Singles:
    """Band levels over the first 32 ms, to 88 ms and to 136 ms, shaped (hits, 3 * BANDS)."""
    levels = features[:, _LEVELS].reshape(len(features), _STRETCHES, BANDS)
    return np.hstack([levels[:, :2].mean(axis=1), levels[:, 2:4].mean(axis=1), levels[:, 4]])


def _band_powers(signal: Samples, starts: Ints, lengths: Ints) -> tuple[Singles, Singles, Singles]:
    """Power in each stretch (hits, stretches, bands) and ahead of each hit, and the share of each reached.

    A stretch that the next hit hides repeats the last frame that is clear of it.
    """
    frames = spectra.centred_frames(signal, size=_SIZE, hop=_HOP)
    bands = np.concatenate([spectra.magnitudes(batch) ** 2 @ _BANK for batch in frames])
    first = np.round(starts / _HOP).astype(np.int64)[:, None]
    clear = np.maximum((lengths[:, None] - _SIZE // 2) // _HOP, 1)
    at = np.minimum(first + np.minimum(np.arange(_EDGES[-1]), clear), len(bands) - 1)
    levels = np.add.reduceat(bands[at], _EDGES[:-1], axis=1) / np.diff(_EDGES).astype(np.float32)[:, None]
    earlier = first + _BEFORE
    before = (bands[np.clip(earlier, 0, len(bands) - 1)] * (earlier >= 0)[..., None]).mean(axis=1)
    reached = np.clip((clear - _EDGES[:-1]) / np.diff(_EDGES), 0, 1).astype(np.float32)
    return np.asarray(levels, np.float32), before, reached


def _openings(signal: Samples, starts: Ints, lengths: Ints) -> Singles:
    """The first `_FINE_SIZE` samples of each hit, faded out ahead of the next."""
    offsets = np.arange(_FINE_SIZE)
    fade = np.clip((lengths[:, None] - offsets) / _HOP, 0, 1).astype(np.float32)
    return np.asarray(signal[np.minimum(starts[:, None] + offsets, len(signal) - 1)] * fade)


def _fine_power(sounds: Singles) -> Singles:
    power = np.abs(np.fft.rfft(sounds * _FINE_WINDOW.astype(np.float32))) ** 2
    return np.asarray(power / (power.max(axis=1, keepdims=True) + TINY) + 1e-8)


def _fine(sounds: Singles) -> Singles:
    """The low spectrum in detail, how tonal each octave is, and the attack's envelope."""
    power = _fine_power(sounds)

    def means(values: Singles, edges: Ints) -> Singles:
        return np.asarray(np.add.reduceat(values, edges, axis=1)[:, :-1] / np.diff(edges))

    low_db = spectra.decibels(means(power, _LOW_EDGES) + 1e-5)
    flatness_db = means(spectra.decibels(power), _OCTAVE_EDGES) - spectra.decibels(
        means(power, _OCTAVE_EDGES)
    )
    steps = np.diff(sounds[:, : _BLOCK * _BLOCKS + 1]).reshape(len(sounds), _BLOCKS, _BLOCK)
    attack = (steps**2).sum(axis=2)
    attack_db = spectra.decibels(attack / (attack.max(axis=1, keepdims=True) + TINY) + 1e-3)
    return np.hstack([low_db / _SCALE_DB + 1, flatness_db / 5 + 1, attack_db / 10 + 1])
