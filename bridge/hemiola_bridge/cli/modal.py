"""`hemiola modal`: fit and play models, and keep the control map's examples."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from hemiola import modal
from hemiola.errors import HemiolaError
from hemiola.files.safe import check_outputs
from hemiola.modal import ControlOptions, ExampleOptions, FitOptions, PlayOptions
from hemiola_bridge.cli.flags import add_options, add_output, chosen_options, progress_line
from hemiola_bridge.handlers.modal import user_gallery

if TYPE_CHECKING:
    from hemiola.modal import Model


def configure(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")

    def action(name: str, line: str) -> argparse.ArgumentParser:
        return actions.add_parser(name, help=line, description=line, allow_abbrev=False)

    fit = action("fit", "fit a model to a recorded strike")
    fit.add_argument("source", type=Path, metavar="AUDIO", help="one strike, left to die away")
    add_output(fit, "MODEL.json", "the model")
    add_options(fit, FitOptions)

    play = action("play", "play a model, a point of the pad or a picture")
    play.add_argument("model", nargs="?", metavar="MODEL.json", help="a model file, or an example's name")
    add_output(play, "OUT.wav", "the result")
    exciter = play.add_mutually_exclusive_group()
    exciter.add_argument("--midi", type=Path, metavar="IN.mid", help="play these notes")
    exciter.add_argument("--audio", type=Path, metavar="AUDIO", help="excite the object with this sound")
    add_options(play, PlayOptions)
    add_options(play, ControlOptions, skip=("object",))

    add = action("add", "learn a recording or a model as an example")
    add.add_argument("source", type=Path, metavar="AUDIO|MODEL.json", help="the object's sound")
    add_options(add, ExampleOptions)
    for each in (play, add):
        each.add_argument("--picture", type=Path, metavar="PNG", help="a picture file as the drawing")

    action("list", "list the examples")
    action("remove", "remove one of your own examples").add_argument("name", metavar="NAME")


def run(arguments: argparse.Namespace) -> None:
    if getattr(arguments, "picture", None):
        arguments.drawing = modal.read_drawing(arguments.picture)
    {"fit": _fit, "play": _play, "add": _add, "list": _list, "remove": _remove}[arguments.action](arguments)


def _fit(arguments: argparse.Namespace) -> None:
    options = chosen_options(arguments, FitOptions)
    check_outputs([arguments.output], inputs=[arguments.source], force=arguments.force)
    modal.write_model(arguments.output, _fitted(arguments.source, options))
    print(arguments.output)


def _play(arguments: argparse.Namespace) -> None:
    from hemiola.files.audio import read_audio, write_audio
    from hemiola.files.midi import pitched_part, read_midi

    options, control = chosen_options(arguments, PlayOptions), chosen_options(arguments, ControlOptions)
    given = (arguments.model, arguments.midi, arguments.audio, arguments.picture)
    check_outputs([arguments.output], inputs=[Path(each) for each in given if each], force=arguments.force)
    model = _named(arguments.model) if arguments.model else user_gallery().model(control)
    with progress_line() as progress:
        if arguments.midi:
            sound = modal.play(model, pitched_part(read_midi(arguments.midi)), options, progress=progress)
        elif arguments.audio:
            sound = modal.resonate(model, read_audio(arguments.audio), options, progress=progress)
        else:
            sound = modal.strike(model, options)
    write_audio(arguments.output, sound)
    print(arguments.output)


def _add(arguments: argparse.Namespace) -> None:
    options, source = chosen_options(arguments, ExampleOptions), arguments.source
    model = modal.read_model(source) if source.suffix.lower() == ".json" else _fitted(source, FitOptions())
    print(user_gallery().add(model, options).model.name)


def _list(arguments: argparse.Namespace) -> None:
    for example in user_gallery().examples():
        remarks = [f"{len(example.model)} modes"]
        remarks += ["at x {:g}, y {:g}".format(*example.point)] if example.point else []
        remarks += ["with a picture"] if example.drawing else []
        print(f"{example.model.name}: {', '.join(remarks)}")


def _remove(arguments: argparse.Namespace) -> None:
    user_gallery().remove(arguments.name)


def _named(word: str) -> "Model":
    names = {example.model.name.casefold() for example in user_gallery().examples()}
    if word.casefold() in names and not Path(word).is_file():
        return user_gallery().model(ControlOptions(object=word))
    return modal.read_model(word)


def _fitted(path: Path, options: FitOptions) -> "Model":
    from hemiola.files.audio import read_audio

    sound = read_audio(path)
    try:
        with progress_line() as progress:
            return replace(modal.fit(sound, options, progress=progress), name=path.stem)
    except HemiolaError as error:
        raise HemiolaError(str(error).replace("The sound", str(path), 1)) from None
