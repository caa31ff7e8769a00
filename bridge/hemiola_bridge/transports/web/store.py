"""What the page is working on, by opaque id. The page never names a file by its path."""

import re
import secrets
import shutil
from collections import OrderedDict
from pathlib import Path
from typing import Any, Literal, NamedTuple

from hemiola.clip import Clip
from hemiola.errors import HemiolaError
from hemiola_bridge.core import home
from hemiola_bridge.core.inputs import AudioSource

# An upload, result or snapshot is a Path. Only results are ever served.
Kind = Literal["upload", "result", "snapshot", "clip", "source"]

MAX_ITEMS = 4096
MAX_DISK_BYTES = 2 * 2**30
MAX_EVENTS = 1_000_000  # notes, controls and warp markers in memory: about 200 MB


class _Item(NamedTuple):
    kind: Kind
    value: Any
    disk_bytes: int = 0
    events: int = 0


def _root() -> Path:
    return home.cache_folder() / "studio"


def without_scratch_paths(sentence: str) -> str:
    """The user knows an upload by its name alone."""
    return re.sub(re.escape(str(_root())) + r"([/\\][0-9a-f]{16}){2}[/\\]", "", sentence)


class ItemStore:
    """Files live in a scratch folder that goes with the daemon. The least recently used item is evicted."""

    def __init__(self) -> None:
        self._items: OrderedDict[str, _Item] = OrderedDict()
        self._folder = _root() / secrets.token_hex(8)
        home.remove_abandoned(_root().glob("*"))

    def close(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)

    def new_folder(self) -> Path:
        folder = self._folder / secrets.token_hex(8)
        folder.mkdir(parents=True)
        return folder

    def put_file(self, kind: Kind, path: Path) -> str:
        """Take charge of a file that lies alone in a `new_folder`."""
        return self._put(_Item(kind, path, disk_bytes=path.stat().st_size))

    def put_clip(self, clip: Clip) -> str:
        return self._put(_Item("clip", clip, events=len(clip.notes) + len(clip.controls)))

    def put_source(self, source: AudioSource) -> str:
        """A file that is not ours, which is read in place."""
        return self._put(_Item("source", source, events=len(source.warp)))

    def get(self, key: object, *kinds: Kind) -> Any:
        if not isinstance(key, str) or key not in self._items or self._items[key].kind not in kinds:
            raise HemiolaError("The studio no longer holds that file, so load it again.")
        self._items.move_to_end(key)
        return self._items[key].value

    def _put(self, item: _Item) -> str:
        key = secrets.token_hex(12)
        self._items[key] = item
        while len(self._items) > 1 and (oldest := self._next_to_evict()):
            if isinstance(path := self._items.pop(oldest).value, Path):
                shutil.rmtree(path.parent, ignore_errors=True)
        return key

    def _next_to_evict(self) -> str | None:
        items = self._items
        if sum(item.disk_bytes for item in items.values()) > MAX_DISK_BYTES:
            return next(key for key, item in items.items() if item.disk_bytes)
        if sum(item.events for item in items.values()) > MAX_EVENTS:
            return next(key for key, item in items.items() if item.events)
        return next(iter(items)) if len(items) > MAX_ITEMS else None
