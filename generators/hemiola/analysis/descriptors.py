"""One row of numbers for each span of a sound: what a unit is matched by.

A span is measured alone, with silence around it, so that its row describes what is heard when it is played.
"""

from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hemiola.analysis import envelopes, pitch, spectra, with_essentia
from hemiola.analysis.onsets import Seconds
from hemiola.analysis.spectra import ANALYSIS_RATE, TINY
from hemiola.analysis.subtraction import subtract_ring
from hemiola.arrays import Flags, Indices, Ints, Singles
from hemiola.sound import Samples

_SIZE, _HOP = 1024, 256  # samples: frames of 32 ms, 8 ms apart
_BANDS, _COEFFICIENTS = 40, 13  # as is usual for MFCCs
_PITCH_SIZE = 2048  # samples: two periods of 31 Hz
FRAME_SECONDS = _HOP / ANALYSIS_RATE
# In frames: the attack, body and tail, and the stretches over which the decay curve is averaged.
PART_EDGES = np.array([0, 6, 20, 60])
DECAY_EDGES = np.array([0, 2, 4, 7, 11, 17, 26, 40, 62, 94, 126])
DECAY_RANGE_DB = 60
_FRAMES_PER_BATCH = 1024

_WIDTHS = {
    "loudness": 1,  # dB, over the loudest 48 ms
    "attack": 1,  # log10 of seconds
    "brightness": 1,  # the centroid, as a MIDI pitch
    "noisiness": 1,  # flatness in dB
    "pitch": 1,  # a MIDI pitch: the fundamental if there is one, or else the centre of the energy
    "clarity": 1,  # 0 to 1: how sure and steady the fundamental is
    "timbre": 3 * _COEFFICIENTS,  # a cepstrum for each of attack, body and tail
    "decay": len(DECAY_EDGES) - 1,  # dB below the peak
    "harmony": 12,  # the strength of each pitch class
    "bands": _BANDS // 2,  # each band's share of the attack and body, in dB
}
COLUMNS = {
    name: slice(*ends)
    for name, ends in zip(_WIDTHS, pairwise(accumulate(_WIDTHS.values(), initial=0)), strict=True)
}
WIDTH = sum(_WIDTHS.values())
PITCHED_CLARITY = 0.75  # above it, a row's pitch is a fundamental
_STANDS_OUT_SHARE = 0.15  # of the early power, that must be left once the ring is subtracted
_ROOT_EXPONENT, _ROOT_SCALE = 0.25, 135  # the scale brings root cepstra to about the range of MFCCs in dB
_MEAN_REMOVED_SHARE = 0.4  # of the three parts' mean cepstrum
_FLATNESS_FLOOR = 1e-2  # so that pure tones are all equally tonal
_PART_FLOOR = 1e-4  # of the strongest part's power, so that a silent tail's noise is not made loud
_PITCH_FRAME_SHARES = np.array([0.15, 0.45, 0.75])  # where frames start in the first quarter of a second
_HUM_SHARE = 1e-3  # of the attack's energy; a fainter frame has no say in the pitch
_UNSTEADY_SEMITONES = 1.5  # clarity falls to 0 if no two frames agree this well
_PRESENT_SHARE = 0.1  # of the highest peak, that one of a fundamental's first three harmonics must reach

