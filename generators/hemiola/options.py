"""How a generator declares its options, each with a default, a range and a line of help.

Command-line flags, OSC validation, device controls and the reference tables are all made from
`Options.specs()`.
"""

import dataclasses
import math
import numbers
import typing
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, Self, TypeVar

from hemiola.errors import HemiolaError

Default = TypeVar("Default")

_SWITCH_WORDS = {"1": True, "on": True, "true": True, "yes": True}
_SWITCH_WORDS |= {"0": False, "off": False, "false": False, "no": False}


def option(
    default: Default,
    help: str,
    *,
    low: float | None = None,
    high: float | None = None,
    choices: tuple[str, ...] = (),
    unit: str = "",
) -> Default:
    """Declare a field of an `Options` class.

    Its annotation is `bool`, `int`, `float` or `str`, one of those `| None` (None is spelled `auto`),
    or a `tuple[..., ...]` of one of them (spelled with commas).
    """
    details = {"help": help, "low": low, "high": high, "choices": choices, "unit": unit}
    return dataclasses.field(default=default, metadata=details)


@dataclass(frozen=True)
class Spec:
    """All that is known about one option."""

    name: str
    kind: type
    default: Any
    help: str
    low: float | None
    high: float | None
    choices: tuple[str, ...]
    unit: str
    many: bool
    optional: bool

    @property
    def allowed(self) -> str:
        """The valid values, in words."""
        if self.choices:
            return "one of " + ", ".join(self.choices)
        noun = {bool: "on or off", int: "a whole number", float: "a number", str: "text"}[self.kind]
        if self.low is not None and self.high is not None:
            noun += f" from {self.low:.10g} to {self.high:.10g}"
        elif self.low is not None:
            noun += f" of at least {self.low:.10g}"
        return f"{noun} {self.unit}".strip()

    def spell(self, value: object) -> str:
        """A value as help and reference tables show it."""
        if isinstance(value, tuple):
            return ",".join(map(self.spell, value)) or "none"
        if isinstance(value, bool):
            return "on" if value else "off"
        if isinstance(value, float):
            return f"{value:.10g}"
        return "auto" if value is None else str(value) or "none"

    def convert(self, value: object) -> Any:
        """Turn text, a number or a list into this option's type, or say what is allowed."""
        if self.many:
            if isinstance(value, str):
                value = [part.strip() for part in value.split(",") if part.strip()]
            return tuple(map(self._convert_one, value if isinstance(value, list | tuple) else [value]))
        if isinstance(value, list | tuple) and len(value) == 1:
            value = value[0]
        if self.optional and (value is None or value == "auto"):
            return None
        return self._convert_one(value)

    def _convert_one(self, value: object) -> Any:
        try:
            if not isinstance(value, str | numbers.Real):
                raise ValueError
            if self.kind in (int, float):
                return self._number(float(value))
            # OSC peers send 36 as 36.0 where a word is expected.
            word = value if isinstance(value, str) else f"{float(value):.10g}"
            if self.kind is bool:
                return _SWITCH_WORDS[word.lower()]
            if self.choices and word not in self.choices:
                raise ValueError
            return word
        except (ValueError, KeyError, OverflowError):
            shown = f"{value:g}" if isinstance(value, float) else repr(value)[:60]
            raise HemiolaError(f"The option {self.name} must be {self.allowed}, not {shown}.") from None

    def _number(self, number: float) -> float:
        if not math.isfinite(number) or (self.kind is int and not number.is_integer()):
            raise ValueError
        low = -math.inf if self.low is None else self.low
        high = math.inf if self.high is None else self.high
        inside = min(max(number, low), high)
        # A limit such as 0.1 arrives over OSC as the nearest float32, which may lie just outside.
        if not math.isclose(inside, number, rel_tol=1e-7 if self.kind is float else 0):
            raise ValueError
        return int(inside) if self.kind is int else float(inside)


@dataclass(frozen=True, kw_only=True)
class Options:
    """Base of every generator's options. Values are checked when the object is made."""

    def __post_init__(self) -> None:
        for spec in self.specs().values():
            object.__setattr__(self, spec.name, spec.convert(getattr(self, spec.name)))

    @classmethod
    def specs(cls) -> Mapping[str, Spec]:
        """Each option's declaration, by name."""
        return _specs(typing.cast(Any, cls))

    @classmethod
    def parse(cls, values: Mapping[str, Any]) -> Self:
        """Make options from names and loosely typed values. Names may use hyphens."""
        named = {name.replace("-", "_"): value for name, value in values.items()}
        for name in named:
            if name not in cls.specs():
                raise HemiolaError(f"There is no option {name!r}; the options are {', '.join(cls.specs())}.")
        return cls(**named)


@cache
def _specs(options: type) -> dict[str, Spec]:
    hints = typing.get_type_hints(options)
    specs = {}
    for field in dataclasses.fields(options):
        hint = hints[field.name]
        origin = typing.get_origin(hint)
        kind = next(arg for arg in typing.get_args(hint) if arg is not NoneType) if origin else hint
        specs[field.name] = Spec(
            field.name, kind, field.default, many=origin is tuple, optional=origin is UnionType,
            **field.metadata,
        )  # fmt: skip
    return specs
