"""How an effect is declared."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from hemiola.arrays import Floats


class Parameter(NamedTuple):
    """An effect's parameter. A stream is kept in range, and glides from hop to hop unless it is `stepped`."""

    default: float | str
    low: float
    high: float
    stepped: bool = False


class EffectContext(NamedTuple):
    """What an effect is started with. `seed` differs for each string."""

    rate: int
    tempo_bpm: float
    seed: tuple[int, ...]


class EffectType(NamedTuple):
    """`start` gives a function with fresh state, from audio and named parameters to the effect's sound.

    `dry` is how much of the chain so far is kept beside that sound, unless the preset says otherwise.
    """

    start: Callable[[EffectContext], Callable[..., Floats]]
    parameters: Mapping[str, Parameter]
    dry: float
