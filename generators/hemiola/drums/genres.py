"""Each genre's typical loops, which new patterns are bred from. `training.drums.genres` picks them."""

import zlib
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from hemiola.arrays import Floats, Ints
from hemiola.drums.grid import Grid
from hemiola.drums.lanes import ROLES
from hemiola.drums.network import load_arrays
from hemiola.drums.options import GENRES, DrumOptions

# The sounds of a loop, by General MIDI key, from the most needed to the least.
SOUNDS = {
    36: "kick", 38: "snare", 42: "hat_closed", 39: "clap", 46: "hat_open", 51: "ride", 37: "rim",
    70: "percussion", 43: "tom_low", 48: "tom_high", 44: "hat_pedal", 49: "crash",
}  # fmt: skip
LOOP_PULSES = 8
# Where the steps of a pulse go when it is cut the other way. The off-beat eighth is the last triplet.
_STRAIGHT_AS_TRIPLETS, _TRIPLETS_AS_STRAIGHT = (0, 1 / 3, 2 / 3, None), (0, None, 1 / 2)
_NEIGHBOURS = 8  # loops whose hands are most alike, one of which gives its kick
_CONTROL_NATS = 2.5  # for a loop one deviation denser or more syncopated, with the control at 1
_TEMPO_SPREAD = 0.25  # as a logarithm; loops count for less the further they were from the tempo


class Loops(NamedTuple):
    """Two bars of 4/4 each. `velocities` is (loops, sounds, pulses, steps of a pulse), and 0 where no hit is.

    `swing_beats` is (loops, steps of a pulse).
    """

    velocities: Floats
    swing_beats: Floats
    tempi_bpm: Floats

    @property
    def pulse_steps(self) -> int:
        return int(self.velocities.shape[3])


@cache
def loops_of(*genres: str) -> Loops:
    """The loops of genres that have one grid."""
    arrays = load_arrays("genres")
    fields = ([arrays[f"{genre} {field}"] for genre in genres] for field in Loops._fields)
    return Loops(*(np.concatenate(each).astype(float) for each in fields))


def genre_for_tempo(tempo_bpm: float) -> str:
    """The programmed genre whose usual tempo is nearest."""
    programmed = GENRES[: GENRES.index("afrobeat")]
    return min(programmed, key=lambda name: abs(np.log(np.median(loops_of(name).tempi_bpm) / tempo_bpm)))


def preferences(loops: Loops, options: DrumOptions, tempo_bpm: float | None) -> Floats:
    """How well each loop suits the density, the syncopation and the tempo, in nats."""
    hits = loops.velocities > 0
    drums = hits[:, [ROLES[role].family in ("kick", "snare") for role in SOUNDS.values()]].sum(axis=(1, 2))
    weakness = (0, 2, 1, 2)[: loops.pulse_steps]  # of each step of a pulse
    measures = hits.sum(axis=(1, 2, 3)), drums @ weakness / np.maximum(drums.sum(axis=1), 1)
    density, syncopation = ((each - each.mean()) / (each.std() or 1) for each in measures)
    nats = options.density * density + options.syncopation * syncopation
    apart = np.log(loops.tempi_bpm / tempo_bpm) / _TEMPO_SPREAD if tempo_bpm else 0
    return np.asarray(_CONTROL_NATS * nats - np.log1p(np.square(apart)))


def drawn(nats: Floats, rng: np.random.Generator) -> Iterator[int]:
    """Loops for ever, by their odds. None comes again until a quarter of them have come."""
    while True:
        order = np.argsort(-(nats + rng.gumbel(size=len(nats))).round(6), kind="stable")
        yield from order[: max(1, len(order) // 4)].tolist()


def crossed(loops: Loops, mother: int, rng: np.random.Generator) -> Floats:
    """A loop with the kick of another whose other drums are much like its own."""
    hands = loops.velocities[:, 1:] > 0
    unlike = (hands != hands[mother]).sum(axis=(1, 2, 3))
    father = np.argsort(unlike, kind="stable")[rng.integers(min(_NEIGHBOURS, len(unlike)))]
    return np.concatenate([loops.velocities[father, :1], loops.velocities[mother, 1:]])


def laid_out(values: Floats, grid: Grid) -> Floats:
    """From (..., pulses, steps of a pulse) to (..., steps) of any grid, bar by bar and pulse by pulse."""
    sources = _sources(values.shape[-1], grid)
    return np.where(sources < 0, 0, values.reshape(*values.shape[:-2], -1)[..., sources])


def _sources(pulse_steps: int, grid: Grid) -> Ints:
    """For each step of a grid, the step of a loop that it plays, or -1."""
    in_threes = grid.pulse_steps % 3 == 0
    places: Sequence[float | None] = [step / pulse_steps for step in range(pulse_steps)]
    if in_threes != (pulse_steps == 3):
        places = _STRAIGHT_AS_TRIPLETS if in_threes else _TRIPLETS_AS_STRAIGHT
    by_phase = np.full(24, -1)
    for step, place in enumerate(places):
        if place is not None:
            by_phase[round(24 * place)] = step
    bars, steps = np.cumsum(grid.steps_in_bar == 0) - 1, by_phase[grid.positions(24)[1]]
    return np.where(steps < 0, -1, (bars % 2 * 4 + grid.places()[0] % 4) * pulse_steps + steps)


def outline(strokes: Sequence[tuple[str, float]], bars: int) -> int:
    """A checksum of where the kick, the snare and the rest play in bars of 4/4, from each (role, start).

    Patterns with different outlines differ however their drums are grouped.
    """
    hits = np.zeros((3, 16 * bars), bool)
    for role, start_beats in strokes:
        row = {"kick": 0, "snare": 1}.get(ROLES[role].family, 2)
        hits[row, _sixteenth(start_beats, bars)] = True
    return zlib.crc32(np.packbits(hits).tobytes())


def row_outline(role: str, steps: Sequence[int]) -> int:
    """A checksum of one drum's 16ths in one bar."""
    return zlib.crc32(f"{role} {sorted(steps)}".encode())


def is_known(strokes: Sequence[tuple[str, float]], bars: int) -> bool:
    """Whether bars of 4/4 were trained on: cut from a take, or put together from written rows."""
    rows: dict[tuple[str, int], set[int]] = {}
    for role, start_beats in strokes:
        bar, step = divmod(_sixteenth(start_beats, bars), 16)
        rows.setdefault((role, bar), set()).add(step)
    written = all(row_outline(role, list(steps)) in _known() for (role, _), steps in rows.items())
    return written or outline(strokes, bars) in _known()


def _sixteenth(start_beats: float, bars: int) -> int:
    return int(4 * start_beats + 0.5) % (16 * bars)


@cache
def _known() -> frozenset[int]:
    return frozenset(load_arrays("genres")["known"].tolist())
