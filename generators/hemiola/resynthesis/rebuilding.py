"""From a target and a corpus to recipes."""

from collections.abc import Collection, Mapping
from pathlib import Path

import numpy as np

from hemiola.analysis.descriptors import COLUMNS
from hemiola.arrays import Indices
from hemiola.errors import HemiolaError
from hemiola.files.safe import PathLike
from hemiola.progress import Progress, silent
from hemiola.resynthesis.classes import without_classes
from hemiola.resynthesis.corpus import Corpus, clear_pitch
from hemiola.resynthesis.layering import NO_LAYER, choose_layers
from hemiola.resynthesis.options import ResynthOptions
from hemiola.resynthesis.recipe import Recipe, Step
from hemiola.resynthesis.scanning import file_digest
from hemiola.resynthesis.search import Search, distances
from hemiola.resynthesis.selection import IDENTICAL_DISTANCE, select
from hemiola.resynthesis.slicing import require_essentia
from hemiola.resynthesis.target import Target, analyse_target
from hemiola.sound import Sound


def rebuild(
    sound: Sound,
    corpus: Corpus,
    options: ResynthOptions | None = None,
    *,
    source: PathLike | None = None,
    pins: Mapping[int, int] | None = None,
    bans: Collection[int] = (),
    progress: Progress = silent,
) -> list[Recipe]:
    """`options.count` ways to play `sound` on the corpus's units, the closest first.

    `source` is the sound's own file, whose name or acid chunk may state its tempo. `pins` gives unit numbers
    by step, both counted from 0, and `bans` are unit numbers; they add to the options `pin` and `ban`.
    A pin outranks a ban.
    """
    options = options or ResynthOptions()
    require_essentia(options)
    allowed = _allowed(corpus, options, source, bans)
    progress(0, "Listening to the target")
    target = analyse_target(sound, corpus, options, source)
    pinned = _pins(target, corpus, options, pins or {})
    search = Search(corpus.rows, allowed, by_tree=options.selection == "kd-tree")
    results = select(target, corpus, search, options, pinned, progress)
    layers = choose_layers(target, corpus, search, options, results)
    layers[:, list(pinned)] = NO_LAYER
    frames = max(1, round(target.timing.seconds * sound.rate)) if target.is_cut else sound.frames
    return [
        Recipe(
            sound.rate,
            frames,
            _steps(target, corpus, units, stacked, frames / sound.rate),
            options,
            target.timing.tempo_bpm,
            overlap_seconds=options.frame_ms / 1000 if options.target_units == "spectral" else 0,
            dry=None if source is None else Path(source).absolute(),
            first_beat_seconds=target.timing.first_beat_seconds if target.is_cut else None,
        )
        for units, stacked in zip(results, layers, strict=True)
    ]


def _allowed(
    corpus: Corpus, options: ResynthOptions, source: PathLike | None, bans: Collection[int]
) -> Indices:
    if not len(corpus):
        cause = next((f" ({name} {problem})" for name, problem in corpus.skipped.items()), "")
        raise HemiolaError(f"{corpus.folder} holds no usable audio{cause}, so choose another folder.")
    allowed = ~np.isin(np.arange(len(corpus)), list(bans))
    for name in options.ban:
        allowed[corpus.find(name)] = False
    if options.exclude_target and source is not None:
        own = file_digest(source)
        allowed &= ~np.isin(
            corpus.file_numbers, [n for n, digest in enumerate(corpus.digests) if digest == own]
        )
    if not allowed.any():
        raise HemiolaError(
            f"Every sound in {corpus.folder} is banned or excluded, so none is left to choose."
        )
    return np.flatnonzero(allowed)


def _pins(
    target: Target, corpus: Corpus, options: ResynthOptions, given: Mapping[int, int]
) -> dict[int, int]:
    pins = {}
    for text in options.pin:
        number, _, name = text.partition("=")
        if not number.strip().isdecimal() or len(number) > 9 or not name:
            raise HemiolaError(f"A pin is written STEP=FILE or STEP=FILE@SECONDS, not {text!r}.")
        pins[int(number) - 1] = int(corpus.find(name.strip())[0])
    pins |= given
    for step, unit in pins.items():
        corpus.unit(unit)  # refuses one that does not exist
        if not 0 <= step < len(target):
            raise HemiolaError(f"Step {step + 1} cannot be pinned: the target has steps 1 to {len(target)}.")
    return pins


def _steps(
    target: Target, corpus: Corpus, units: Indices, layers: Indices, loop_seconds: float
) -> tuple[Step, ...]:
    durations = target.spans[:, 1] - target.spans[:, 0]
    if target.is_cut or (target.times != target.spans[:, 0]).any():
        durations = np.diff(target.times, append=loop_seconds)
    # A step's own unit brings the ring of earlier hits with it, so it plays at the level that was heard.
    itself = (
        distances(corpus.rows[units], target.measured, without_classes(target.weights)) < IDENTICAL_DISTANCE
    )
    loudness = COLUMNS["loudness"].start
    levels_db = np.where(itself, target.measured[:, loudness], target.queries[:, loudness] - target.gain_db)
    stacked = (layers != NO_LAYER) & ~itself
    return tuple(
        Step(
            float(target.times[step]),
            float(durations[step]),
            corpus.unit(units[step]),
            round(float(levels_db[step]), 2),
            clear_pitch(target.measured[step]),
            corpus.unit(layers[step]) if stacked[step] else None,
            round(float(target.upper[step, loudness]) - target.gain_db, 2) if stacked[step] else None,
            tuple(target.drums[step]),
            round(float(target.spans[step, 0]), 4),
        )
        for step in range(len(target))
    )
