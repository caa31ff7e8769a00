"""`hemiola transcribe`."""

import os
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path

import hemiola
from hemiola.errors import HemiolaError
from hemiola.files.safe import check_outputs, write_bytes
from hemiola.transcription import TranscribeOptions
from hemiola_bridge.core.command import Command, Invocation, add_options, add_output, numbered, parse_options
from hemiola_bridge.services.transcribe.service import TRANSCRIBE

FORMATS = {".mid": "mid", ".midi": "mid", ".musicxml": "musicxml", ".xml": "musicxml", ".svg": "svg"}


def _configure(parser: ArgumentParser) -> None:
    parser.add_argument("inputs", nargs="+", type=Path, metavar="IN.mid", help="one performance or many")
    add_output(parser, "OUT", "a .mid, .musicxml or .svg file, or a folder for a result from each input")
    parser.add_argument(
        "--format", choices=sorted(set(FORMATS.values())), help="what a folder gets (default mid)"
    )
    add_options(parser, TranscribeOptions)


def _batch(arguments: Namespace) -> list[Namespace]:
    """A job for each input. What would stop them all is refused here, once."""
    parse_options(arguments, TranscribeOptions)
    targets = _targets(arguments.inputs, arguments.output, arguments.format)
    check_outputs(targets, inputs=arguments.inputs, force=arguments.force)
    pairs = zip(arguments.inputs, targets, strict=True)
    return [Namespace(**vars(arguments), source=source, target=target) for source, target in pairs]


def _targets(inputs: list[Path], output: Path, kind: str | None) -> list[Path]:
    named = FORMATS.get(output.suffix.lower())
    if os.path.isdir(output) or not named:  # noqa: PTH112 (never raises)
        if os.path.isfile(output):  # noqa: PTH113
            raise HemiolaError(f"{output} is a file; give a folder, or a .mid, .musicxml or .svg name.")
        if output.suffix[1:].isalpha() and not os.path.isdir(output):  # noqa: PTH112
            raise HemiolaError(f"{output} is not a .mid, .musicxml or .svg name, nor an existing folder.")
        return [output / f"{source.stem}.{kind or 'mid'}" for source in inputs]
    if len(inputs) > 1:
        raise HemiolaError(f"{output} can hold only one result, so give a folder for {len(inputs)} inputs.")
    if kind not in (None, named):
        raise HemiolaError(f"{output} is not a .{kind} name, so change it or leave out --format.")
    return [output]


def _run(job: Invocation) -> Iterator[str]:
    from threadpoolctl import threadpool_limits

    source, target = job.arguments.source, job.arguments.target
    kind, clip = FORMATS[target.suffix.lower()], hemiola.read_midi(source)
    options = job.options(TRANSCRIBE.options, musicxml=kind == "musicxml", engrave=kind == "svg")
    job.claim({".musicxml": target if options.musicxml else None}, [source])
    try:
        with threadpool_limits(1):
            reply = job.call(TRANSCRIBE, options, clips=(clip,))
    except HemiolaError as error:
        raise HemiolaError(
            f"{source} cannot be transcribed: {str(error)[0].lower()}{str(error)[1:]}"
        ) from None
    parts = reply.clips if kind == "mid" else reply.detail.get("pages", ())
    for path, part in zip(numbered(target, len(parts)), parts, strict=False):
        job.claim({path.name: path}, job.arguments.inputs)
        if isinstance(part, hemiola.Clip):
            hemiola.write_midi(job.outputs.stage(path), part)
        else:
            write_bytes(job.outputs.stage(path), part.encode())
    remarks = f" ({len(parts)} pages)" * (kind == "svg" and len(parts) > 1)
    remarks += " (drums left out)" * (len(reply.clips[0].notes) < len(clip.notes))
    yield f"{target}{remarks}: {reply.summary}"


COMMANDS = (Command("transcribe", TRANSCRIBE.help, _configure, _run, _batch),)
