"""How a service declares its commands. The command line's transport runs them."""

import argparse
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from hemiola.errors import HemiolaError
from hemiola.files.safe import check_outputs
from hemiola.options import Options
from hemiola.progress import Progress
from hemiola_bridge.core.outputs import Outputs
from hemiola_bridge.core.service import Chosen, Reply, Request, Service


class UsageError(Exception):
    """A command line that lacks something, in a way that its parser cannot see."""


@dataclass
class Invocation:
    """One run of a command. `warnings` go to stderr once it has succeeded."""

    arguments: argparse.Namespace
    outputs: Outputs
    progress: Progress
    warnings: list[str] = field(default_factory=list)

    def options(self, kind: type[Chosen], **overrides: object) -> Chosen:
        return parse_options(self.arguments, kind, **overrides)

    def claim(self, paths: Mapping[str, Path | None], inputs: Iterable[Path | None]) -> None:
        """Choose where outputs go, by kind. Refuses an input's path or, without --force, a file's."""
        self.outputs.chosen |= {kind: path for kind, path in paths.items() if path}
        check_outputs(self.outputs.chosen.values(), inputs=filter(None, inputs), force=self.arguments.force)

    def call(self, service: Service[Chosen], options: Chosen, **inputs: Any) -> Reply:
        """Run a service in this process. `inputs` are fields of `Request`."""
        return service.answer(Request(options, outputs=self.outputs, **inputs), self.progress)


class Command(NamedTuple):
    """`configure` adds the flags. `run` calls a service and gives the lines to print.

    `batch` splits the arguments into those of separate jobs, each with a `source` of its own.
    `actions` are subcommands.
    """

    name: str
    help: str
    configure: Callable[[argparse.ArgumentParser], object] = lambda parser: None
    run: Callable[[Invocation], Iterable[object]] = lambda invocation: ()
    batch: Callable[[argparse.Namespace], list[argparse.Namespace]] | None = None
    actions: tuple["Command", ...] = ()


def add_options(
    parser: argparse.ArgumentParser, options: type[Options], *, skip: Collection[str] = ()
) -> None:
    """Values stay text until they are parsed, so that one out of range is bad input and not bad usage."""
    for spec in options.specs().values():
        if spec.name in skip:
            continue
        flag = "--" + spec.name.replace("_", "-")
        if spec.kind is bool and not spec.many:
            line = f"{spec.help} (default {spec.spell(spec.default)})".replace("%", "%%")
            parser.add_argument(flag, action=argparse.BooleanOptionalAction, help=line)
        else:
            line = f"{spec.help} ({spec.allowed}; default {spec.spell(spec.default)})".replace("%", "%%")
            metavar = ("TEXT" if spec.kind is str else "N") + (",..." if spec.many else "")
            parser.add_argument(flag, metavar=metavar, help=line)


def parse_options(arguments: argparse.Namespace, kind: type[Chosen], **overrides: object) -> Chosen:
    """The options that the flags give."""
    given = {name: getattr(arguments, name, None) for name in kind.specs()} | overrides
    return kind.parse({name: value for name, value in given.items() if value is not None})


def add_output(parser: argparse.ArgumentParser, metavar: str, help: str, *, required: bool = True) -> None:
    """Add `-o` as `output`, and `--force`."""
    parser.add_argument("-o", "--output", type=Path, required=required, metavar=metavar, help=help)
    parser.add_argument("--force", action="store_true", help="replace results that already exist")


def check_suffix(path: Path | None, *suffixes: str) -> None:
    """Refuse, before any work, an output whose format cannot be written."""
    if path and path.suffix.lower() not in suffixes:
        raise HemiolaError(f"{path} cannot be written: its name must end in {' or '.join(suffixes)}.")


@contextmanager
def naming(source: Path | None, verb: str) -> Iterator[None]:
    """Begin any error within the block with its file, as in "a.mid cannot be transcribed"."""
    try:
        yield
    except HemiolaError as error:
        if source is None:
            raise
        raise HemiolaError(f"{source} cannot be {verb}: {str(error)[0].lower()}{str(error)[1:]}") from None


def numbered(path: Path, count: int) -> list[Path]:
    """`count` paths: STEM.EXT, STEM-2.EXT and so on."""
    return [path, *(path.parent / f"{path.stem}-{number}{path.suffix}" for number in range(2, count + 1))]
