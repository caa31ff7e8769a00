"""The options of slicing, indexing, rendering and resynthesis as a whole."""

from dataclasses import dataclass, replace
from typing import Self

from hemiola.options import Options, option

NOTE_BEATS = {"1/4": 1, "1/8": 1 / 2, "1/8T": 1 / 3, "1/16": 1 / 4, "1/16T": 1 / 6, "1/32": 1 / 8}
TONICS = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
MODES = {
    "major": (0, 2, 4, 5, 7, 9, 11),
    "minor": (0, 2, 3, 5, 7, 8, 10),
    "dorian": (0, 2, 3, 5, 7, 9, 10),
    "phrygian": (0, 1, 3, 5, 7, 8, 10),
    "lydian": (0, 2, 4, 6, 7, 9, 11),
    "mixolydian": (0, 2, 4, 5, 7, 9, 10),
    "locrian": (0, 1, 3, 5, 6, 8, 10),
    "harmonic-minor": (0, 2, 3, 5, 7, 8, 11),
    "major-pentatonic": (0, 2, 4, 7, 9),
    "minor-pentatonic": (0, 3, 5, 7, 10),
    "chromatic": tuple(range(12)),
}
GROUPS = ("timbre", "envelope", "brightness", "noisiness", "punch", "loudness", "pitch", "harmony")
STRUCK_UNITS = ("onset", "beat", "grid")
_UNITS = (*STRUCK_UNITS, "frame", "spectral", "whole")


@dataclass(frozen=True, kw_only=True)
class _OptionGroup(Options):
    @classmethod
    def of(cls, options: Self) -> Self:
        """This class's options alone, out of a subclass's."""
        return cls(**{name: getattr(options, name) for name in cls.specs()})


@dataclass(frozen=True, kw_only=True)
class _Detection(_OptionGroup):
    detector: str = option(
        "builtin",
        "what finds onsets and beats; the others need essentia",
        choices=("builtin", "onset-rate", "superflux"),
    )


@dataclass(frozen=True, kw_only=True)
class SliceOptions(_Detection):
    """How attacks are found."""

    sensitivity: float = option(0.5, "how soft a hit the builtin detector still finds", low=0, high=1)
    voice: str = option(
        "auto", "hear the sound as beatboxing; auto notices a voice by itself", choices=("auto", "on", "off")
    )


@dataclass(frozen=True, kw_only=True)
class DrumClipOptions(SliceOptions):
    """How a sound's drums and bars are heard."""

    tempo: float | None = option(
        None, "the sound's tempo; auto finds it from the hits", low=10, high=999, unit="bpm"
    )
    length: str = option(
        "auto",
        "keep the sound's own start and end (file), or cut to whole bars from the first beat, with the "
        "tail wrapped round (bars); auto is bars on a grid",
        choices=("auto", "file", "bars"),
    )
    correct: tuple[str, ...] = option(
        (), "name the drum of a hit and of all like it, as SECONDS=snare, SECONDS=kick+hat or SECONDS=none"
    )


@dataclass(frozen=True, kw_only=True)
class IndexOptions(_Detection):
    """How a folder is cut and described. Each combination has an index of its own."""

    corpus_units: str = option("onset", "where the samples are cut", choices=_UNITS)
    corpus_sensitivity: float = option(0.5, "how soft a hit still gets a unit of its own", low=0, high=1)
    unit_note: str = option("1/16", "the length of grid units", choices=tuple(NOTE_BEATS))
    frame_ms: float = option(80.0, "the length of frame and spectral units", low=10, high=2000, unit="ms")
    cepstrum: str = option(
        "root",
        "how timbre is measured; bfcc and gfcc need essentia",
        choices=("root", "mfcc", "bfcc", "gfcc"),
    )
    extractor: str = option(
        "builtin", "what measures attack time and pitch classes (HPCP)", choices=("builtin", "essentia")
    )

    @classmethod
    def of(cls, options: Self) -> Self:
        """Lengths that only the target uses are reset, so that changing them needs no new index."""
        kind = options.corpus_units
        return replace(
            super().of(options),
            unit_note=options.unit_note if kind == "grid" else cls.unit_note,
            frame_ms=options.frame_ms if kind in ("frame", "spectral") else cls.frame_ms,
        )


