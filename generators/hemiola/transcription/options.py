"""What a user can tell the transcriber."""

from dataclasses import dataclass

from hemiola.clip import Key, Metre
from hemiola.errors import HemiolaError
from hemiola.instruments import Instrument, instrument_named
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
    triplets: bool = option(True, "allow triplets and other tuplets")
    split_hands: bool = option(True, "give each hand of a keyboard a staff, and a track if it plays alone")
    strength: float = option(1.0, "how far notes move: 0 is as played and 1 is exact", low=0, high=1)
    keep_swing: bool = option(False, "keep swing in the MIDI; notation always shows straight eighths")
    tempo_map: bool = option(True, "follow the free playing with tempo changes; off gives a steady tempo")
    readings: int = option(1, "how many readings of free playing to give, the likeliest first", low=1, high=8)
    loop: bool = option(False, "keep one clean turn of bars that were played round and round")
    key: str = option(
        "auto", "the key, such as Eb or F#m; auto keeps the clip's, and find goes by the notes alone"
    )
    instrument: tuple[str, ...] = option(
        (), "what is played, such as guitar, cello or drums; in a song, PART=INSTRUMENT by name or number"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        metre, _ = self.named_metre, self.named_instruments
        if self.key not in ("auto", "find"):
            Key.parse(self.key)
        if metre and metre.bar_beats > _LONGEST_BAR_BEATS:
            raise HemiolaError(
                f"A bar of {metre} is too long: use at most {_LONGEST_BAR_BEATS} quarter notes."
            )

    @property
    def named_metre(self) -> Metre | None:
        return None if self.metre == "auto" else Metre.parse(self.metre)

    @property
    def named_instruments(self) -> list[tuple[str, Instrument]]:
        """Each with the name or number of its part, which is empty if it is for all."""
        named = []
        for label, _, name in (text.rpartition("=") for text in self.instrument if text != "auto"):
            if not (instrument := instrument_named(name)):
                raise HemiolaError(
                    f"The instrument {name!r} is not known: try piano, guitar, bass, drums, melody, or an"
                    " instrument of the orchestra."
                )
            named.append((label.strip(), instrument))
        return named
