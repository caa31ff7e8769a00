"""Where a string was plucked.

Plucking at a share p of the length scales harmonic h by sin(π h p). Bosley (2013, 5.7.2) uses roll-off over
centroid, which moves with pitch and tone as well, so the comb itself is fitted here.
"""

import numpy as np

from hemiola.analysis.spectra import TINY
from hemiola.arrays import Singles

# Every position is tried with notches of several depths, since a real string's are never empty.
_POSITIONS, _DEPTHS = (each.ravel() for each in np.meshgrid(np.arange(6, 101) / 200, [0.01, 0.04, 0.12]))
_MOST_HARMONICS, _FEWEST_HARMONICS = 20, 6
_FAINTEST = 1e-3  # of the strongest harmonic; fainter ones at the top are noise
_USABLE_SHARE = 0.75  # of the spectrum, below the decimator's low-pass
_SEARCH_OFFSETS = np.linspace(-0.1, 0.25, 8)  # in harmonics; stiff strings' partials lie a little sharp


def pick_position(spectrum: Singles, fundamental_bins: float) -> float:
    """The share of the string's length to its nearer end, or NaN if too few harmonics are heard."""
    numbers = np.arange(1, min(_MOST_HARMONICS, int(_USABLE_SHARE * len(spectrum) / fundamental_bins)) + 1)
    if len(numbers) < _FEWEST_HARMONICS:
        return np.nan
    near = np.round(fundamental_bins * (numbers[:, None] + _SEARCH_OFFSETS)).astype(int)
    heights = spectrum[near].max(axis=1).astype(np.float64) + TINY
    heard = max(_FEWEST_HARMONICS, numbers[heights > _FAINTEST * heights.max()][-1])
    numbers, heights = numbers[:heard], heights[:heard]
    combs = np.hypot(np.sin(np.pi * np.outer(numbers, _POSITIONS)), _DEPTHS)
    # A notch's exact depth is chance, so it has little say.
    beside = np.pad(heights, 1, mode="edge")
    weights = np.sqrt(np.minimum(1, 3 * heights / np.maximum(beside[:-2], beside[2:])))[:, None]
    residuals = weights * np.log(heights[:, None] / combs)
    # The string's and the pickup's tone may tilt and bend the spectrum freely.
    tone = np.linalg.qr(weights * np.column_stack([np.ones(heard), np.log(numbers), numbers]))[0]
    return float(_POSITIONS[np.abs(residuals - tone @ (tone.T @ residuals)).sum(axis=0).argmin()])
