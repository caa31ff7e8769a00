"""Text formats (presets, models, recipes), as editors on any platform save them."""

import json
from collections.abc import Mapping
from typing import Any

from hemiola.errors import HemiolaError
from hemiola.files.safe import PathLike, read_bytes, write_bytes
from hemiola.limits import MAX_TEXT_BYTES


def read_text(path: PathLike) -> str:
    """Read UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and with any line ends."""
    data = read_bytes(path, limit=MAX_TEXT_BYTES)
    try:
        text = data.decode(json.detect_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise HemiolaError(f"{path} is not Unicode text at line {line}; save it as UTF-8.") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_json(path: PathLike, *, kind: str, version: int) -> dict[str, Any]:
    """Read a document whose `format` is `kind` and whose `version` is at most the one given."""
    try:
        document = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise HemiolaError(f"{path} is not valid JSON at line {error.lineno}: {error.msg}.") from None
    except (RecursionError, ValueError):
        raise HemiolaError(f"{path} is not a {kind} file.") from None
    if not isinstance(document, dict) or document.get("format") != kind:
        raise HemiolaError(f"{path} is not a {kind} file.")
    check_version(path, document.get("version"), newest=version)
    return document


def check_version(path: PathLike, found: object, *, newest: int) -> None:
    if not isinstance(found, int) or isinstance(found, bool) or found < 1:
        raise HemiolaError(f"{path} needs a version, a whole number such as {newest}.")
    if found > newest:
        raise HemiolaError(f"{path} was made by a newer Hemiola (version {found}), so update Hemiola.")


def write_json(path: PathLike, body: Mapping[str, Any], *, kind: str, version: int) -> None:
    document = {"format": kind, "version": version, **body}
    write_bytes(path, (json.dumps(document, indent=1, allow_nan=False) + "\n").encode())
