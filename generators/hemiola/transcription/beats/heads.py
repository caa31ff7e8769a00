"""The beat network's output heads, and how their classes are numbered."""

import numpy as np

BINS = 24  # in a beat
BEATS_A_BAR = (2, 3, 4)
FIRST_BEATS = {2: 0, 3: 2, 4: 5}  # where each bar starts among the nine beats of the `position` head
TEMPO_STEP = np.log(2) / 24
TEMPO_ERRORS = np.arange(-54, 55) * TEMPO_STEP  # log of the true beat's length over the hypothesis's

HEADS = {
    "position": sum(BEATS_A_BAR) * BINS,  # the bar's length and the place in it, if the hypothesis is right
    "tempo": len(TEMPO_ERRORS),
    "compound": 2,  # whether the beat is a dotted value
}
