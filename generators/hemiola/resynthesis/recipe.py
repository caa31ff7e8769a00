"""A result as a value: which unit plays when. It renders to the same audio every time."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from hemiola.errors import HemiolaError
from hemiola.files.safe import PathLike
from hemiola.files.text import read_json, write_json
from hemiola.limits import MAX_AUDIO_SAMPLES, MAX_RATE
from hemiola.resynthesis.options import RenderOptions
from hemiola.resynthesis.relinking import Identity, moved_files
from hemiola.resynthesis.unit import Unit

_KIND, _VERSION = "hemiola-recipe", 1
_LONGEST_SECONDS = 86_400
_MAX_STEPS = 20_000


@dataclass(frozen=True)
class Step:
    """One unit's place in a recipe.

    `level_db` is the loudness to play it at (None: as recorded), and `pitch` the target's note. `layer` is a
    second unit that sounds with the first, at `layer_level_db`. `drums` are those heard in the target, at
    `target_seconds` into it.
    """

    time_seconds: float
    duration_seconds: float
    unit: Unit
    level_db: float | None = None
    pitch: float | None = None
    layer: Unit | None = None
    layer_level_db: float | None = None
    drums: tuple[str, ...] = ()
    target_seconds: float | None = None


@dataclass(frozen=True)
class Recipe:
    """Steps in a stereo loop of `frames` at `rate`. `dry` is the target's file, which `mix` blends in.

    With `overlap_seconds`, units are windowed and overlapped by that much, and not cut at their attacks.
    With `first_beat_seconds`, the loop is whole bars of the target from there on.
    """

    rate: int
    frames: int
    steps: tuple[Step, ...] = ()
    options: RenderOptions = field(default_factory=RenderOptions)
    tempo_bpm: float = 120.0
    overlap_seconds: float = 0.0
    dry: Path | None = None
    first_beat_seconds: float | None = None

    def __post_init__(self) -> None:
        _number("rate", self.rate, 1, MAX_RATE)
        _number("length in frames", self.frames, 1, MAX_AUDIO_SAMPLES)
        _number("number of steps", len(self.steps), 0, _MAX_STEPS)
        object.__setattr__(self, "options", RenderOptions.of(self.options))

    def with_unit(self, step: int, unit: Unit) -> "Recipe":
        """The recipe with `unit` alone at a step, counted from 0, at that step's level."""
        _number("step number", step, 0, len(self.steps) - 1)
        old = self.steps[step]
        level_db = old.level_db
        if level_db is not None and old.layer_level_db is not None:
            level_db = max(level_db, old.layer_level_db)
        new = replace(old, unit=unit, level_db=level_db, layer=None, layer_level_db=None)
        return replace(self, steps=(*self.steps[:step], new, *self.steps[step + 1 :]))

    def to_data(self) -> dict[str, Any]:
        """The recipe as JSON-like data."""
        options = asdict(self.options) | {"pcset": list(self.options.pcset)}
        return {
            "rate": self.rate,
            "frames": self.frames,
            "tempo": self.tempo_bpm,
            "overlap": self.overlap_seconds,
            "dry": self.dry and str(self.dry),
            "first_beat": self.first_beat_seconds,
            "options": options,
            "steps": [_step_data(step) for step in self.steps],
        }

    @classmethod
    def from_data(cls, data: Mapping[str, Any], *, folder: PathLike = "") -> "Recipe":
        """Read what `to_data` gives. Relative paths start from `folder`."""
        try:
            return cls(
                int(_number("rate", data["rate"], 1, MAX_RATE)),
                int(_number("length in frames", data["frames"], 1, MAX_AUDIO_SAMPLES)),
                tuple(_step(step, Path(folder)) for step in data["steps"]),
                RenderOptions.parse(data.get("options", {})),
                _number("tempo", data.get("tempo", 120), 1, 1e7),
                _number("overlap", data.get("overlap", 0), 0, 2),
                Path(folder, data["dry"]) if data.get("dry") else None,
                _optional_seconds("first_beat", data),
            )
        except KeyError as error:
            raise HemiolaError(f"The recipe lacks the field {error}.") from None
        except (TypeError, AttributeError):
            raise HemiolaError("The recipe has a field of the wrong type.") from None


