"""The options of fitting, playing and morphing."""

from dataclasses import dataclass

from hemiola.errors import HemiolaError
from hemiola.options import Options, option

MAX_MODES = 500
EXAMPLE_MODES = 20
SIDE = 16  # of a drawing, in pixels


@dataclass(frozen=True, kw_only=True)
class FitOptions(Options):
    """How a recording is fitted."""

    modes: int = option(EXAMPLE_MODES, "the most modes to keep, chosen by ear", low=1, high=200)


@dataclass(frozen=True, kw_only=True)
class PlayOptions(Options):
    """How a model is excited and rendered."""

    excite: str = option(
        "mallet", "what sets the object ringing, unless audio does", choices=("mallet", "impulse", "noise")
    )
    hardness: float = option(0.8, "from a felt mallet or dull noise to steel or bright noise", low=0, high=1)
    transpose: float = option(0.0, "moves every mode", low=-48, high=48, unit="semitones")
    decay: float = option(1.0, "multiplies the time that the object rings", low=0.05, high=10)
    root: float | None = option(
        None,
        "the note that plays the model as it is; auto tunes its loudest mode to each note",
        low=0,
        high=127,
    )
    mix: float = option(1.0, "the resonator's share of the result, when audio excites it", low=0, high=1)
    seconds: float | None = option(
        None, "the result's length; auto waits for the ringing to end", low=0.01, high=600, unit="s"
    )
    rate: int = option(44_100, "the sample rate, unless audio sets it", low=8_000, high=192_000, unit="Hz")
    seed: int = option(0, "the same seed gives the same noise", low=0, high=2**24 - 1)


@dataclass(frozen=True, kw_only=True)
class _DrawingOptions(Options):
    drawing: tuple[float, ...] = option(
        (), "a 16 by 16 picture, row by row from the top left, where 1 is ink", low=0, high=1
    )
    rows: tuple[int, ...] = option(
        (), "the picture as 16 bit masks from the top, the highest bit leftmost", low=0, high=2**SIDE - 1
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, count in (("drawing", SIDE * SIDE), ("rows", SIDE)):
            if (given := len(getattr(self, name))) not in (0, count):
                raise HemiolaError(f"The option {name} needs {count} numbers, not {given}.")

    @property
    def pixels(self) -> tuple[float, ...]:
        """The picture in either spelling as 256 shades, or none."""
        return self.drawing or tuple(float(bit) for row in self.rows for bit in f"{row:0{SIDE}b}")


@dataclass(frozen=True, kw_only=True)
class ControlOptions(_DrawingOptions):
    """Chooses an object: by picture if there is one, else by name, else by the pad."""

    object: str = option("", "an example's name: bell, kettle, table, lamp or one of your own")
    x: float = option(0.0, "across the pad, from bell and table to kettle and lamp", low=0, high=1)
    y: float = option(0.0, "up the pad, from bell and kettle to table and lamp", low=0, high=1)


@dataclass(frozen=True, kw_only=True)
class ExampleOptions(_DrawingOptions):
    """What leads to a new example: a picture, a place on the pad, or both."""

    name: str = option("", "what to call the example; by default, after its recording")
    x: float | None = option(None, "its place across the pad; auto keeps it off the pad", low=0, high=1)
    y: float | None = option(None, "its place up the pad", low=0, high=1)

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.x is None) != (self.y is None):
            raise HemiolaError("A place on the pad needs both of the options x and y.")

    @property
    def point(self) -> tuple[float, ...]:
        """The place on the pad as (x, y), or () if there is none."""
        return () if self.x is None or self.y is None else (self.x, self.y)
