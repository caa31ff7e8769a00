"""A job's files, which are written to a hidden folder and appear together only if the job succeeds."""

import os
import secrets
import shutil
from contextlib import ExitStack
from pathlib import Path
from typing import Self

import hemiola
from hemiola.errors import HemiolaError
from hemiola.files.safe import legal_name, reason, rename, write_bytes
from hemiola_bridge.core import home

_REMOVAL = ".to-be-removed"  # ends the name of an empty staged file that stands for deleting its namesake


class Outputs:
    """The sender of a request holds this as a context manager, and publishes by leaving the block.

    A service asks for a path by kind, such as `fold.wav`. A command has `chosen` the path of each kind
    that it wants. With a `folder`, every kind is wanted, and is named after its source and `stamp`.
    """

    def __init__(self, folder: Path | None = None, stamp: str = "") -> None:
        self.chosen: dict[str, Path] = {}
        self._folder, self._stamp = folder, stamp
        # Staging folders by destination. A worker gets a copy, so those that it may need are settled now.
        self._stages = {each: _new_stage(each) for each in (folder, home.data_folder())} if folder else {}

    @classmethod
    def renders(cls) -> Self:
        """Permanent files, under names that no earlier render has used."""
        return cls(home.renders_folder(), home.render_stamp())

    def wants(self, kind: str) -> bool:
        return self._folder is not None or kind in self.chosen

    def path(self, kind: str, source_name: str = "") -> Path:
        """Where to write the output of this kind."""
        if self._folder is None:
            return self.stage(self.chosen[kind])
        label, dot, suffix = kind.partition(".")
        name = " ".join(filter(None, (legal_name(source_name), label)))
        name = home.render_name(name, self._stamp) if self._stamp else name
        return self.stage(self._folder / f"{name}{dot}{suffix}")

    def write_sound(self, kind: str, source_name: str, sound: "hemiola.Sound") -> Path:
        """Write audio as 24-bit, or as float if that would clip."""
        path = self.path(kind, source_name)
        hemiola.write_audio(path, sound, floating=bool(abs(sound.samples).max(initial=0) > 1))
        return path

    def stage(self, destination: Path) -> Path:
        """Where to write the file or folder that is to be published as `destination`."""
        data = home.data_folder()
        saved = destination.is_relative_to(data) and ".." not in destination.relative_to(data).parts
        folder = data if saved else destination.parent
        return self._stages.setdefault(folder, _new_stage(folder)) / destination.relative_to(folder)

    def remove(self, path: Path) -> None:
        """Delete this file, if there is one, when the outputs are published."""
        write_bytes(self.stage(path.with_name(path.name + _REMOVAL)), b"")

    def destination(self, staged: Path) -> Path:
        """Where a staged file will be once it is published."""
        folder, stage = next(pair for pair in self._stages.items() if staged.is_relative_to(pair[1]))
        return folder / staged.relative_to(stage)

    def discard(self) -> None:
        for stage in self._stages.values():
            shutil.rmtree(stage, ignore_errors=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        try:
            if error is None:
                self._publish()
            elif isinstance(error, HemiolaError):  # a writer knows only the path that it was given
                for folder, stage in self._stages.items():
                    error.args = (str(error).replace(str(stage), str(folder)).removeprefix(f".{os.sep}"),)
        finally:
            self.discard()

    def _publish(self) -> None:
        """Rename every staged file into place. If one cannot be, put back all as it was."""
        files = [path for stage in self._stages.values() for path in stage.rglob("*") if path.is_file()]
        with ExitStack() as undo:
            for staged in sorted(files):
                path = self.destination(staged.with_name(staged.name.removesuffix(_REMOVAL)))
                try:
                    path.parent.mkdir(parents=True, exist_ok=True)
                    if path.is_file():
                        undo.callback(rename, rename(path, staged.with_name(secrets.token_hex(6))), path)
                    if staged.suffix != _REMOVAL:
                        undo.callback(rename(staged, path).unlink)
                except OSError as error:
                    raise HemiolaError(f"{path} cannot be written: {reason(error)}.") from None
            undo.pop_all()


def _new_stage(folder: Path) -> Path:
    """A hidden name in the nearest folder that exists, so that publishing is a rename on one disk."""
    return next(filter(os.path.isdir, (folder, *folder.parents)), folder) / f".{secrets.token_hex(6)}.part"
