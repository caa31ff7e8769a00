"""What a service takes and gives, whichever way the request came in."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, TypeVar

from hemiola.clip import Clip
from hemiola.errors import HemiolaError
from hemiola.options import Options
from hemiola.progress import Progress

Chosen = TypeVar("Chosen", bound=Options)
Atom = int | float | str
ClientId = int | str


@dataclass(frozen=True)
class AudioSource:
    """An audio file, and the part of it that a clip plays.

    With `warp`, pairs of (beat, second in the file), `region` is in beats. Without, it is in seconds.
    """

    path: Path
    region: tuple[float, float] | None = None
    warp: tuple[tuple[float, float], ...] = ()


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

    def need_clip(self) -> Clip:
        if not self.clips or not self.clips[0].notes:
            raise HemiolaError("The clip has no notes, so play or draw some first.")
        return self.clips[0]

    def need_audio(self) -> AudioSource:
        if self.audio is None:
            raise HemiolaError("No audio was given, so choose an audio clip or file first.")
        return self.audio


@dataclass(frozen=True)
class Reply:
    """`summary` is one short line for a status bar, and `files` are finished renders.

    `facts` are short named lists that OSC carries too. `detail` is JSON-like data for the page alone.
    """

    summary: str
    clips: tuple[Clip, ...] = ()
    files: tuple[Path, ...] = ()
    facts: Mapping[str, tuple[Atom, ...]] = field(default_factory=dict)
    detail: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Service(Generic[Chosen]):
    """A row of the table. `run` and `warm` are called in a worker; `warm` compiles and loads models.

    A `page_only` service is a private part of the studio page, and is not promised to anyone else.
    """

    name: str
    help: str
    options: type[Chosen]
    run: Callable[[Request[Chosen], Progress], Reply]
    warm: Callable[[], None] | None = None
    paths: tuple[str, ...] = ()
    page_only: bool = False
