"""Presets: TOML files that route features through operators to the parameters of effects."""

import tomllib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from hemiola.adaptive.effects.declaration import EffectType, Parameter
from hemiola.adaptive.effects.delay import DELAY
from hemiola.adaptive.effects.inserts import FILTER, PAN, PHASER
from hemiola.adaptive.effects.shaper import SHAPER
from hemiola.adaptive.effects.sustain import SUSTAIN
from hemiola.adaptive.features import FEATURES
from hemiola.adaptive.operators import OPERATORS, Range, StreamStep, is_number
from hemiola.adaptive.options import SHIPPED_PRESETS
from hemiola.errors import HemiolaError
from hemiola.files.safe import PathLike
from hemiola.files.text import check_version, read_text

VERSION = 1
EFFECT_TYPES = {
    "delay": DELAY,
    "filter": FILTER,
    "pan": PAN,
    "phaser": PHASER,
    "shaper": SHAPER,
    "sustain": SUSTAIN,
}
_MOST = {"streams": 64, "steps": 32, "effects": 16}
_INPUTS = ("chain", "dry")


class Stream(NamedTuple):
    """A control stream: a feature or an earlier stream, then steps. `names_used` are all that it reads."""

    source: str
    steps: tuple[StreamStep, ...]
    names_used: frozenset[str]


class Effect(NamedTuple):
    """Each of `parameters` has the preset's number or stream name as its `default`."""

    kind: EffectType
    dry_input: bool
    parameters: Mapping[str, Parameter]


class Preset(NamedTuple):
    """A checked preset file. `spans` holds the usual range of every feature and stream."""

    name: str
    streams: Mapping[str, Stream]
    effects: tuple[Effect, ...]
    spans: Mapping[str, Range]

    @property
    def controls(self) -> list[str]:
        """The features and streams that reach an effect."""
        routed = [each.default for effect in self.effects for each in effect.parameters.values()]
        return [name for name in routed if isinstance(name, str)]

    @property
    def names_used(self) -> set[str]:
        return set(self.controls).union(*(stream.names_used for stream in self.streams.values()))


class _PresetError(Exception):
    """The end of a sentence that begins with the file's name."""


def read_preset(path: PathLike) -> Preset:
    """Read and check a preset file. A mistake is reported with its key and the valid choices."""
    try:
        document = tomllib.loads(read_text(path))
    except (ValueError, RecursionError) as error:
        raise HemiolaError(f"{path} is not valid TOML: {error}.") from None
    check_version(path, document.get("version"), newest=VERSION)
    try:
        _table(document, "the preset", ("version", "description", "streams", "effects"))
        spans, streams = dict(FEATURES), {}
        for name, table in _several(document, "streams", dict, "tables, as in [streams.swell]").items():
            if name in spans:
                raise _PresetError(f"streams.{name} has the name of a feature, so give it another")
            streams[name], spans[name] = _stream(table, f"streams.{name}", spans)
        tables = _several(document, "effects", list, "tables that each begin with [[effects]]")
        effects = tuple(_effect(table, f"effects[{n}]", spans) for n, table in enumerate(tables, 1))
    except _PresetError as error:
        raise HemiolaError(f"In {path}, {error}.") from None
    return Preset(Path(path).stem, streams, effects, spans)


def shipped_preset(name: str) -> Preset:
    if name not in SHIPPED_PRESETS:
        raise HemiolaError(f"There is no preset {name!r}; the presets are {', '.join(SHIPPED_PRESETS)}.")
    return read_preset(Path(__file__).parent / "presets" / f"{name}.toml")


def _stream(table: Any, key: str, spans: Mapping[str, Range]) -> tuple[Stream, Range]:
    _table(table, key, ("from", "steps"))
    source = _choice(table.get("from"), f"{key}.from", spans)
    span, steps, names = spans[source], [], {source}
    listed = _several(table, "steps", list, "a list, as in [{ smooth = 0.1 }]", within=f"{key}.")
    for number, each in enumerate(listed, 1):
        place = f"{key}.steps[{number}]"
        for name, argument in _table(each, place, OPERATORS).items():
            step = OPERATORS[name].make(argument, span, spans)
            if step is None:
                takes = OPERATORS[name].takes
                takes += f" ({_listed(spans)})" if takes.endswith("stream") else ""
                raise _wrong(f"{place}.{name}", takes, argument)
            steps.append(step)
            span = step.span
            if isinstance(argument, str):
                names.add(argument)
    return Stream(source, tuple(steps), frozenset(names)), span


def _effect(table: Any, key: str, spans: Mapping[str, Range]) -> Effect:
    if not isinstance(table, dict):
        raise _wrong(key, "a table that begins with [[effects]]", table)
    kind = EFFECT_TYPES[_choice(table.get("type"), f"{key}.type", EFFECT_TYPES)]
    parameters = {**kind.parameters, "dry": Parameter(kind.dry, 0, 4), "wet": Parameter(1, 0, 4)}
    _table(table, key, ("type", "input", *parameters))
    for name, parameter in parameters.items():
        value = table.get(name, parameter.default)
        if not (value in spans if isinstance(value, str) else _is_within(value, parameter)):
            allowed = f"a number from {parameter.low:g} to {parameter.high:g} or one of {_listed(spans)}"
            raise _wrong(f"{key}.{name}", allowed, value)
        parameters[name] = parameter._replace(default=value)
    return Effect(kind, _choice(table.get("input", "chain"), f"{key}.input", _INPUTS) == "dry", parameters)


def _is_within(value: Any, parameter: Parameter) -> bool:
    return is_number(value) and parameter.low <= value <= parameter.high


def _table(table: Any, key: str, allowed: Collection[str]) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise _wrong(key, f"a table with keys from {_listed(allowed)}", table)
    for name in table:
        if name not in allowed:
            raise _PresetError(f"{key} has the unknown key {name!r}; the keys are {_listed(allowed)}")
    return table


def _several(table: dict[str, Any], name: str, kind: type, words: str, *, within: str = "") -> Any:
    items = table.get(name, kind())
    if not isinstance(items, list | dict) or not isinstance(items, kind):
        raise _wrong(within + name, words, items)
    if len(items) > _MOST[name]:
        raise _PresetError(f"there are {len(items)} {within}{name}, and the limit is {_MOST[name]}")
    return items


def _choice(value: object, key: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise _wrong(key, f"one of {_listed(choices)}", value)
    return value


def _wrong(key: str, allowed: str, value: object) -> _PresetError:
    if value is None:
        return _PresetError(f"{key} is missing, and must be {allowed}")
    return _PresetError(f"{key} is {repr(value)[:60]}, but must be {allowed}")


def _listed(names: Collection[str]) -> str:
    return ", ".join(names)
