"""All that comes from essentia, which is AGPL, is absent on some platforms, and is imported on first use.

Signals and spectra are at `ANALYSIS_RATE`. Every call makes its own algorithms, because they keep state.
"""

from typing import Any

import numpy as np
import soxr

from hemiola.analysis.onsets import Seconds
from hemiola.analysis.spectra import ANALYSIS_RATE
from hemiola.arrays import Singles
from hemiola.errors import HemiolaError
from hemiola.sound import Samples

_RATE = 44_100  # its onset and beat algorithms are silently wrong at any other
_LEAD_SECONDS = 0.1  # of silence, without which a hit at time zero is missed


def algorithms(wanted: str = "That choice") -> Any:
    """The module `essentia.standard`, or an error saying that `wanted` needs it."""
    try:
        import essentia

        essentia.log.infoActive = essentia.log.warningActive = False
        import essentia.standard
    except ImportError:
        raise HemiolaError(
            f"{wanted} needs essentia, which is not installed (it has no build for Windows, Intel Macs or "
            "older macOS), so use the default."
        ) from None
    return essentia.standard


def onset_rate_seconds(signal: Samples) -> Seconds:
    return _unpadded(algorithms().OnsetRate()(_padded(signal))[0], signal)


def superflux_seconds(signal: Samples) -> Seconds:
    return _unpadded(algorithms().SuperFluxExtractor()(_padded(signal)), signal)


def beat_seconds(signal: Samples) -> Seconds:
    return _unpadded(algorithms().BeatTrackerMultiFeature()(_padded(signal))[0], signal)


def cepstra(spectra: Singles, kind: str, count: int) -> Singles:
    """Coefficients 1 to `count` of `bfcc` or `gfcc`, in decibels, for spectra shaped (rows, bins)."""
    bands = 26 if kind == "bfcc" else 40
    extract = getattr(algorithms(), kind.upper())(
        inputSize=spectra.shape[1], sampleRate=ANALYSIS_RATE, highFrequencyBound=ANALYSIS_RATE / 2,
        numberBands=bands, numberCoefficients=count + 1, logType="dbpow",
    )  # fmt: skip
    rows = np.array([extract(np.ascontiguousarray(spectrum))[1][1:] for spectrum in spectra])
    return np.asarray(rows / bands**0.5, dtype=np.float32)


def hpcp(spectra: Singles) -> Singles:
    """Harmonic pitch class profiles from C, shaped (rows, 12)."""
    peaks = algorithms().SpectralPeaks(sampleRate=ANALYSIS_RATE, minFrequency=40, orderBy="magnitude")
    profile = algorithms().HPCP(sampleRate=ANALYSIS_RATE, bandPreset=False, harmonics=4)
    from_a = np.array([profile(*peaks(np.ascontiguousarray(spectrum))) for spectrum in spectra])
    return np.roll(from_a, -3, axis=1)


def attack_seconds(signals: Singles) -> Singles:
    """The attack time of each row, from essentia's own envelope."""
    follow = algorithms().Envelope(sampleRate=ANALYSIS_RATE, attackTime=1)
    measure = algorithms().LogAttackTime(sampleRate=ANALYSIS_RATE)
    logs = []
    for signal in signals:
        follow.reset()
        logs.append(measure(follow(np.ascontiguousarray(signal)))[0])
    return np.maximum(10 ** np.array(logs, dtype=np.float32), 0.001)


def _padded(signal: Samples) -> Samples:
    return np.pad(soxr.resample(signal, ANALYSIS_RATE, _RATE), round(_LEAD_SECONDS * _RATE))


def _unpadded(seconds: Singles, signal: Samples) -> Seconds:
    times = np.asarray(seconds, dtype=np.float64) - _LEAD_SECONDS
    return np.unique(np.maximum(times[times < len(signal) / ANALYSIS_RATE], 0))