# Nearly even in octaves, because what tells a kick from a tom lies within two mel bands.
_BANK = spectra.mel_bank(_SIZE // 2 + 1, ANALYSIS_RATE, _BANDS, corner_hz=50)
_LIFTER = np.arange(1, _COEFFICIENTS + 1, dtype=np.float32) ** 0.3
_SPARSE_FRAMES = np.r_[: PART_EDGES[1], PART_EDGES[1] : PART_EDGES[-1] : 2]
# What a frame's summed spectrum takes from the energy of each hop within it.
_BLOCK_WEIGHTS = (spectra.hann(_SIZE) ** 2).reshape(-1, _HOP).mean(axis=1) * np.float32(8 / _SIZE)


class _Frames(NamedTuple):
    """Power spectra (spans, frames, bins) at the frames `numbers`, and the level of every frame.

    `stands_out` is false for a hit so faint beside the ring that the pitch is not its own.
    """

    numbers: Ints
    power: Singles
    levels: Singles
    stands_out: Flags


def describe(
    signal: Samples,
    spans: Seconds,
    *,
    cepstrum: str = "root",
    extractor: str = "builtin",
    without_ring: bool = False,
) -> Singles:
    """Rows shaped (spans, WIDTH) for (start, stop) seconds of a signal at `ANALYSIS_RATE`.

    `without_ring` takes away what was already sounding before each span, which leaves the new hit alone.
    """
    starts, stops = np.round(spans.T * ANALYSIS_RATE).astype(int)
    lengths = np.clip(np.minimum(stops, len(signal)) - starts, 1, DECAY_EDGES[-1] * _HOP)
    rows = np.empty((len(spans), WIDTH), np.float32)
    for batch in _batches(lengths):
        sounds = np.zeros((len(batch), max(lengths[batch].max(), _PITCH_SIZE)), np.float32)
        for sound, start, length in zip(sounds, starts[batch], lengths[batch], strict=True):
            part = signal[start : start + length]
            sound[: len(part)] = part
        if without_ring:
            frames = _without_ring(sounds, lengths[batch], _before(signal, starts[batch]))
        else:
            frames = _plain_frames(sounds, lengths[batch])
        found = _measure(sounds, lengths[batch], frames, cepstrum, extractor)
        for name, columns in COLUMNS.items():
            rows[batch, columns] = found[name].reshape(len(batch), -1)
    return rows


def covered(seconds: Seconds, edges: Ints) -> Singles:
    """The share of each stretch between `edges` that spans of these lengths reach: (spans, stretches)."""
    shares = (seconds[:, None] / FRAME_SECONDS - edges[:-1]) / np.diff(edges)
    return np.asarray(np.clip(shares, 0, 1), dtype=np.float32)


def _batches(lengths: Ints) -> list[Indices]:
    """Spans of like length together, so that little of a batch is padding."""
    batches: list[list[int]] = [[]]
    for span in np.argsort(lengths, kind="stable"):
        if (len(batches[-1]) + 1) * max(lengths[span], _PITCH_SIZE) > _FRAMES_PER_BATCH * _HOP:
            batches.append([])
        batches[-1].append(span)
    return [np.array(batch) for batch in batches if batch]


def _before(signal: Samples, starts: Ints) -> Singles:
    """The samples that lead up to each start."""
    at = starts[:, None] + np.arange(-_SIZE - 2 * _HOP, 0)
    return np.where(at >= 0, signal[np.clip(at, 0, len(signal) - 1)], 0)


def _powers(sounds: Singles, frames: Ints | slice = slice(None)) -> Singles:
    return spectra.magnitudes(sliding_window_view(sounds, _SIZE, axis=1)[:, ::_HOP][:, frames]) ** 2


def _plain_frames(sounds: Singles, lengths: Ints) -> _Frames:
    """Levels need no spectra, and past the attack every other frame's is enough."""
    framed = spectra.padded(sounds, _SIZE // 2, _SIZE // 2)
    blocks = framed[:, : framed.shape[1] // _HOP * _HOP].reshape(len(sounds), -1, _HOP)
    levels = (
        sliding_window_view(np.einsum("...i,...i", blocks, blocks), _SIZE // _HOP, axis=1) @ _BLOCK_WEIGHTS
    )
    numbers = _SPARSE_FRAMES[lengths.max() >= _SPARSE_FRAMES * _HOP]
    return _Frames(numbers, _powers(framed, numbers), levels, np.ones(len(sounds), bool))


def _without_ring(sounds: Singles, lengths: Ints, before: Singles) -> _Frames:
    """Frames of `sounds` (spans, samples), less the spectrum of the samples `before` each."""
    # Cutting into a ringing note would splash like a hit, so frames keep clear of both cuts.
    power = _powers(spectra.padded(np.hstack([before[:, -_SIZE // 2 :], sounds]), 0, _SIZE // 2))
    numbers = np.arange(max(power.shape[1], PART_EDGES[2]))
    last_whole = np.maximum(lengths - _SIZE // 2, 0)[:, None] // _HOP
    power = power[np.arange(len(power))[:, None], np.minimum(numbers, last_whole)]
    fresh = subtract_ring(power, _powers(before).max(axis=1), _BANK)
    levels, early = fresh.sum(axis=2), np.s_[:, : PART_EDGES[2]]
    return _Frames(
        numbers, fresh, levels, levels[early].sum(axis=1) > _STANDS_OUT_SHARE * power[early].sum(axis=(1, 2))
    )


def _measure(
    sounds: Singles, lengths: Ints, frames: _Frames, cepstrum: str, extractor: str
) -> dict[str, Singles]:
    """Every descriptor by name, each shaped (spans, ...)."""
    parts = _means(frames.power, frames.numbers, lengths, PART_EDGES)
    for part in (1, 2):  # one that a span does not reach repeats the one before it
        missing = lengths < (PART_EDGES[part] + 2) * _HOP
        parts[missing, part] = parts[missing, part - 1]
    part_bands = parts @ _BANK
    every_frame = np.arange(frames.levels.shape[1])
    total = np.cumsum(spectra.padded(frames.levels * (every_frame * _HOP <= lengths[:, None]), 6, 0), axis=1)
    # The mean of six frames, each of whose spectra sums to three times the mean square.
    loudness = spectra.decibels((total[:, 6:] - total[:, :-6]).max(axis=1) / 6 / 3)
    decay = _means(frames.levels[..., None], every_frame, lengths, DECAY_EDGES)[..., 0]
    early = parts[:, 0] + parts[:, 1]
    early_bands = (part_bands[:, 0] + part_bands[:, 1]).reshape(len(sounds), -1, 2).sum(axis=2)
    return _tonal(sounds, lengths, early, frames.stands_out, extractor) | {
        "loudness": loudness,
        "attack": np.log10(_attack_seconds(sounds, extractor)),
        "brightness": pitch.midi_pitch(spectra.centroid_hz(np.sqrt(early), ANALYSIS_RATE) + 20),
        "noisiness": 2 * spectra.decibels(spectra.flatness(np.sqrt(early)) + _FLATNESS_FLOOR),
        "timbre": _timbre(parts, part_bands, cepstrum),
        "decay": spectra.decibels(
            decay / (decay.max(axis=1, keepdims=True) + TINY) + 10 ** (-DECAY_RANGE_DB / 10)
        ),
        "bands": spectra.decibels(early_bands / (early_bands.sum(axis=1, keepdims=True) + TINY) + 1e-9),
    }


def _means(values: Singles, numbers: Ints, lengths: Ints, edges: Ints) -> Singles:
    """Average (spans, frames, columns) over each stretch between `edges`, as far as each span reaches."""
    inside = (
        (edges[:-1, None] <= numbers)
        & (numbers < edges[1:, None])
        & (numbers * _HOP < lengths[:, None, None])
    )
    return np.asarray(inside / np.maximum(inside.sum(axis=2, keepdims=True, dtype=np.float32), 1) @ values)


def _timbre(parts: Singles, part_bands: Singles, cepstrum: str) -> Singles:
    """Cepstra of each part's spectrum, whatever its level, in roughly equal ranges for every kind."""
    totals = part_bands.sum(axis=2, keepdims=True)
    totals = totals + _PART_FLOOR * totals.max(axis=1, keepdims=True) + TINY
    if cepstrum == "root":
        # Loudness grows as a root of power. A logarithm would give faint bands as much say as loud ones.
        roots = (
            spectra.cepstra(_ROOT_SCALE * (part_bands / totals) ** _ROOT_EXPONENT, _COEFFICIENTS) * _LIFTER
        )
        # How the tone changes from part to part says more about the kind of drum than its mean does.
        return np.asarray(roots - _MEAN_REMOVED_SHARE * roots.mean(axis=1, keepdims=True))
    shares = parts / totals + np.float32(1e-9)
    if cepstrum == "mfcc":
        mel = spectra.mel_bank(parts.shape[2], ANALYSIS_RATE, _BANDS)
        return spectra.cepstra(spectra.decibels(shares @ mel), _COEFFICIENTS)
    return with_essentia.cepstra(1e3 * np.sqrt(shares).reshape(-1, parts.shape[2]), cepstrum, _COEFFICIENTS)


def _attack_seconds(sounds: Singles, extractor: str) -> Singles:
    if extractor == "essentia":
        return with_essentia.attack_seconds(sounds)
    return envelopes.attack_seconds(envelopes.peak_envelope(sounds, block=ANALYSIS_RATE // 1000), 1000)


def _tonal(
    sounds: Singles, lengths: Ints, early: Singles, stands_out: Flags, extractor: str
) -> dict[str, Singles]:
    """Pitch, clarity and harmony from three frames past the attack, where a note has settled."""
    room = np.clip(lengths - _PITCH_SIZE, 0, ANALYSIS_RATE // 4)
    starts = (room[:, None] * _PITCH_FRAME_SHARES).astype(int)
    frames = sliding_window_view(sounds, _PITCH_SIZE, axis=1)[np.arange(len(sounds))[:, None], starts]
    hz, clarities = pitch.fundamental(frames, ANALYSIS_RATE)
    energies = (frames**2).sum(axis=2)
    # A hum in the silence after a hit is not the hit's pitch.
    clarities = clarities * (
        energies > _HUM_SHARE * (sounds[:, :_PITCH_SIZE] ** 2).sum(axis=1, keepdims=True)
    )
    low, middle, high = np.sort(pitch.midi_pitch(hz), axis=1).T
    steady = np.clip(_UNSTEADY_SEMITONES - np.minimum(middle - low, high - middle), 0, 1)
    clarity = np.sort(clarities, axis=1)[:, 1] * steady * stands_out
    centre = pitch.midi_pitch(spectra.centroid_hz(early, ANALYSIS_RATE) + 20)
    spectrum = np.sqrt((spectra.magnitudes(frames) ** 2).sum(axis=1))
    return {
        "pitch": np.where(clarity > PITCHED_CLARITY, _perceived_pitch(middle, spectrum), centre),
        "clarity": clarity,
        "harmony": with_essentia.hpcp(spectrum)
        if extractor == "essentia"
        else pitch.chroma(spectrum, ANALYSIS_RATE),
    }


def _perceived_pitch(pitches: Singles, spectrum: Singles) -> Singles:
    """A bell's partials share a period far below any of them, so it takes its strongest partial's pitch."""
    bins = 440 * 2 ** ((pitches - 69) / 12) * _PITCH_SIZE / ANALYSIS_RATE
    lowest_three = np.minimum(np.round(bins[:, None] * [1, 2, 3]).astype(int), spectrum.shape[1] - 1)
    present = np.take_along_axis(spectrum, lowest_three, axis=1).max(axis=1) > _PRESENT_SHARE * spectrum.max(
        axis=1
    )
    return np.where(present, pitches, pitch.midi_pitch(pitch.strongest_hz(spectrum, ANALYSIS_RATE)))
