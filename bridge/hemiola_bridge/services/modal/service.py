"""Fitting and playing modal models, and the examples that the control map learns from."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from hemiola import modal
from hemiola.files.safe import write_bytes
from hemiola.modal import ControlOptions, ExampleOptions, FitOptions, PlayOptions
from hemiola.modal.options import EXAMPLE_MODES
from hemiola.options import Options, option
from hemiola.progress import Progress
from hemiola_bridge.core import home
from hemiola_bridge.core.outputs import Outputs
from hemiola_bridge.core.service import Facts, Reply, Request, Service, counted

if TYPE_CHECKING:
    from hemiola.arrays import Floats

_COLUMNS = ("frequencies", "dampings", "gains")
GRID_SIDE = 11  # points along each side of the pad


@dataclass(frozen=True, kw_only=True)
class ModalOptions(PlayOptions, ControlOptions):
    frequencies: tuple[float, ...] = option((), "a model given outright, as `modes` answers", unit="Hz")
    dampings: tuple[float, ...] = option((), "its decay rates", unit="per second")
    gains: tuple[float, ...] = option((), "its amplitudes")


@dataclass(frozen=True, kw_only=True)
class RemoveOptions(Options):
    name: str = option("", "the example to remove")


def _folder() -> Path:
    return home.data_folder() / "modal"


def user_gallery() -> "modal.Gallery":
    return modal.Gallery(_folder())


@contextmanager
def _staged_gallery(outputs: Outputs) -> Iterator["modal.Gallery"]:
    """A copy of the user's gallery. What it gains or loses is published with the outputs."""
    with TemporaryDirectory() as copy:
        before = {Path(shutil.copy(path, copy)) for path in _folder().glob("*.json") if path.is_file()}
        yield modal.Gallery(copy)
        for path in before ^ set(Path(copy).glob("*.json")):
            if path in before:
                outputs.remove(_folder() / path.name)
            else:
                write_bytes(outputs.stage(_folder() / path.name), path.read_bytes())


def _modes(request: Request[ControlOptions], progress: Progress) -> Reply:
    return _describe(_chosen(request))


def grid(gallery: "modal.Gallery") -> "Floats":
    """Frequencies, dampings and gains across the pad, shaped (y, x, 3, modes). Spare modes are silent."""
    import numpy as np

    def modes(x: float, y: float) -> "Floats":
        model = gallery.model(ControlOptions(x=x, y=y))
        spare = (0, EXAMPLE_MODES - len(model))
        pitched = (np.pad(values, spare, "edge") for values in (model.frequencies_hz, model.dampings))
        return np.stack([*pitched, np.pad(model.gains, spare)])

    shares = np.linspace(0, 1, GRID_SIDE).tolist()
    return np.array([[modes(x, y) for x in shares] for y in shares])


def _grid(request: Request[Any], progress: Progress) -> Reply:
    gallery = user_gallery()
    own = sum(bool(example.point) and not example.shipped for example in gallery.examples())
    facts: Facts = {"own": (own,), "grid": tuple(grid(gallery).ravel().tolist())}
    return Reply(f"{GRID_SIDE} by {GRID_SIDE} points", facts=facts)


def _render(request: Request[ModalOptions], progress: Progress) -> Reply:
    options, model = request.options, _chosen(request)
    reply = _describe(model)
    if request.clips:
        clip = request.need_clip()
        sound = modal.play(model, clip, options, progress=progress)
        if clip.tempo_bpm != request.tempo_bpm:
            reply = replace(reply, facts={**reply.facts, "tempo": (clip.tempo_bpm,)})
    elif request.audio:
        sound = modal.resonate(model, request.sound(), options, progress=progress)
    else:
        sound = modal.strike(model, options)
    path = request.outputs.write_sound("modal.wav", model.name, sound)
    return replace(reply, summary=f"{sound.seconds:.1f} s from {reply.summary}", files=(path,))


