"""Finding the beats and bars of a take: every tempo hypothesis is followed, then all readings are ranked."""

from collections.abc import Iterator, Sequence

import numpy as np

from hemiola.progress import Progress

from ..filters import blurred
from ..take import Take
from .ensemble import Ensemble
from .following import Beats, follow
from .hints import Hints
from .metres import has_dotted_beat, likely_metres, place_probabilities
from .network import BeatPosteriors
from .ranking import Candidate
from .tempo import Hypothesis, agreement, hypotheses

_SMOOTHING_ONSETS = 4.0
_OTHER_METRE_SHARE = 0.05  # of the probability, above which the less likely metre is followed too


def candidates(takes: Sequence[Take], hints: Hints, progress: Progress) -> list[Candidate]:
    """One network hears each hypothesis as proposed, and another at the tempo that the tracker then found.

    Their posteriors are averaged, since they err differently.
    """
    progress(0, "Finding the tempo")
    onsets = Ensemble(takes)
    proposed, found = hypotheses(onsets, hints), []
    for index, hypothesis in enumerate(proposed):
        progress((index + 0.5) / (len(proposed) + 0.5), "Finding the beat")
        posteriors = onsets.predict(hypothesis.beat_seconds)
        first = next(_followed(onsets, hypothesis, posteriors, hints))
        hypothesis = hypothesis._replace(beat_seconds=1 / blurred(first.tempo, _SMOOTHING_ONSETS))
        again = onsets.predict(hypothesis.beat_seconds, seed=1)
        posteriors = again._replace(position=(posteriors.position + again.position) / 2)
        for beats in _followed(onsets, hypothesis, posteriors, hints):
            compound = float(np.log(posteriors.compound[:, int(has_dotted_beat(beats.metre))].mean() + 0.01))
            found.append(Candidate(beats, agreement(posteriors.tempo, hints), hypothesis.support, compound))
    return found


def _followed(
    onsets: Ensemble, hypothesis: Hypothesis, posteriors: BeatPosteriors, hints: Hints
) -> Iterator[Beats]:
    metres = [hints.metre] if hints.metre else likely_metres(posteriors, hypothesis.compound)
    for metre in metres:
        probabilities = place_probabilities(posteriors, metre)
        if metre == metres[0] or probabilities.sum(axis=1).mean() > _OTHER_METRE_SHARE:
            yield follow(onsets.seconds, hypothesis.beat_seconds, probabilities, metre, hints)
