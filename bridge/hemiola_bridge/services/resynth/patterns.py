"""Named patterns: a loop with its folder, options, pins and bans, and its target as a WAV beside it."""

import logging
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import hemiola
from hemiola.errors import HemiolaError
from hemiola.files.safe import legal_name
from hemiola.files.text import read_json, write_json
from hemiola.options import Options, option
from hemiola.progress import Progress
from hemiola.resynthesis import ResynthOptions
from hemiola_bridge.core import home
from hemiola_bridge.core.service import Reply, Request, counted, page_service
from hemiola_bridge.services.resynth.corpus import load_corpus
from hemiola_bridge.services.resynth.loops import recipe_of, with_voices
from hemiola_bridge.services.resynth.map import SNAPSHOT, map_reply, mapped_corpus, well_formed

_KIND, _VERSION = "hemiola-pattern", 1
_MAX_PATTERNS = 500


@dataclass(frozen=True, kw_only=True)
class NameOptions(Options):
    name: str = option("", "the pattern's name")


@dataclass(frozen=True, kw_only=True)
class SaveOptions(ResynthOptions, NameOptions):
    overwrite: bool = option(False, "replace a pattern of that name")


def _folder() -> Path:
    return home.data_folder() / "patterns"


def _path(options: NameOptions) -> Path:
    if not options.name.strip():
        raise HemiolaError("The pattern needs a name.")
    return _folder() / f"{legal_name(options.name.strip().casefold())}.json"


def _saved() -> dict[Path, str]:
    """The patterns' names, by file. A damaged file does not hide the rest."""
    names = {}
    for path in _folder().glob("*.json"):
        try:
            name = str(read_json(path, kind=_KIND, version=_VERSION).get("name", "")).strip()
        except HemiolaError as error:
            logging.getLogger(__name__).warning("A pattern is left out. %s", error)
        else:
            names[path] = name if name and _path(NameOptions(name=name)) == path else path.stem
    return names


def _listing(summary: str, names: dict[Path, str]) -> Reply:
    return Reply(summary, detail={"names": [names[path] for path in sorted(names)]})


def _list(request: Request[Any], progress: Progress) -> Reply:
    """The names of the saved patterns."""
    names = _saved()
    return _listing(f"{len(names)} patterns", names)


def _save(request: Request[SaveOptions], progress: Progress) -> Reply:
    """Save the detail's `loop` and `bans`. Sounds go by file, digest and start, which outlast the map."""
    options, corpus, path = request.options, mapped_corpus(request), _path(request.options)
    name = options.name.strip()
    if path.exists() and not options.overwrite:
        raise HemiolaError(f"There is already a pattern called {name!r}, so choose another name.")
    if not path.exists() and len(list(_folder().glob("*.json"))) >= _MAX_PATTERNS:
        raise HemiolaError(f"There are already {_MAX_PATTERNS} patterns, so delete one first.")
    recipe_of(request.detail.get("loop"), corpus, options)  # what would not play is not saved

    def by_file(number: int | None) -> dict[str, Any] | None:
        if number is None:
            return None
        unit = corpus.unit(int(number))
        file = corpus.file_numbers[int(number)]
        return {"file": corpus.files[file], "start": unit.start_seconds, "digest": corpus.digests[file].hex()}

    with well_formed("The loop"):
        loop = with_voices(request.detail["loop"], lambda voice: voice | {"unit": by_file(voice["unit"])})
        bans = [by_file(number) for number in request.detail.get("bans", ())]
    specs = ResynthOptions.specs().items()
    changed = {key: value for key, spec in specs if (value := getattr(options, key)) != spec.default}
    body = {"name": name, "library": str(corpus.folder), "options": changed, "loop": loop, "bans": bans}
    outputs, target = request.outputs, path.with_suffix(".wav")
    write_json(outputs.stage(path), body | {"target": bool(request.audio)}, kind=_KIND, version=_VERSION)
    if request.audio:
        hemiola.write_audio(outputs.stage(target), request.sound(), floating=True)
    else:
        outputs.remove(target)
    return _listing(f"Saved {name}", _saved() | {path: name})


def _recall(request: Request[NameOptions], progress: Progress) -> Reply:
    """The pattern's map, with its loop. A step whose sample has gone is left silent."""
    from hemiola.resynthesis.browsing import locator

    path = _path(request.options)
    saved = read_json(path, kind=_KIND, version=_VERSION)
    with well_formed(str(path)):
        folder, options = path.parent / saved["library"], ResynthOptions.parse(saved.get("options", {}))
        if not folder.is_dir():
            folder = _moved_library(saved["loop"]["steps"]) or folder
    corpus = load_corpus(folder, options, progress)
    by_digest = dict(zip((digest.hex() for digest in corpus.digests), corpus.files, strict=True))
    reply, locate = map_reply(request, corpus), locator(corpus)

    def number(sound: dict[str, Any] | None) -> int | None:
        if not sound:
            return None
        files = (sound["file"], by_digest.get(sound.get("digest", ""), ""))
        found = (locate(corpus.folder / file, float(sound["start"])) for file in files)
        return next((unit for unit in found if unit is not None), None)

    with well_formed(str(path)):
        loop = with_voices(saved["loop"], lambda voice: voice | {"unit": number(voice["unit"])})
        bans = [unit for unit in map(number, saved.get("bans", ())) if unit is not None]
        lost = sum(
            step["unit"] is not None and number(step["unit"]) is None for step in saved["loop"]["steps"]
        )
    for step in loop["steps"]:
        step["layer"] = step["layer"] if step["layer"] and step["layer"]["unit"] is not None else None
    files, target = reply.files, path.with_suffix(".wav")
    if saved.get("target") and target.exists():
        files += (request.outputs.write_sound(".wav", request.options.name, hemiola.read_audio(target)),)
    recalled = {"loop": loop, "bans": bans, "options": asdict(options), "library": str(folder)}
    summary = f"Recalled {request.options.name}"
    if lost:
        summary += f"; {counted(lost, 'step')} {'is' if lost == 1 else 'are'} silent, since a sample has gone"
    return Reply(summary, files=files, detail={**reply.detail, **recalled})


def _moved_library(steps: list[dict[str, Any]]) -> Path | None:
    """The folder in which an index has since seen one of these steps' files, under the same name."""
    from hemiola.resynthesis.store import remembered_paths

    for sound in filter(None, (step["unit"] for step in steps)):
        parts = Path(sound["file"]).parts
        for path in remembered_paths(home.cache_folder(), bytes.fromhex(sound.get("digest", ""))):
            if path.parts[-len(parts) :] == parts and path.is_file():
                return path.parents[len(parts) - 1]
    return None


def _delete(request: Request[NameOptions], progress: Progress) -> Reply:
    """Delete a pattern and its copy of the target."""
    path, names = _path(request.options), _saved()
    for suffix in (".json", ".wav"):
        request.outputs.remove(path.with_suffix(suffix))
    names.pop(path, None)
    return _listing(f"Deleted {request.options.name}", names)


SERVICES = (
    page_service("patterns", Options, _list),
    page_service("save", SaveOptions, _save, paths=SNAPSHOT),
    page_service("recall", NameOptions, _recall),
    page_service("delete", NameOptions, _delete),
)