@dataclass(frozen=True, kw_only=True)
class RenderOptions(_OptionGroup):
    """How chosen units are played. A recipe carries these."""

    mix: float = option(1.0, "from the target alone (0) to the rebuilt loop alone (1)", low=0, high=1)
    dynamics: float = option(1.0, "how closely each unit takes its step's level", low=0, high=1)
    attack_ms: float = option(0.0, "each unit's fade in", low=0, high=1000, unit="ms")
    decay_ms: float | None = option(
        None, "the time in which each unit falls by 60 dB; auto leaves it", low=5, high=10_000, unit="ms"
    )
    tail_ms: float = option(400.0, "how long a unit may ring past its step", low=0, high=10_000, unit="ms")
    wrap: bool = option(True, "let tails at the end ring into the start, as in a loop")
    stretch: bool = option(False, "stretch each unit towards its step's length")
    tonic: str = option("off", "tune pitched units to the key on this note", choices=("off", *TONICS))
    mode: str = option("major", "the key's scale", choices=tuple(MODES))
    pcset: tuple[int, ...] = option((), "tune to these pitch classes (C is 0), not to a key", low=0, high=11)
    melody: bool = option(False, "transpose pitched units to the target's notes")


@dataclass(frozen=True, kw_only=True)
class ResynthOptions(RenderOptions, IndexOptions, DrumClipOptions):
    """How a target is cut and its units are chosen, with all of the above."""

    count: int = option(1, "how many results to offer", low=1, high=32)
    variety: float = option(0.0, "from the closest sounds (0) to any sounds at all (1)", low=0, high=1)
    seed: int = option(0, "another seed gives other results when variety is above 0", low=0, high=2**31 - 1)
    grid: str = option("off", "snap the steps to this note value", choices=("off", *NOTE_BEATS))
    tempo: float | None = option(
        None, "the target's tempo; auto finds it from the hits", low=10, high=999, unit="bpm"
    )
    target_units: str = option("onset", "where the target is cut", choices=_UNITS)
    selection: str = option(
        "nearest",
        "nearest and kd-tree choose step by step, viterbi weighs the joins too, and k-best and k-shortest "
        "list the cheapest sequences exactly",
        choices=("nearest", "kd-tree", "viterbi", "k-best", "k-shortest"),
    )
    candidates: int = option(64, "how many of the nearest units each step considers", low=1, high=2000)
    continuity: float = option(0.3, "the weight of the join cost beside the target cost", low=0, high=10)
    join: str = option(
        "contour",
        "a good join changes as the target does (contour), or changes little (smooth)",
        choices=("contour", "smooth"),
    )
    join_on: tuple[str, ...] = option((), "judge joins by these qualities alone", choices=GROUPS)
    repeat: bool = option(True, "give a sound that recurs in the target the same unit each time")
    layers: int = option(2, "2 stacks a second unit where two drums are struck together", low=1, high=2)
    adapt: float = option(
        0.0, "shift the target's overall tone towards the samples', as a phone recording needs", low=0, high=1
    )
    pin: tuple[str, ...] = option((), "fix steps, counted from 1, as STEP=FILE or STEP=FILE@SECONDS")
    ban: tuple[str, ...] = option((), "never use these, each a FOLDER, FILE or FILE@SECONDS")
    exclude_target: bool = option(False, "never use the target's own file, or a copy of it")
    export: bool = option(False, "also write the slices and a MIDI clip, for a Drum Rack")
    drum_class: float = option(
        1.0, "the weight of the kind of drum, as a multiple of timbre's", low=0, high=10
    )
    timbre: float = option(1.0, "the weight of tone colour (cepstra)", low=0, high=10)
    envelope: float = option(1.0, "the weight of the decay curve", low=0, high=10)
    brightness: float = option(1.0, "the weight of the spectral centroid", low=0, high=10)
    noisiness: float = option(1.0, "the weight of spectral flatness", low=0, high=10)
    punch: float = option(1.0, "the weight of attack time", low=0, high=10)
    loudness: float = option(1.0, "the weight of the level as recorded", low=0, high=10)
    pitch: float = option(1.0, "the weight of the fundamental", low=0, high=10)
    harmony: float = option(1.0, "the weight of the pitch classes", low=0, high=10)
