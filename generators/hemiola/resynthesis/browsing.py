"""Finding and hearing single units of a corpus."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from hemiola.resynthesis.corpus import Corpus
from hemiola.resynthesis.unit import Unit
from hemiola.sound import Sound

_AUDITION_SECONDS = 3.0
_FADE_SECONDS = 0.005


def locator(corpus: Corpus) -> Callable[[Path, float], int | None]:
    """A function that finds the unit of a file that starts nearest to a time, or None for another file."""
    numbers = {name: number for number, name in enumerate(corpus.files)}

    def locate(source: Path, start_seconds: float) -> int | None:
        inside = source.is_relative_to(corpus.folder)
        number = numbers.get(source.relative_to(corpus.folder).as_posix()) if inside else None
        if number is None:
            return None
        first, last = np.searchsorted(corpus.file_numbers, [number, number + 1])
        return int(first + np.abs(corpus.spans[first:last, 0] - start_seconds).argmin())

    return locate


def audition(unit: Unit) -> Sound:
    """The first seconds of a unit in stereo, faded out at the end and clipped to full scale."""
    stop_seconds = min(unit.stop_seconds, unit.start_seconds + _AUDITION_SECONDS)
    sound = replace(unit, stop_seconds=stop_seconds).read().stereo()
    fade = np.minimum(1, np.arange(sound.frames)[::-1] / (_FADE_SECONDS * sound.rate))
    return Sound(np.clip(sound.samples * fade[:, None], -1, 1), sound.rate)