def _fit(request: Request[FitOptions], progress: Progress) -> Reply:
    model = _fitted(request, request.options, progress)
    path = request.outputs.path("modes.json", model.name)
    modal.write_model(path, model)
    return replace(_describe(model), files=(path,))


def _list(request: Request[Any], progress: Progress) -> Reply:
    return _listing(user_gallery())


def _listing(gallery: "modal.Gallery") -> Reply:
    examples = gallery.examples()
    listed = [
        {"name": e.model.name, "shipped": e.shipped, "drawing": list(e.drawing), "point": list(e.point)}
        | {"model": e.model.to_data()}
        for e in examples
    ]
    # A record each, since many names would not fit one packet.
    facts: Facts = {f"example{n}": (e.model.name, *e.point) for n, e in enumerate(examples, 1)}
    return Reply(f"{len(examples)} examples", facts=facts, detail={"examples": listed})


def _add(request: Request[ExampleOptions], progress: Progress) -> Reply:
    path = request.paths.get("model")
    model = modal.read_model(path) if path else _fitted(request, FitOptions(), progress)
    with _staged_gallery(request.outputs) as gallery:
        example = gallery.add(model, request.options)
        name, listed = example.model.name, _listing(gallery)
    summary = f"Learned {name}, with {len(example.model)} modes"
    return replace(listed, summary=summary, detail={**listed.detail, "name": name})


def _remove(request: Request[RemoveOptions], progress: Progress) -> Reply:
    with _staged_gallery(request.outputs) as gallery:
        gallery.remove(request.options.name)
        return replace(_listing(gallery), summary=f"Removed {request.options.name}")


def _chosen(request: Request[Any]) -> "modal.Model":
    """The model given outright, by file or by the page, or else the one that the controls lead to."""
    lists: Any = [getattr(request.options, name, ()) for name in _COLUMNS]
    if any(lists):
        return replace(modal.Model(*lists), name="morph")
    if "model" in request.paths:
        return modal.read_model(request.paths["model"])
    if "model" in request.detail:
        return modal.Model.from_data(request.detail["model"])
    return user_gallery().model(request.options)


def _fitted(request: Request[Any], options: FitOptions, progress: Progress) -> "modal.Model":
    return modal.fit(request.sound(), options, source=request.need_audio().path, progress=progress)


def _describe(model: "modal.Model") -> Reply:
    hertz = model.frequencies_hz
    columns = zip(_COLUMNS, (hertz, model.dampings, model.gains), strict=True)
    return Reply(
        f"{counted(len(model), 'mode')}, {hertz.min():.0f} to {hertz.max():.0f} Hz",
        facts={name: tuple(values.tolist()) for name, values in columns},
        detail={"model": model.to_data()},
    )


def _train() -> None:
    """Fit both control maps, which are otherwise fitted on first use."""
    for options in (ControlOptions(), ControlOptions(rows=(0,) * 16)):
        user_gallery().model(options)


def _warm() -> None:
    modal.fit(modal.strike(user_gallery().model(ControlOptions(object="table"))))


PLAY = Service(
    "modal",
    "play a struck object: once, from a clip, or by audio",
    ModalOptions,
    _render,
    _warm,
    paths={"model": "file"},
    sample="strike.flac",
)
MODES = Service(
    "modes",
    "give the modes for a picture or a point, without audio",
    ControlOptions,
    _modes,
    _train,
    PLAY.paths,
)
GRID = Service("modal_grid", "give the modes on a grid over the whole pad", Options, _grid)
FIT = Service("modal_fit", "fit a model to a recorded strike", FitOptions, _fit)
EXAMPLES = Service("modal_examples", "list the examples that the control map learns from", Options, _list)
ADD = Service(
    "modal_add", "learn a recording or a model as an example", ExampleOptions, _add, None, PLAY.paths
)
REMOVE = Service("modal_remove", "remove one of your own examples", RemoveOptions, _remove)
SERVICES = (PLAY, MODES, GRID, FIT, EXAMPLES, ADD, REMOVE)
