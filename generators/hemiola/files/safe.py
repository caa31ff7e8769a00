"""Opening and writing files so that errors are clear and nothing is lost."""

import os
import re
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from hemiola.errors import HemiolaError

PathLike = str | os.PathLike[str]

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
    temporary = path.parent / f".{secrets.token_hex(6)}.part"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        temporary.replace(path)
    except OSError as error:
        raise HemiolaError(f"{path} cannot be written: {reason(error)}.") from None
    finally:
        with suppress(OSError):
            temporary.unlink()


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
    """The system's own words for a failure, ready to end a sentence."""
    return str(getattr(error, "strerror", None) or error).rstrip(".").lower()
