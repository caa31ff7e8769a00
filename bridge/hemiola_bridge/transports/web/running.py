"""Running a service for the page: ids become a Request, and the Reply becomes ids."""

import asyncio
import json
import shutil
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from aiohttp import web

from hemiola.errors import HemiolaError
from hemiola.files.safe import rename
from hemiola.options import Spec
from hemiola.progress import Progress
from hemiola_bridge.core import limits
from hemiola_bridge.core.inputs import AudioSource
from hemiola_bridge.core.outputs import Outputs
from hemiola_bridge.core.service import SNAPSHOT_SUFFIX, Request, Service, find
from hemiola_bridge.transports.web.guards import sentence
from hemiola_bridge.transports.web.state import STUDIO, Studio, json_body, member
from hemiola_bridge.transports.web.store import ItemStore


async def declarations(request: web.Request) -> web.Response:
    def option(service: Service[Any], spec: Spec) -> dict[str, Any]:
        choices = service.menus[spec.name]() if spec.name in service.menus else spec.choices
        return asdict(spec) | {"kind": spec.kind.__name__, "choices": choices}

    def described(service: Service[Any]) -> dict[str, Any]:
        options = [option(service, spec) for spec in service.options.specs().values()]
        return {"help": service.help, "paths": list(service.paths), "options": options}

    return web.json_response({name: described(each) for name, each in request.app[STUDIO].services.items()})


async def run(request: web.Request) -> web.StreamResponse:
    """Answers in lines of JSON: any number with `progress`, then one with `result` or `error`."""
    studio = request.app[STUDIO]
    service = find(studio.services, request.match_info["service"])
    body = await json_body(request)
    lines: asyncio.Queue[dict[str, Any]] = asyncio.Queue()

    def progress(share: float, stage: str) -> None:
        lines.put_nowait({"progress": share, "stage": stage})

    async def work() -> None:
        try:
            lines.put_nowait({"result": await _result(studio, service, body, progress)})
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


async def sound(service: Service[Any], request: web.Request) -> web.Response:
    """Answers a service's own route."""
    studio, options = request.app[STUDIO], dict(request.match_info)
    paths = {name: options.pop(name) for name in service.paths}
    reply = await studio.pool.run(service, _request(studio, service, {"paths": paths, "options": options}))
    return web.Response(body=reply.detail["wav"], content_type="audio/wav")


async def _result(
    studio: Studio, service: Service[Any], body: dict[str, Any], progress: Progress
) -> dict[str, Any]:
    """The page's results are temporary until they are sent to Live."""
    request, store, folder = _request(studio, service, body), studio.store, studio.store.new_folder()
    try:
        with Outputs(folder) as outputs:
            reply = await studio.pool.run(service, replace(request, outputs=outputs), progress)
        files = [_stored(store, path) for path in reply.files]
    finally:
        shutil.rmtree(folder, ignore_errors=True)
    return {
        "summary": reply.summary,
        "clips": [{"id": store.put_clip(clip), "name": clip.name} for clip in reply.clips],
        "files": files,
        "facts": dict(reply.facts),
        "detail": {name: value for name, value in reply.detail.items() if not isinstance(value, bytes)},
    }


def _request(studio: Studio, service: Service[Any], body: dict[str, Any]) -> Request[Any]:
    store, clips = studio.store, member(body, "clips", list)
    if len(clips) > 2 * limits.MAX_CLIPS + 1:  # a source, its results and as many favourites
        raise HemiolaError(f"The studio compares at most {2 * limits.MAX_CLIPS} clips, so keep fewer.")

    def path(name: str, key: object) -> Any:
        if (kind := service.path_kind(name)) == "folder":
            return studio.libraries.find(key)
        return _source(store, key).path if kind == "file" else store.get(key, kind)

    return Request(
        service.options.parse(member(body, "options", dict)),
        tuple(store.get(key, "clip") for key in clips),
        _source(store, body["audio"]) if body.get("audio") else None,
        {name: path(name, key) for name, key in member(body, "paths", dict).items()},
        body.get("tempo"),
        member(body, "detail", dict),
    )


def _source(store: ItemStore, key: object) -> AudioSource:
    held: AudioSource | Path = store.get(key, "upload", "result", "source")
    return AudioSource(held) if isinstance(held, Path) else held


def _stored(store: ItemStore, made: Path) -> dict[str, str]:
    path = rename(made, store.new_folder() / made.name)
    key = store.put_file("snapshot" if path.suffix == SNAPSHOT_SUFFIX else "result", path)
    return {"id": key, "name": path.name}
