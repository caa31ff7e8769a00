"""What a service takes and gives, whichever way the request came in."""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, ClassVar, Generic, Literal, Protocol, Self, TypeVar

import hemiola
from hemiola.clip import Clip
from hemiola.errors import HemiolaError
from hemiola.files.safe import reason
from hemiola.options import Options
from hemiola.progress import Progress
from hemiola_bridge.core import home
from hemiola_bridge.core.inputs import AudioSource
from hemiola_bridge.core.loading import load_failure
from hemiola_bridge.core.outputs import Outputs

Chosen = TypeVar("Chosen", bound=Options)
Atom = int | float | str
ClientId = int | str
Facts = dict[str, tuple[Atom, ...]]
# A snapshot is a file that a page service wrote for later ones to read. It is never uploaded or served.
PathKind = Literal["file", "folder", "snapshot"]
SNAPSHOT_SUFFIX = ".snapshot"


@dataclass(frozen=True)
class Request(Generic[Chosen]):
    """`paths` holds further files or folders to read, by the names in `Service.paths`.

    `tempo_bpm` is the Set's tempo, where the sender has one. `detail` is JSON-like data from the page.
    """

    options: Chosen
    clips: tuple[Clip, ...] = ()
    audio: AudioSource | None = None
    paths: Mapping[str, Path] = field(default_factory=dict)
    tempo_bpm: float | None = None
    detail: Mapping[str, Any] = field(default_factory=dict)
    outputs: Outputs = field(default_factory=Outputs)

    def __post_init__(self) -> None:
        tempo = self.tempo_bpm
        if tempo is not None and not (isinstance(tempo, int | float) and 10 <= tempo <= 999):
            raise HemiolaError(f"The tempo must be between 10 and 999, not {tempo!r:.60}.")

    def need_clip(self) -> Clip:
        if not self.clips or not self.clips[0].notes:
            raise HemiolaError("The clip has no notes, so play or draw some first.")
        return self.clips[0]

    def need_audio(self) -> AudioSource:
        if self.audio is None:
            raise HemiolaError("No audio was given, so choose an audio clip or file first.")
        return self.audio

    def sound(self) -> "hemiola.Sound":
        """The audio, cut to its region and warped to the tempo."""
        return self.need_audio().read(self.tempo_bpm)


@dataclass(frozen=True)
class Reply:
    """`summary` is one short line for a status bar, and `files` are among the request's outputs.

    `facts` are short named lists that OSC carries too. `detail` is JSON-like data, which it does not.
    """

    summary: str
    clips: tuple[Clip, ...] = ()
    files: tuple[Path, ...] = ()
    facts: Mapping[str, tuple[Atom, ...]] = field(default_factory=dict)
    detail: Mapping[str, Any] = field(default_factory=dict)


class Defaults(Protocol):
    """Values for a service's options, which OSC addresses of their own set for later requests."""

    addresses: ClassVar[tuple[str, ...]]

    def updated(self, address: str, values: list[Atom]) -> Self: ...
    def under(self, given: dict[str, list[Atom]]) -> dict[str, list[Atom]]: ...


@dataclass(frozen=True)
class Service(Generic[Chosen]):
    """`run` is the service's one orchestration. `warm` compiles and loads models in an idle worker.

    For the page, `sample` is a demo file and `menus` gives the choices of options that take any text.
    A GET of `route` runs the service on the paths and options in it, and gives the detail's `wav`.
    """

    name: str
    help: str
    options: type[Chosen]
    run: Callable[[Request[Chosen], Progress], Reply]
    warm: Callable[[], None] | None = None
    paths: Mapping[str, PathKind] = field(default_factory=dict)
    defaults: Defaults | None = None
    sample: str = ""
    menus: Mapping[str, Callable[[], Sequence[str]]] = field(default_factory=dict)
    route: str = ""

    def answer(self, request: Request[Chosen], progress: Progress) -> Reply:
        """Run, and name the reply's files as they will be once the request's outputs are published."""
        reply = self.run(request, progress)
        return replace(reply, files=tuple(map(request.outputs.destination, reply.files)))

    def path_kind(self, name: str) -> PathKind:
        if name not in self.paths:
            raise HemiolaError(f"The {self.name} service takes no path called {name[:60]!r}.")
        return self.paths[name]


Table = Mapping[str, Service[Any]]


def page_service(
    name: str, options: type[Chosen], run: Callable[[Request[Chosen], Progress], Reply], **more: Any
) -> Service[Chosen]:
    """A service for a `page` module. It is a private part of the studio, and may change."""
    return Service(f"studio_{name}", run.__doc__ or name, options, run, **more)


def find(table: Table, name: str) -> Service[Any]:
    if name not in table:
        raise HemiolaError(f"There is no service {name[:60]!r}; the services are {', '.join(table)}.")
    return table[name]


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def explain(error: BaseException) -> str:
    """The sentence that the user gets for any error. A fault of our own is logged."""
    if isinstance(error, HemiolaError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this job, so try a shorter clip."
    if sentence := load_failure(error):
        return sentence
    if isinstance(error, OSError):
        return f"{error.filename or 'A file'} could not be used: {reason(error)}."
    logging.getLogger(__name__).error("A request failed.", exc_info=error)
    return f"Hemiola hit a fault of its own and changed nothing; {home.log_file()} has the details."
