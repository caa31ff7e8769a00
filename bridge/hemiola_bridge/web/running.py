"""Running a service for the page: ids become a Request, and the Reply becomes ids."""

import asyncio
import json
import re
import shutil
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from aiohttp import web

from hemiola.adaptive.options import SHIPPED_PRESETS
from hemiola.errors import HemiolaError
from hemiola.options import Options, Spec
from hemiola.progress import Progress
from hemiola_bridge import home, limits
from hemiola_bridge.exchange import AudioSource, Request, Service
from hemiola_bridge.handlers.studio import ATLAS_SUFFIX
from hemiola_bridge.services import find
from hemiola_bridge.web.guards import sentence
from hemiola_bridge.web.shelf import Shelf
from hemiola_bridge.web.studio import STUDIO, Studio, json_body, member

_RENDER_STAMP = re.compile(r" \d{4}-\d\d-\d\d \d{6} [0-9a-f]{6}(?=\.)")


async def declarations(request: web.Request) -> web.Response:
    def described(service: Service[Any]) -> dict[str, Any]:
        specs = service.options.specs().values()
        options = [
            asdict(spec) | {"kind": spec.kind.__name__, "choices": _choices(service.name, spec)}
            for spec in specs
        ]
        return {"help": service.help, "paths": service.paths, "options": options}

    return web.json_response({name: described(each) for name, each in request.app[STUDIO].services.items()})


def _choices(service: str, spec: Spec) -> Sequence[str]:
    """Adapt's preset is declared as text, since users add their own. The page still offers a menu."""
    if (service, spec.name) != ("adapt", "preset"):
        return spec.choices
    own = sorted(path.stem for path in (home.data_folder() / "presets").glob("*.toml"))
    return list(dict.fromkeys([*SHIPPED_PRESETS, *own]))


async def run(request: web.Request) -> web.StreamResponse:
    """Answers in lines of JSON: any number with `progress`, then one with `result` or `error`."""
    studio = request.app[STUDIO]
    service = find(studio.services, request.match_info["service"])
    body = await json_body(request)
    lines: asyncio.Queue[dict[str, Any]] = asyncio.Queue()

    async def work() -> None:
        try:
            result = await _result(
                studio,
                service,
                body,
                lambda share, stage: lines.put_nowait({"progress": share, "stage": stage}),
            )
            lines.put_nowait({"result": result})
        except Exception as error:
            lines.put_nowait({"error": sentence(error)})

    response = web.StreamResponse(headers={"Content-Type": "application/x-ndjson"})
    await response.prepare(request)
    job = asyncio.create_task(work())
    try:
        while True:
            line = await lines.get()
            await response.write(json.dumps(line).encode() + b"\n")
            if "progress" not in line:
                return response
    except ConnectionError:
        return response
    finally:
        job.cancel()


async def audition(request: web.Request) -> web.Response:
    studio = request.app[STUDIO]
    atlas = studio.shelf.get(request.match_info["atlas"], "atlas")
    asked = Request(Options(), paths={"atlas": atlas}, detail={"unit": int(request.match_info["number"])})
    reply = await studio.pool.run(studio.services["studio_audition"], asked)
    return web.Response(body=reply.detail["wav"], content_type="audio/wav")


async def _result(
    studio: Studio, service: Service[Any], body: dict[str, Any], progress: Progress
) -> dict[str, Any]:
    shelf, scratch = studio.shelf, studio.shelf.new_folder()
    try:
        reply = await studio.pool.run(service, _request(studio, service, body, scratch), progress)
        files = [await _shelved(shelf, path) for path in reply.files]
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
    clips = [{"id": shelf.put_clip(clip), "name": clip.name} for clip in reply.clips]
    # Audio in a detail is for `audition` alone.
    detail = {name: value for name, value in reply.detail.items() if not isinstance(value, bytes)}
    return {
        "summary": reply.summary,
        "clips": clips,
        "files": files,
        "facts": dict(reply.facts),
        "detail": detail,
    }


def _request(studio: Studio, service: Service[Any], body: dict[str, Any], scratch: Path) -> Request[Any]:
    shelf, clips, tempo = studio.shelf, member(body, "clips", list), body.get("tempo")
    if len(clips) > 2 * limits.MAX_CLIPS + 1:  # a source, its results and as many favourites
        raise HemiolaError(f"The studio compares at most {2 * limits.MAX_CLIPS} clips, so keep fewer.")
    if tempo is not None and not (isinstance(tempo, int | float) and 10 <= tempo <= 999):
        raise HemiolaError("The tempo must be a number between 10 and 999.")
    paths = {"scratch": scratch} if service.page_only else {}
    for name, key in member(body, "paths", dict).items():
        if name not in service.paths:
            raise HemiolaError(f"The {service.name} service takes no path called {name[:60]!r}.")
        if name == "corpus":
            paths[name] = studio.libraries.find(key)
        else:
            paths[name] = shelf.get(key, "atlas") if name == "atlas" else _source(shelf, key).path
    return Request(
        service.options.parse(member(body, "options", dict)),
        tuple(shelf.get(key, "clip") for key in clips),
        _source(shelf, body["audio"]) if body.get("audio") else None,
        paths,
        tempo,
        member(body, "detail", dict),
    )


def _source(shelf: Shelf, key: object) -> AudioSource:
    held: AudioSource | Path = shelf.get(key, "upload", "result", "source")
    return AudioSource(held) if isinstance(held, Path) else held


async def _shelved(shelf: Shelf, made: Path) -> dict[str, str]:
    """Whatever the page makes is a draft, and leaves the permanent folder until it is sent to Live."""
    path = shelf.new_folder() / _RENDER_STAMP.sub("", made.name)
    await asyncio.to_thread(shutil.move, made, path)
    return {
        "id": shelf.put_file("atlas" if path.suffix == ATLAS_SUFFIX else "result", path),
        "name": path.name,
    }
