"""Taking what a device sent, and sending a result back."""

import asyncio
import shutil
from dataclasses import asdict
from pathlib import Path
from typing import Any

from aiohttp import web

from hemiola.errors import HemiolaError
from hemiola.files.safe import replacing
from hemiola_bridge.core import home, limits
from hemiola_bridge.core.inputs import AudioSource
from hemiola_bridge.core.outputs import Outputs
from hemiola_bridge.core.service import Reply
from hemiola_bridge.transports.web.state import STUDIO, json_body, member

_LARGEST_FACT = 1e30  # OSC's numbers have 32 bits


async def serials(request: web.Request) -> web.Response:
    latest = request.app[STUDIO].handoff.latest
    return web.json_response({name: sent.serial for name, sent in latest.items()})


async def take(request: web.Request) -> web.Response:
    studio, name = request.app[STUDIO], request.match_info["service"]
    sent, store, libraries = studio.handoff.last_for(name).request, studio.store, studio.libraries
    kinds = studio.services[name].paths
    paths = {key: path for key, path in sent.paths.items() if kinds[key] == "file"}
    folders = [path for key, path in sent.paths.items() if kinds[key] == "folder" and path.is_dir()]

    def held(source: AudioSource) -> dict[str, str]:
        return {"id": store.put_source(source), "name": source.path.name}

    return web.json_response(
        {
            "clips": [{"id": store.put_clip(clip), "name": clip.name} for clip in sent.clips],
            "audio": sent.audio and held(sent.audio),
            "library": libraries.describe(libraries.use_in_place(folders[0])) if folders else None,
            "paths": {name: held(AudioSource(path)) for name, path in paths.items()},
            "options": asdict(sent.options),
            "tempo": sent.tempo_bpm,
        }
    )


async def send(request: web.Request) -> web.Response:
    """Live goes on pointing at the files, so it is given copies in the permanent folder."""
    studio, body = request.app[STUDIO], await json_body(request)
    clips = tuple(studio.store.get(key, "clip") for key in member(body, "clips", list))
    results: list[Path] = [studio.store.get(key, "result") for key in member(body, "files", list)]
    if len(clips) + len(results) > limits.MAX_CLIPS:
        raise HemiolaError(f"Live takes at most {limits.MAX_CLIPS} results at once, so choose fewer.")
    renders = tuple(
        home.renders_folder() / (home.render_name(each.stem, home.render_stamp()) + each.suffix)
        for each in results
    )
    reply = Reply("From the studio.", clips, renders, _facts(member(body, "facts", dict)))
    with Outputs() as outputs:
        for result, render in zip(results, renders, strict=True):
            await asyncio.to_thread(_copy, result, outputs.stage(render))
    try:
        await studio.handoff.send_to_live(request.match_info["service"], reply)
    except HemiolaError:
        for render in renders:
            render.unlink(missing_ok=True)
        raise
    return web.json_response({})


def _copy(source: Path, copy: Path) -> None:
    with replacing(copy) as temporary:
        shutil.copyfile(source, temporary)


def _facts(given: dict[str, Any]) -> dict[str, tuple[float, ...]]:
    for name, values in given.items():
        numbers = isinstance(values, list) and all(isinstance(value, int | float) for value in values)
        if not name.isidentifier() or len(name) > 60 or not numbers:
            raise HemiolaError("A fact is a short name with a list of numbers.")
        if not all(abs(value) < _LARGEST_FACT for value in values):
            raise HemiolaError(f"The fact {name} holds a number that Live cannot take.")
    return {name: tuple(map(float, values)) for name, values in given.items()}
