"""Fitting and playing modal models, and the examples that the control map learns from."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from hemiola import modal
from hemiola.modal import ControlOptions, ExampleOptions, FitOptions, PlayOptions
from hemiola.options import Options, option
from hemiola.progress import Progress
from hemiola_bridge import home
from hemiola_bridge.exchange import Atom, Reply, Request, Service

if TYPE_CHECKING:
    from hemiola.modal import Gallery, Model


@dataclass(frozen=True, kw_only=True)
class ModalOptions(PlayOptions, ControlOptions):
    frequencies: tuple[float, ...] = option((), "a model given outright, as `modes` answers", unit="Hz")
    dampings: tuple[float, ...] = option((), "its decay rates", unit="per second")
    gains: tuple[float, ...] = option((), "its amplitudes")


@dataclass(frozen=True, kw_only=True)
class RemoveOptions(Options):
    name: str = option("", "the example to remove")


def user_gallery() -> "Gallery":
    return modal.Gallery(home.data_folder() / "modal")


def _modes(request: Request[ControlOptions], progress: Progress) -> Reply:
    return _describe(_chosen(request))


def _render(request: Request[ModalOptions], progress: Progress) -> Reply:
    import numpy as np

    from hemiola.files.audio import write_audio
    from hemiola_bridge.sources import heard_sound

    options = request.options
    lists = np.array(options.frequencies), np.array(options.dampings), np.array(options.gains)
    model = modal.Model(*lists, "morph") if any(map(len, lists)) else _chosen(request)
    reply = _describe(model)
    if request.clips:
        clip = request.need_clip()
        sound = modal.play(model, clip, options, progress=progress)
        if clip.tempo_bpm != request.tempo_bpm:
            reply = replace(reply, facts={**reply.facts, "tempo": (clip.tempo_bpm,)})
    elif request.audio:
        sound = modal.resonate(model, heard_sound(request), options, progress=progress)
    else:
        sound = modal.strike(model, options)
    path = home.new_render(f"{model.name} modal", ".wav")
    write_audio(path, sound)
    return replace(reply, summary=f"{sound.seconds:.1f} s from {reply.summary}", files=(path,))


def _fit(request: Request[FitOptions], progress: Progress) -> Reply:
    model = _fitted(request, request.options, progress)
    path = home.new_render(f"{model.name} modes", ".json")
    modal.write_model(path, model)
    return replace(_describe(model), files=(path,))


def _list(request: Request[Any], progress: Progress) -> Reply:
    examples = user_gallery().examples()
    listed = [
        {"name": e.model.name, "shipped": e.shipped, "drawing": list(e.drawing), "point": list(e.point)}
        | {"model": e.model.to_data()}
        for e in examples
    ]
    # A record each, since many names would not fit one packet.
    facts: dict[str, tuple[Atom, ...]] = {
        f"example{n}": (e.model.name, *e.point) for n, e in enumerate(examples, 1)
    }
    return Reply(f"{len(examples)} examples", facts=facts, detail={"examples": listed})


def _add(request: Request[ExampleOptions], progress: Progress) -> Reply:
    path = request.paths.get("model")
    model = modal.read_model(path) if path else _fitted(request, FitOptions(), progress)
    example = user_gallery().add(model, request.options)
    _train()
    summary = f"Learned {example.model.name}, with {len(example.model)} modes"
    return replace(_list(request, progress), summary=summary)


def _remove(request: Request[RemoveOptions], progress: Progress) -> Reply:
    user_gallery().remove(request.options.name)
    _train()
    return replace(_list(request, progress), summary=f"Removed {request.options.name}")


def _chosen(request: Request[Any]) -> "Model":
    if "model" in request.paths:
        return modal.read_model(request.paths["model"])
    if "model" in request.detail:
        return modal.Model.from_data(request.detail["model"])
    return user_gallery().model(request.options)


def _fitted(request: Request[Any], options: FitOptions, progress: Progress) -> "Model":
    from hemiola_bridge.sources import heard_sound

    model = modal.fit(heard_sound(request), options, progress=progress)
    return replace(model, name=request.need_audio().path.stem)


def _describe(model: "Model") -> Reply:
    hertz = model.frequencies_hz
    columns = {"frequencies": hertz, "dampings": model.dampings, "gains": model.gains}
    return Reply(
        f"{len(model)} mode{'s' * (len(model) > 1)}, {hertz.min():.0f} to {hertz.max():.0f} Hz",
        facts={name: tuple(values.tolist()) for name, values in columns.items()},
        detail={"model": model.to_data()},
    )


def _train() -> None:
    for options in (ControlOptions(), ControlOptions(rows=(0,) * 16)):
        user_gallery().model(options)


def _warm() -> None:
    modal.fit(modal.strike(user_gallery().model(ControlOptions(object="table"))))


SERVICES = (
    Service(
        "modal",
        "play a struck object: once, from a clip, or by audio",
        ModalOptions,
        _render,
        _warm,
        ("model",),
    ),
    Service(
        "modes",
        "give the modes for a picture or a point, without audio",
        ControlOptions,
        _modes,
        _train,
        ("model",),
    ),
    Service("modal_fit", "fit a model to a recorded strike", FitOptions, _fit),
    Service("modal_examples", "list the examples that the control map learns from", Options, _list),
    Service(
        "modal_add", "learn a recording or a model as an example", ExampleOptions, _add, paths=("model",)
    ),
    Service("modal_remove", "remove one of your own examples", RemoveOptions, _remove),
)
