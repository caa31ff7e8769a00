"""`hemiola modal`: fit and play models, and keep the control map's examples."""

from argparse import ArgumentParser
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import hemiola
from hemiola import modal
from hemiola.modal import ControlOptions, ExampleOptions, FitOptions, PlayOptions
from hemiola.options import Options
from hemiola_bridge.core.command import Command, Invocation, add_options, add_output
from hemiola_bridge.core.inputs import AudioSource
from hemiola_bridge.services.modal.service import ADD, EXAMPLES, FIT, PLAY, REMOVE


def _configure_fit(parser: ArgumentParser) -> None:
    parser.add_argument("source", type=Path, metavar="AUDIO", help="one strike, left to die away")
    add_output(parser, "MODEL.json", "the model")
    add_options(parser, FitOptions)


def _fit(job: Invocation) -> Iterator[Path]:
    job.claim({"modes.json": job.arguments.output}, [job.arguments.source])
    yield from job.call(FIT, job.options(FitOptions), audio=AudioSource(job.arguments.source)).files


def _configure_play(parser: ArgumentParser) -> None:
    parser.add_argument("model", nargs="?", metavar="MODEL.json", help="a model file, or an example's name")
    add_output(parser, "OUT.wav", "the result")
    exciter = parser.add_mutually_exclusive_group()
    exciter.add_argument("--midi", type=Path, metavar="IN.mid", help="play these notes")
    exciter.add_argument("--audio", type=Path, metavar="AUDIO", help="excite the object with this sound")
    add_options(parser, PlayOptions)
    add_options(parser, ControlOptions, skip=("object",))
    _add_picture(parser)


def _play(job: Invocation) -> Iterator[Path]:
    word, midi, audio = job.arguments.model, job.arguments.midi, job.arguments.audio
    control, paths = _drawing(job), {"model": Path(word)} if word else {}
    job.claim({"modal.wav": job.arguments.output}, [*paths.values(), midi, audio, job.arguments.picture])
    if (
        word
        and not Path(word).is_file()
        and word.casefold() in {e["name"].casefold() for e in _examples(job)}
    ):
        control, paths = {"object": word, "drawing": (), "rows": ()}, {}
    options = job.options(PLAY.options, **control)
    clips = (hemiola.read_midi(midi),) if midi else ()
    yield from job.call(PLAY, options, clips=clips, audio=audio and AudioSource(audio), paths=paths).files


def _configure_add(parser: ArgumentParser) -> None:
    parser.add_argument("source", type=Path, metavar="AUDIO|MODEL.json", help="the object's sound")
    add_options(parser, ExampleOptions)
    _add_picture(parser)


def _add(job: Invocation) -> Iterator[str]:
    options, source = job.options(ExampleOptions, **_drawing(job)), job.arguments.source
    paths = {"model": source} if source.suffix.lower() == ".json" else {}
    yield job.call(ADD, options, audio=AudioSource(source), paths=paths).detail["name"]


def _list(job: Invocation) -> Iterator[str]:
    for example in _examples(job):
        remarks = [f"{len(example['model']['modes'])} modes"]
        remarks += ["at x {:g}, y {:g}".format(*example["point"])] if example["point"] else []
        remarks += ["with a picture"] if example["drawing"] else []
        yield f"{example['name']}: {', '.join(remarks)}"


def _remove(job: Invocation) -> tuple[()]:
    job.call(REMOVE, job.options(REMOVE.options))
    return ()


def _examples(job: Invocation) -> Any:
    return job.call(EXAMPLES, Options()).detail["examples"]


def _add_picture(parser: ArgumentParser) -> None:
    parser.add_argument("--picture", type=Path, metavar="PNG", help="a picture file as the drawing")


def _drawing(job: Invocation) -> dict[str, object]:
    return {"drawing": modal.read_drawing(job.arguments.picture)} if job.arguments.picture else {}


_ACTIONS = (
    Command("fit", FIT.help, _configure_fit, _fit),
    Command("play", "play a model, a point of the pad or a picture", _configure_play, _play),
    Command("add", ADD.help, _configure_add, _add),
    Command("list", "list the examples", run=_list),
    Command("remove", REMOVE.help, lambda parser: parser.add_argument("name", metavar="NAME"), _remove),
)
COMMANDS = (Command("modal", "fit and play models of struck objects", actions=_ACTIONS),)
