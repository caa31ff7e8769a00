"""Writes the Python reference from the docstrings: `python -m docs.api`."""

import ast
import inspect
import re
import textwrap
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

from hemiola.options import Options

PAGE = Path(__file__).parent / "reference" / "api.md"
GENERATORS = ("drums", "transcription", "transcription.notation", "resynthesis", "fold", "modal", "adaptive")
# Public names outside any package's `__all__`.
FURTHER = {
    "hemiola.clip": ("Control", "TempoChange", "MetreChange", "Bar", "Key", "KeyChange", "Lyric", "Marker"),
    "hemiola.files.midi": ("drum_part", "pitched_part"),
    "hemiola.analysis.onsets": ("onset_seconds",),
}
_LINE_LETTERS = 100
_INTRODUCTION = """# Python reference

Every public name, generated from the docstrings by `python -m docs.api`. Anything else may change.
[Python](python.md) has examples, and [options](options.md) gives each option's range and meaning.

Bad input raises `HemiolaError`. A `progress` argument is called with the share done and a few words, and
may raise to cancel. `Floats` are float64 numpy arrays, `Singles` and `Samples` float32, and `Ints` and
`Indices` integers. `hemiola.__version__` is the release.
"""


def page() -> str:
    packages = ("hemiola", *(f"hemiola.{name}" for name in GENERATORS))
    listed = {package: import_module(package).__all__ for package in packages} | FURTHER
    parts = [_INTRODUCTION]
    for name, members in listed.items():
        module = import_module(name)
        parts.append(f"## {name}\n\n{str(inspect.getdoc(module)).splitlines()[0]}\n")
        for member in members:
            if not inspect.ismodule(thing := getattr(module, member)):
                parts += [f"### {member}\n", *_entry(thing)]
    return "\n".join(parts)


def _entry(thing: Any) -> Iterator[str]:
    """The source is read, and not the live signature, so that annotations keep their short names."""
    node = ast.parse(inspect.getsource(thing)).body[0]
    assert isinstance(node, ast.FunctionDef | ast.ClassDef)
    if isinstance(node, ast.FunctionDef):
        signature = _call(node.name, _arguments(node), node.returns)
    elif issubclass(thing, Options):
        defaults = [f"{spec.name}={spec.default!r}" for spec in thing.specs().values()]
        signature = _call(node.name, ["*", *defaults])
    else:
        signature = _call(node.name, _constructor(node))
    if isinstance(thing, type) and issubclass(thing, Exception):
        signature = f"{node.name}(message: str)"
    yield f"```text\n{signature}\n```\n"
    yield _prose(ast.get_docstring(node) or "")
    if isinstance(node, ast.ClassDef) and (members := list(_members(node))):
        yield "\n".join(members) + "\n"


def _constructor(node: ast.ClassDef) -> list[str]:
    for each in node.body:
        if isinstance(each, ast.FunctionDef) and each.name == "__init__":
            return _arguments(each)
    fields = [ast.unparse(each) for each in node.body if isinstance(each, ast.AnnAssign)]
    return [re.sub(r"field\(default_factory=(\w+)\)", r"\1()", each) for each in fields if each[0] != "_"]


def _members(node: ast.ClassDef) -> Iterator[str]:
    for each in node.body:
        if isinstance(each, ast.FunctionDef) and not each.name.startswith("_"):
            is_property = any("property" in ast.unparse(decorator) for decorator in each.decorator_list)
            arguments = "" if is_property else f"({', '.join(_arguments(each))})"
            summary = " ".join((ast.get_docstring(each) or "").split())
            yield f"- `{each.name}{arguments}`: {summary}".removesuffix(": ")


def _arguments(node: ast.FunctionDef) -> list[str]:
    def spelled(argument: ast.arg, default: ast.expr | None) -> str:
        return ast.unparse(argument) + (f" = {ast.unparse(default)}" if default else "")

    given = node.args
    defaults = [None] * (len(given.args) - len(given.defaults)) + given.defaults
    arguments = [each for each in map(spelled, given.args, defaults) if each not in ("self", "cls")]
    named = list(map(spelled, given.kwonlyargs, given.kw_defaults))
    star = [f"*{ast.unparse(given.vararg)}"] if given.vararg else ["*"] * bool(named)
    return [*arguments, *star, *named]


def _call(name: str, arguments: list[str], returns: ast.expr | None = None) -> str:
    ending = f") -> {ast.unparse(returns)}" if returns else ")"
    if len(line := f"{name}({', '.join(arguments)}{ending}") <= _LINE_LETTERS:
        return line
    unbroken = ", ".join(argument.replace(" ", "\0") for argument in arguments)
    lines = textwrap.wrap(unbroken, _LINE_LETTERS - 4, break_on_hyphens=False)
    return "\n    ".join([f"{name}(", *lines]).replace("\0", " ") + f"\n{ending}"


def _prose(docstring: str) -> str:
    """Indented paragraphs, which are tables of fields or equations, keep their layout."""
    paragraphs = [
        f"```text\n{textwrap.dedent(each)}\n```" if each.startswith(" ") else each
        for each in docstring.split("\n\n")
    ]
    return "\n\n".join(paragraphs) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
