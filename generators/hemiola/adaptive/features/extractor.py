"""Every feature of one signal."""

import numpy as np
import scipy.fft

from hemiola.adaptive.features import CHROMA, HOP_SECONDS
from hemiola.adaptive.features.fundamental import PitchTracker
from hemiola.adaptive.features.harmony import KeyTracker
from hemiola.adaptive.features.levels import EnvelopeFollower
from hemiola.adaptive.features.notes import NoteTracker
from hemiola.adaptive.features.picking import pick_position
from hemiola.adaptive.filters import butterworth, low_pass, prewarp
from hemiola.adaptive.operators import sample_and_hold
from hemiola.adaptive.options import AdaptOptions
from hemiola.adaptive.state import Framer, History, record
from hemiola.analysis import spectra
from hemiola.analysis.spectra import TINY
from hemiola.arrays import Floats, Singles

_ANALYSIS_RATE = 22_050  # roughly: the signal's own rate is divided by a whole number
_TOP_HZ = 9000  # the low-pass before that division
_FRAME_SECONDS = 0.052  # two periods of a bass guitar's lowest note
_BANDS, _BANDS_OF_A_SLUR = 10, 3  # a slur moves partials into a few bands, and an attack raises all
_ATTACK_FLOOR = 2e-3  # of the take's level
_LAG_HOPS, _MEMORY_HOPS = 2, 3  # how far back a rise is measured from, and over how many hops
_USUAL_POSITION = 0.2  # of the string, until a note has been measured


def _decimation(rate: int) -> int:
    return max(1, round(rate / _ANALYSIS_RATE))


def hop_frames(rate: int) -> int:
    """The frames in a hop: about `HOP_SECONDS`, and a multiple of the rate's divisor."""
    return _decimation(rate) * round(HOP_SECONDS * rate / _decimation(rate))


class FeatureExtractor:
    """Measures one signal hop by hop. Costly features are left out unless they are `wanted`."""

    def __init__(self, options: AdaptOptions, rate: int, wanted: set[str]) -> None:
        self._wanted = wanted
        self._step = _decimation(rate)
        self._rate = rate / self._step
        self._sections, self._cutoff_gain = butterworth(8), prewarp(_TOP_HZ, rate)
        self._size = 4 * scipy.fft.next_fast_len(round(_FRAME_SECONDS * self._rate / 4), real=True)
        self._frames, self._spectra = Framer(self._size), History(2)
        self._bands, self._settled = History(_LAG_HOPS + _MEMORY_HOPS), History(2)
        self._bank = spectra.mel_bank(self._size // 4 + 1, self._rate, _BANDS)
        self._levels, self._notes = EnvelopeFollower(options, hop_frames(rate) / rate), NoteTracker(options)
        self._pitch, self._harmony = PitchTracker(self._rate, self._size), KeyTracker(self._rate)
        self._position = record("trigger", value=_USUAL_POSITION)

    def __call__(self, hops: Floats, whole: dict[str, Floats] | None = None) -> dict[str, Floats]:
        """Features shaped (hops,) of samples shaped (hops, hop_frames).

        One string of several is given the features of the `whole` instrument. It shares their phrase and
        key, and their level keeps it from taking its neighbours' crosstalk for notes.
        """
        found = self._levels(hops, 0.0 if whole is None else whole["level"] / 2)
        signal = low_pass(self._sections, hops.ravel(), self._cutoff_gain)[self._step - 1 :: self._step]
        hops = np.ascontiguousarray(signal).reshape(len(hops), -1)
        frames = self._frames(hops)
        hz, found["clarity"] = self._pitch(hops)
        attack = self._attack(frames[:, self._size // 2 :], found["level"])
        found |= self._notes(peak=found["peak"], level=found["level"], attack=attack, hz=hz)

        if self._wanted & {"centroid", "rolloff", "flux"}:
            found |= self._tone(_magnitudes(frames), found["phrase"])
        if "pick_position" in self._wanted:
            found["pick_position"] = self._pick_position(frames, found["note"], found["pitch"])
        if whole is not None:
            return whole | found | {"phrase": whole["phrase"]}
        if self._wanted & {"key", "minor", *CHROMA}:
            found |= self._harmony(hops, found["phrase"])
        return found | {"string": np.zeros(len(hops))}

    def _attack(self, frames: Singles, level: Floats) -> Floats:
        """The rise of wide bands over their recent maximum, but for the few that a slur could raise."""
        bands = np.sqrt(_row_by_row(_magnitudes(frames) ** 2) @ self._bank)[:, 0]
        recent = self._bands(bands)[..., :_MEMORY_HOPS].max(axis=2)
        floor = (_ATTACK_FLOOR * level[:, None]).astype(np.float32)
        rises = np.sort(np.log10((bands + floor) / (recent + floor)).clip(min=0), axis=1)
        return np.asarray(rises[:, :-_BANDS_OF_A_SLUR].mean(axis=1), np.float64)

    def _tone(self, magnitudes: Singles, playing: Floats) -> dict[str, Floats]:
        rise = spectra.flux(magnitudes, self._spectra(magnitudes)[..., 0])
        return {
            "centroid": playing * spectra.centroid_hz(_row_by_row(magnitudes), self._rate)[:, 0],
            # Bosley sums magnitudes, where `rolloff_hz` sums their squares.
            "rolloff": playing * spectra.rolloff_hz(np.sqrt(magnitudes), self._rate),
            "flux": playing * rise / (magnitudes.mean(axis=1) + TINY),
        }

    def _pick_position(self, frames: Singles, note: Floats, hz: Floats) -> Floats:
        positions = np.full(len(note), np.nan)
        for hop in np.flatnonzero(np.diff(self._settled(note))[:, 0] > 0):
            positions[hop] = pick_position(_magnitudes(frames[hop]), hz[hop] * self._size / self._rate)
        return sample_and_hold(self._position, positions, np.isfinite(positions).astype(np.float64))


def _magnitudes(frames: Singles) -> Singles:
    return spectra.magnitudes(frames - frames.mean(axis=-1, keepdims=True))


def _row_by_row(rows: Singles) -> Singles:
    """Makes a matrix product take rows one by one, so that its rounding does not depend on their number."""
    return rows[:, None]
