"""Files in and out: uploads, the demo samples, folders of samples, and downloads."""

import asyncio
import shutil
from pathlib import Path
from urllib.parse import quote

from aiohttp import web

from hemiola.clip import Clip
from hemiola.errors import HemiolaError
from hemiola.files.safe import legal_name, replacing
from hemiola_bridge.core import home, limits
from hemiola_bridge.core.inputs import AudioSource, local_path
from hemiola_bridge.transports.web.libraries import legal_file_name
from hemiola_bridge.transports.web.state import STUDIO, json_body, member

_BLOCK_BYTES = 2**20


async def upload(request: web.Request) -> web.Response:
    """The body is the file, and `name` in the query is what the user calls it."""
    store, name = request.app[STUDIO].store, request.query.get("name", "")
    _stated_size(request)
    path = store.new_folder() / legal_file_name(name)
    try:
        await _receive(request, path)
    except BaseException:
        shutil.rmtree(path.parent, ignore_errors=True)
        raise
    return web.json_response({"id": store.put_file("upload", path), "name": name})


async def sample(request: web.Request) -> web.Response:
    studio = request.app[STUDIO]
    service = studio.services.get(request.match_info["service"])
    if not service or not service.sample:
        raise HemiolaError("That service has no sample.")
    path = home.samples_folder() / service.sample
    return web.json_response({"id": studio.store.put_source(AudioSource(path)), "name": path.name})


async def download(request: web.Request) -> web.StreamResponse:
    """A clip goes out as a MIDI file."""
    held: Clip | Path = request.app[STUDIO].store.get(request.match_info["id"], "result", "clip")
    name = held.name if isinstance(held, Path) else f"{legal_name(held.name)}.mid"
    headers = {
        "Content-Type": "application/octet-stream",
        "Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='')}",
    }
    if isinstance(held, Path):
        return web.FileResponse(held, headers=headers)
    return web.Response(body=await asyncio.to_thread(_midi_file, held), headers=headers)


async def list_libraries(request: web.Request) -> web.Response:
    libraries = request.app[STUDIO].libraries
    return web.json_response([libraries.describe(folder) for folder in libraries.folders()])


async def add_library(request: web.Request) -> web.Response:
    """A `path` is used in place. A `name` starts an empty folder for dropped files."""
    libraries, body = request.app[STUDIO].libraries, await json_body(request)
    if "path" in body:
        # Explorer's "Copy as path" adds the quotes.
        typed = member(body, "path", str).strip().strip("\"'")
        typed = str(Path.home()) + typed[1:] if typed[:2] in ("~", "~/", "~\\") else typed
        folder = await asyncio.to_thread(libraries.use_in_place, local_path(typed))
    else:
        folder = libraries.new_copy(member(body, "name", str))
    return web.json_response(libraries.describe(folder))


async def upload_to_library(request: web.Request) -> web.Response:
    place = (request.match_info["id"], request.query.get("name", ""), _stated_size(request))
    await _receive(request, await asyncio.to_thread(request.app[STUDIO].libraries.place_for, *place))
    return web.json_response({})


async def remove_library(request: web.Request) -> web.Response:
    await asyncio.to_thread(request.app[STUDIO].libraries.remove, request.match_info["id"])
    return await list_libraries(request)


def _stated_size(request: web.Request) -> int:
    """No more than this can arrive, so an upload that is too large is refused before any of it is read."""
    if request.content_length is None or "Content-Encoding" in request.headers:
        raise HemiolaError("An upload must state its length, and must not be compressed.")
    if request.content_length > limits.MAX_UPLOAD_BYTES:
        name = request.query.get("name", "The file")[:200]
        raise HemiolaError(
            f"{name} is over the limit of {limits.MAX_UPLOAD_BYTES // 2**20} MB for an upload."
        )
    return request.content_length


async def _receive(request: web.Request, path: Path) -> None:
    with replacing(path) as temporary, temporary.open("wb") as file:
        async for block in request.content.iter_chunked(_BLOCK_BYTES):
            await asyncio.to_thread(file.write, block)


def _midi_file(clip: Clip) -> bytes:
    from hemiola.files.midi import midi_bytes

    return midi_bytes(clip)