def write_recipe(path: PathLike, recipe: Recipe) -> None:
    """Write a recipe as JSON, with the digest of each file. This is the report of `hemiola resynth`."""
    files = {
        str(file): {"digest": identity.digest.hex(), "bytes": identity.size}
        for file in sorted(recipe_files(recipe))
        if (identity := Identity.of(file))
    }
    write_json(path, recipe.to_data() | {"files": files}, kind=_KIND, version=_VERSION)


def read_recipe(path: PathLike, *, folders: Sequence[PathLike] = (), cache: PathLike | None = None) -> Recipe:
    """Read a recipe. Relative paths start from the file's folder.

    Files that have moved are looked for around it, in `folders`, and in the indexes in the folder `cache`.
    """
    data, beside = read_json(path, kind=_KIND, version=_VERSION), Path(path).absolute().parent
    try:
        recipe, identities = Recipe.from_data(data, folder=beside), _identities(data, beside)
    except HemiolaError as error:
        raise HemiolaError(f"{path} cannot be used: {str(error)[0].lower()}{str(error)[1:]}") from None
    moved = moved_files(
        {file: identities.get(file) for file in recipe_files(recipe)},
        beside=beside,
        folders=[Path(folder).absolute() for folder in folders],
        cache=None if cache is None else Path(cache),
    )

    def relinked(unit: Unit) -> Unit:
        return replace(unit, source=moved.get(unit.source, unit.source))

    steps = (replace(s, unit=relinked(s.unit), layer=s.layer and relinked(s.layer)) for s in recipe.steps)
    return replace(recipe, steps=tuple(steps), dry=recipe.dry and moved.get(recipe.dry, recipe.dry))


def recipe_files(recipe: Recipe) -> set[Path]:
    """The samples and the target."""
    units = (unit for step in recipe.steps for unit in (step.unit, step.layer) if unit)
    return {unit.source for unit in units} | ({recipe.dry} if recipe.dry else set())


def _identities(data: Mapping[str, Any], folder: Path) -> dict[Path, Identity]:
    try:
        files = data.get("files", {}).items()
        return {
            folder / name: Identity(bytes.fromhex(file["digest"]), int(file["bytes"])) for name, file in files
        }
    except (KeyError, TypeError, AttributeError, ValueError, OverflowError):
        raise HemiolaError("The recipe's list of files is damaged.") from None


def _step_data(step: Step) -> dict[str, Any]:
    data: dict[str, Any] = {"time": step.time_seconds, "duration": step.duration_seconds}
    data |= _unit_data(step.unit, step.level_db) | {"target_pitch": step.pitch}
    data |= {"drums": list(step.drums), "target_time": step.target_seconds}
    return data | {"layer": step.layer and _unit_data(step.layer, step.layer_level_db)}


def _unit_data(unit: Unit, level_db: float | None) -> dict[str, Any]:
    span = {"source": str(unit.source), "start": unit.start_seconds, "stop": unit.stop_seconds}
    return span | {"loudness_db": unit.loudness_db, "pitch": unit.pitch, "level_db": level_db}


def _step(data: Mapping[str, Any], folder: Path) -> Step:
    layer = data.get("layer")
    return Step(
        _number("time", data["time"], 0, _LONGEST_SECONDS),
        _number("duration", data["duration"], 0, _LONGEST_SECONDS),
        _unit(data, folder),
        _optional("level_db", data),
        _optional("target_pitch", data),
        _unit(layer, folder) if layer else None,
        _optional("level_db", layer) if layer else None,
        tuple(map(str, data.get("drums", ()))),
        _optional_seconds("target_time", data),
    )


def _unit(data: Mapping[str, Any], folder: Path) -> Unit:
    start = _number("start", data["start"], 0, _LONGEST_SECONDS)
    stop = _number("stop", data["stop"], start, _LONGEST_SECONDS)
    loudness_db = _optional("loudness_db", data) or 0.0
    return Unit(folder / data["source"], start, stop, loudness_db, _optional("pitch", data))


def _optional(name: str, data: Mapping[str, Any]) -> float | None:
    """A level or a pitch, which may be absent."""
    return None if data.get(name) is None else _number(name, data[name], -250, 250)


def _optional_seconds(name: str, data: Mapping[str, Any]) -> float | None:
    return None if data.get(name) is None else _number(name, data[name], 0, _LONGEST_SECONDS)


def _number(name: str, value: object, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not low <= value <= high:
        raise HemiolaError(f"The recipe's {name} must be from {low:.10g} to {high:.10g}, not {value!r:.40}.")
    return float(value)
