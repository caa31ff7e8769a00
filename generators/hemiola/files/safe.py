"""Opening and writing files so that errors are clear and nothing is lost."""

import errno
import os
import re
import stat
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from hemiola.errors import HemiolaError

PathLike = str | os.PathLike[str]

PLATFORM: str = sys.platform
_RENAME_PAUSES_SECONDS = (0.02, 0.05, 0.1, 0.3, 0.5)
_IN_USE_ON_WINDOWS = (32, 33)  # sharing and lock violations
_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com[\d¹²³]|lpt[\d¹²³]) *(\.|$)", re.IGNORECASE)


def open_input(path: PathLike) -> BinaryIO:
    """Open an ordinary, non-empty file for reading."""
    path = Path(path)
    try:
        if path.is_dir():
            raise HemiolaError(f"{path} is a folder, not a file.")
        if path.stat().st_size == 0:
            raise HemiolaError(f"{path} is empty.")
        return path.open("rb")
    except FileNotFoundError:
        raise HemiolaError(f"{path} does not exist.") from None
    except (OSError, ValueError) as error:
        raise HemiolaError(f"{path} cannot be read: {reason(error)}.") from None


def is_folder(path: PathLike) -> bool:
    """Raises if the system will not tell, so that a folder that is closed to us is not called missing."""
    try:
        return stat.S_ISDIR(Path(path).stat().st_mode)
    except PermissionError as error:
        raise HemiolaError(f"{path} cannot be opened: {reason(error)}.") from None
    except (OSError, ValueError):
        return False


def read_bytes(path: PathLike, *, limit: int) -> bytes:
    with open_input(path) as file:
        data = file.read(limit + 1)
    if len(data) > limit:
        raise HemiolaError(f"{path} is over the limit of {limit // 2**20} MB for this kind of file.")
    return data


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path, which takes the place of `path` only once the block has succeeded."""
    path = Path(path)
    temporary = path.parent / f".{os.urandom(6).hex()}.part"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        rename(temporary, path)
    except OSError as error:
        raise HemiolaError(f"{path} cannot be written: {reason(error)}.") from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def rename(source: Path, target: Path) -> Path:
    """Replace `target`. On Windows, wait out a virus scanner or an indexer that holds either for a moment."""
    for seconds in _RENAME_PAUSES_SECONDS if PLATFORM == "win32" else ():
        with suppress(PermissionError):
            return source.replace(target)
        time.sleep(seconds)
    return source.replace(target)


def write_bytes(path: PathLike, data: bytes) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(data)


def check_outputs(outputs: Iterable[Path], *, inputs: Iterable[Path] = (), force: bool = False) -> None:
    """Refuse, before any work, outputs that collide, that are inputs or, without `force`, that exist."""
    sources = [source for source in inputs if os.path.exists(source)]  # noqa: PTH110 (never raises)
    seen = set()
    for path in outputs:
        # Resolved, because writing would create a missing folder that `..` then leaves again.
        real = Path(os.path.realpath(path))
        key = str(real).casefold()  # the usual file systems of macOS and Windows ignore case
        if key in seen:
            raise HemiolaError(f"Two results would both be written to {path}.")
        seen.add(key)
        if not os.path.exists(real):  # noqa: PTH110
            continue
        if any(real.samefile(source) for source in sources):
            raise HemiolaError(f"{path} is also an input, so choose another name for the result.")
        if real.is_dir():
            raise HemiolaError(f"{path} is a folder, so give a file name for the result.")
        if not force:
            raise HemiolaError(f"{path} already exists; choose another name, or replace it with --force.")


def legal_name(text: str) -> str:
    """A file name without extension, made from any text, that every platform accepts."""
    name = "".join(letter if letter.isprintable() else "_" for letter in re.sub(r'[<>:"/\\|?*]', "_", text))
    name = name.encode()[:120].decode(errors="ignore").strip(" .")
    return f"_{name}" if _RESERVED_ON_WINDOWS.match(name) else name or "untitled"


def reason(error: Exception) -> str:
    """Words for a failure, ready to end a sentence. They are the system's own, unless those mislead."""
    if isinstance(error, PermissionError) and error.filename is not None:
        if PLATFORM == "win32" and getattr(error, "winerror", None) in _IN_USE_ON_WINDOWS:
            return "another program, such as Live, has it open, so close it there"
        if PLATFORM == "win32":  # it gives one code for all of these
            return "another program, such as Live, has it open, or it is read-only or in a protected folder"
        if PLATFORM == "darwin" and error.errno == errno.EPERM:
            return (
                "it is locked, or macOS keeps Hemiola out of that folder or disk; quit Hemiola and open it "
                "from Applications, then allow Terminal under Privacy & Security > Files and Folders"
            )
    return str(getattr(error, "strerror", None) or error).rstrip(".").lower()
