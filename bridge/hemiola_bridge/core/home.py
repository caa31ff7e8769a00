"""Where caches, settings, renders and bundled material live."""

import os
import secrets
import shutil
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).parents[1]
_ABANDONED_SECONDS = 2 * 86_400


def cache_folder() -> Path:
    """What can be made again, such as sample indexes."""
    return _under_home("cache") or platformdirs.user_cache_path("Hemiola", appauthor=False)


def data_folder() -> Path:
    """What the user has saved: patterns, models and presets."""
    return _under_home("data") or platformdirs.user_data_path("Hemiola", appauthor=False)


def renders_folder() -> Path:
    """Permanent, because Live keeps pointing at these files."""
    return _under_home("renders") or platformdirs.user_music_path() / "Hemiola"


def log_file() -> Path:
    return (_under_home("logs") or platformdirs.user_log_path("Hemiola", appauthor=False)) / "daemon.log"


def roaming_folder() -> Path:
    """Where Windows keeps the Start menu, and Live its settings."""
    return Path(os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming")


def variables() -> dict[str, str]:
    """What a daemon that starts elsewhere needs in its environment to use these same folders."""
    return {"HEMIOLA_HOME": str(root)} if (root := _under_home("")) else {}


def render_stamp() -> str:
    """The end of a name that no earlier render has used."""
    return f"{time.strftime('%Y-%m-%d-%H%M%S')}-{secrets.token_hex(3)}"


def render_name(*parts: str) -> str:
    """These words without spaces, which Live is reported to refuse in a path."""
    return "-".join(" ".join(parts).split())


def remove_abandoned(folders: Iterable[Path]) -> None:
    """Delete those of these temporary folders that a killed daemon left days ago."""
    with suppress(OSError):
        for folder in folders:
            if time.time() - folder.stat().st_mtime > _ABANDONED_SECONDS:
                shutil.rmtree(folder, ignore_errors=True)


def samples_folder() -> Path:
    return _bundled("samples", checkout="samples")


def devices_folder() -> Path:
    return _bundled("devices", checkout="m4l/devices")


def _under_home(name: str) -> Path | None:
    home = os.environ.get("HEMIOLA_HOME")
    return Path(home).expanduser().absolute() / name if home else None


def _bundled(name: str, *, checkout: str) -> Path:
    in_wheel = _PACKAGE / "data" / name
    return in_wheel if in_wheel.is_dir() else _PACKAGE.parents[1] / checkout
