"""The daemon's log: a file of bounded size, which its workers write to as well."""

import logging
from contextlib import suppress
from pathlib import Path

MAX_BYTES = 2**20  # in the file, and as much again in the one before it
_MAX_ENTRY_BYTES = 2**15


class _BoundedFile(logging.Handler):
    """Opens the file for each entry. The standard handlers hold it, and then Windows cannot rename it."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.path = path
        self.setFormatter(logging.Formatter("%(asctime)s [%(process)d] %(message)s"))

    def emit(self, record: logging.LogRecord) -> None:
        entry = self.format(record).encode(errors="backslashreplace")
        if len(entry) > _MAX_ENTRY_BYTES:  # a traceback's cause is at its end
            entry = entry[: _MAX_ENTRY_BYTES // 2] + b" ... " + entry[-_MAX_ENTRY_BYTES // 2 :]
        with suppress(OSError):  # a full disk must not stop the music
            self.path.parent.mkdir(parents=True, exist_ok=True)
            if self.path.exists() and self.path.stat().st_size + len(entry) >= MAX_BYTES:
                try:
                    self.path.replace(self.path.with_suffix(".old.log"))
                except PermissionError:  # someone is reading one of the two
                    self.path.write_bytes(b"")
            with self.path.open("ab") as file:
                file.write(entry + b"\n")


def keep_in(path: Path) -> logging.Handler:
    """From now on, also write all that this process logs or warns of to `path`."""
    logging.captureWarnings(True)
    logging.getLogger().addHandler(handler := _BoundedFile(path))
    return handler


def kept_in() -> Path | None:
    """The file that this process logs to, if any."""
    return next((each.path for each in logging.getLogger().handlers if isinstance(each, _BoundedFile)), None)
