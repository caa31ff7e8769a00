"""Where each note's written value ends."""

import numpy as np

from hemiola.clip import Metre
from hemiola.transcription.notation.played import Floats, Ints, Played


def likely_ends(played: Played, metre: Metre, tempo_bpm: float) -> tuple[Ints, Floats]:
    """Candidate ends in ticks and their probabilities, both shaped (notes, candidates)."""
    ends = np.maximum(np.rint(played.release / 24).astype(np.int64), played.start // 24 + 1) * 24
    for staff in (0, 1):
        own = played.staff == staff
        onsets = np.append(np.unique(played.start[own]), 2**40)
        following = onsets[np.searchsorted(onsets, played.start[own], side="right")]
        ends[own] = np.where(following < ends[own] + 48, following, ends[own])
    return ends[:, None], np.ones((len(ends), 1))
