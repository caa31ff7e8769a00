"""How an effect is declared."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from hemiola.arrays import Floats


class Parameter(NamedTuple):
    """A stream is kept within `low` and `high`. It glides from hop to hop, unless it is `stepped`."""

    default: float | str
    low: float
    high: float
    stepped: bool = False


class Setting(NamedTuple):
    rate: int
    tempo_bpm: float
    seed: tuple[int, ...]


class Kind(NamedTuple):
    """`start` gives a function with fresh state, from audio and named parameters to the effect's sound.

    `dry` is how much of the chain so far is kept beside that sound, unless the preset says otherwise.
    """

    start: Callable[[Setting], Callable[..., Floats]]
    parameters: Mapping[str, Parameter]
    dry: float
