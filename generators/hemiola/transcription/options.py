"""What a user can tell the transcriber."""

from dataclasses import dataclass

from hemiola.clip import Metre
from hemiola.errors import HemiolaError
from hemiola.options import Options, option

_LONGEST_BAR_BEATS = 32


@dataclass(frozen=True, kw_only=True)
class TranscribeOptions(Options):
    """Hints about the playing, and how it is to be written. Times are seconds from the clip's beat zero."""

    model: str = option(
        "clock",
        "how free playing is read: beats first with both hands on one clock, or an HMM of Nakamura et al.",
        choices=("clock", "merged", "note", "metrical"),
    )
    timing: str = option(
        "free", "free finds the tempo and bar lines; click keeps the clip's own", choices=("free", "click")
    )
    metre: str = option("auto", "the time signature, such as 3/4 or 7/8, or auto")
    tempo: float | None = option(
        None, "roughly how fast free playing is, in quarter notes a minute", low=20, high=400, unit="bpm"
    )
    downbeat: float | None = option(
        None, "when the first full bar of free playing starts", low=-86_400, high=86_400, unit="seconds"
    )
    bar_lines: tuple[float, ...] = option(
        (), "when any other bars of free playing start", low=-86_400, high=86_400, unit="seconds"
    )
    smallest: str = option(
        "1/64", "the finest grid that notes may start on", choices=("1/4", "1/8", "1/16", "1/32", "1/64")
    )
    triplets: bool = option(True, "allow triplets")
    split_hands: bool = option(True, "give each hand a track and a staff; off puts every note on one")
    strength: float = option(1.0, "how far notes move: 0 is as played and 1 is exact", low=0, high=1)
    keep_swing: bool = option(False, "keep swing in the MIDI; notation always shows straight eighths")
    tempo_map: bool = option(True, "follow the free playing with tempo changes; off gives a steady tempo")
    readings: int = option(1, "how many readings of free playing to give, the likeliest first", low=1, high=8)
    loop: bool = option(False, "keep one clean turn of bars that were played round and round")

    def __post_init__(self) -> None:
        super().__post_init__()
        metre = self.named_metre
        if metre and metre.bar_beats > _LONGEST_BAR_BEATS:
            raise HemiolaError(
                f"A bar of {metre} is too long: use at most {_LONGEST_BAR_BEATS} quarter notes."
            )

    @property
    def named_metre(self) -> Metre | None:
        return None if self.metre == "auto" else Metre.parse(self.metre)
