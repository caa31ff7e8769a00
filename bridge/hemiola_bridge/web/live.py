"""The page's side of the desk: taking what a device sent, and sending a result back."""

import asyncio
import shutil
from dataclasses import asdict
from pathlib import Path
from typing import Any

from aiohttp import web

from hemiola.errors import HemiolaError
from hemiola.files.safe import replacing
from hemiola_bridge import home, limits
from hemiola_bridge.exchange import AudioSource, Reply
from hemiola_bridge.web.studio import STUDIO, json_body, member

_LARGEST_FACT = 1e30  # OSC's numbers have 32 bits


async def visits(request: web.Request) -> web.Response:
    return web.json_response({name: visit.serial for name, visit in request.app[STUDIO].desk.latest.items()})


async def take(request: web.Request) -> web.Response:
    studio = request.app[STUDIO]
    if (visit := studio.desk.latest.get(request.match_info["service"])) is None:
        raise HemiolaError("No device has sent a clip yet, so press Studio on the device in Live first.")
    sent, shelf, paths = visit.request, studio.shelf, dict(visit.request.paths)
    corpus = paths.pop("corpus", None)
    if corpus and corpus.is_dir():
        library = studio.libraries.describe(studio.libraries.use_in_place(corpus))
    else:
        library = None

    def held(source: AudioSource) -> dict[str, str]:
        return {"id": shelf.put_source(source), "name": source.path.name}

    return web.json_response(
        {
            "clips": [{"id": shelf.put_clip(clip), "name": clip.name} for clip in sent.clips],
            "audio": sent.audio and held(sent.audio),
            "library": library,
            "paths": {name: held(AudioSource(path)) for name, path in paths.items()},
            "options": asdict(sent.options),
            "tempo": sent.tempo_bpm,
        }
    )


async def send(request: web.Request) -> web.Response:
    """Live goes on pointing at the files, so it is given copies in the permanent folder."""
    studio, body = request.app[STUDIO], await json_body(request)
    clips = tuple(studio.shelf.get(key, "clip") for key in member(body, "clips", list))
    drafts: list[Path] = [studio.shelf.get(key, "result") for key in member(body, "files", list)]
    if len(clips) + len(drafts) > limits.MAX_CLIPS:
        raise HemiolaError(f"Live takes at most {limits.MAX_CLIPS} results at once, so choose fewer.")
    renders = tuple(home.new_render(draft.stem, draft.suffix) for draft in drafts)
    reply = Reply("From the studio.", clips, renders, _facts(member(body, "facts", dict)))
    try:
        for draft, render in zip(drafts, renders, strict=True):
            await asyncio.to_thread(_copy, draft, render)
        await studio.desk.send_to_live(request.match_info["service"], reply)
    except HemiolaError:
        for render in renders:
            render.unlink(missing_ok=True)
        raise
    return web.json_response({})


def _copy(draft: Path, render: Path) -> None:
    with replacing(render) as temporary:
        shutil.copyfile(draft, temporary)


def _facts(given: dict[str, Any]) -> dict[str, tuple[float, ...]]:
    for name, values in given.items():
        numbers = isinstance(values, list) and all(isinstance(value, int | float) for value in values)
        if not name.isidentifier() or len(name) > 60 or not numbers:
            raise HemiolaError("A fact is a short name with a list of numbers.")
        if not all(abs(value) < _LARGEST_FACT for value in values):
            raise HemiolaError(f"The fact {name} holds a number that Live cannot take.")
    return {name: tuple(map(float, values)) for name, values in given.items()}
