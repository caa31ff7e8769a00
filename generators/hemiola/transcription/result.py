"""What a transcription gives."""

from dataclasses import dataclass

from hemiola.clip import Clip, Metre

from .marks import Marks

_SURE = 0.9


@dataclass(frozen=True)
class Transcription:
    """Both clips hold every note of the input once, in its order.

    A song keeps its tracks. A lone keyboard has track 0 for the right hand and track 1 for the left.

    `clip` is the MIDI result. `score` is for notation: exact whatever the strength, with straight eighths
    for swing, and with bar 1 starting at beat zero. `bar_seconds` and `beat_seconds` say when each of the
    score's bar lines and quarter notes was played. `doubtful_bars` are bar numbers, the least certain first.

    `confidence` is the chance, from 0 to 1, that the beats and bars are right but for being half or double.
    `alternatives` are the further readings that the option `readings` asked for, the likeliest first.
    """

    clip: Clip
    score: Clip
    marks: Marks
    tempo_bpm: float
    metre: Metre
    doubtful_bars: tuple[int, ...]
    bar_seconds: tuple[float, ...]
    beat_seconds: tuple[float, ...]
    confidence: float = 1.0
    alternatives: tuple["Transcription", ...] = ()

    @property
    def sure(self) -> bool:
        """Whether the beats and bars can be trusted without a look at the other readings."""
        return self.confidence >= _SURE
