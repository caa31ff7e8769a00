"""The controls of the drum generator."""

from dataclasses import dataclass

from hemiola.options import Options, option

GENRES = (
    "house", "techno", "hip-hop", "trap", "drum-and-bass", "garage",
    "reggaeton", "afrobeat", "rock", "funk", "jazz", "latin",
)  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class DrumOptions(Options):
    """What to make, and how far from the source.

    A lane is named by its pitch, its role (`kick`, `hat_open`), a group (`hat`, `tom`) or the name of its
    pad or track. Where tracks share a pitch, `60@2` is pitch 60 on track 2.
    """

    mode: str = option(
        "vary",
        "what to make: variations, fills, a build-up, a breakdown, a morph, more like the liked clips, "
        "new patterns, a drummer's feel, a beat for a bass line or taps, or a longer phrase",
        choices=(
            "vary",
            "fill",
            "build",
            "breakdown",
            "morph",
            "like",
            "generate",
            "humanise",
            "accompany",
            "continue",
        ),
    )
    count: int = option(8, "how many results", low=1, high=64)
    variation: float = option(0.3, "cells that change, as a share of the source's hits", low=0, high=1)
    density: float = option(
        0.0, "spend the changes on fewer or more hits; 0 is as the source", low=-1, high=1
    )
    syncopation: float = option(0.0, "straighter or more off the beat; 0 is as the source", low=-1, high=1)
    style: float = option(
        1.0, "how much real drumming guides the changes; 0 is the plain genetic algorithm", low=0, high=1
    )
    seed: int = option(0, "another number gives other results", low=0, high=2**31 - 1)
    lock: tuple[str, ...] = option((), "lanes to leave untouched, by pitch, role or pad name: kick,42")
    add: tuple[str, ...] = option((), "lanes that may be played though the source lacks them: tom,49")
    lane_weights: tuple[str, ...] = option(
        (), "how firmly lanes hold to the source, from 0.1 to 10 where 1 is usual: kick:4,hat:0.5"
    )
    lane_density: tuple[str, ...] = option((), "density of single lanes, from -1 to 1: hat:0.5,kick:-1")
    lane_syncopation: tuple[str, ...] = option((), "syncopation of single lanes, from -1 to 1: kick:1")
    fill_beats: float = option(2.0, "the length of a fill", low=0.5, high=16, unit="beats")
    grid: str = option(
        "auto",
        "the steps: 16ths, 8th triplets, 16th triplets or 32nds",
        choices=("auto", "straight", "triplet", "sextuplet", "32nd"),
    )
    distance: str = option(
        "hamming",
        "what variation counts: cells that differ, or steps that hits travel",
        choices=("hamming", "swap"),
    )
    evolution: str = option(
        "linear", "evolve the whole kit as one string, or each lane apart", choices=("linear", "parallel")
    )
    population: int | None = option(None, "individuals behind each result", low=2, high=100)
    generations: int | None = option(None, "how long each result evolves", low=1, high=200)
    roles: tuple[str, ...] = option((), "correct which drum a lane is: 60:hat_closed,Perc 2:clap")
    genre: str = option(
        "auto", "the style that generate and accompany play; auto goes by the clip", choices=("auto", *GENRES)
    )
    bars: int | None = option(
        None, "the length that generate and continue make; auto is 2 and 8", low=1, high=64
    )
    amount: float = option(1.0, "how far humanise moves velocities and timing", low=0, high=1)
