"""`hemiola transcribe`."""

import os
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

import hemiola
from hemiola.errors import HemiolaError
from hemiola.files.safe import check_outputs, write_bytes
from hemiola.transcription import TranscribeOptions
from hemiola_bridge.core.command import (
    Command,
    Invocation,
    add_options,
    add_output,
    naming,
    numbered,
    parse_options,
)
from hemiola_bridge.core.service import Reply, counted
from hemiola_bridge.services.transcribe.service import TRANSCRIBE, score_kind

FORMATS = {
    ".mid": "mid",
    ".midi": "mid",
    ".musicxml": "musicxml",
    ".xml": "musicxml",
    ".svg": "svg",
    ".pdf": "pdf",
}


def _configure(parser: ArgumentParser) -> None:
    parser.add_argument("inputs", nargs="+", type=Path, metavar="IN.mid", help="one performance or many")
    add_output(
        parser, "OUT", "a .mid, .musicxml, .pdf or .svg file, or a folder for a result from each input"
    )
    parser.add_argument(
        "--format", choices=sorted(set(FORMATS.values())), help="what a folder gets (default mid)"
    )
    parser.add_argument(
        "--taps", type=Path, metavar="TAPS.mid", help="a note on each beat, timed from the same start"
    )
    parser.add_argument("--chords", action="store_true", help=TRANSCRIBE.options.specs()["chords"].help)
    add_options(parser, TranscribeOptions)


def _batch(arguments: Namespace) -> list[Namespace]:
    """A job for each input. What would stop them all is refused here, once."""
    count = parse_options(arguments, TranscribeOptions).readings
    firsts = _targets(arguments.inputs, arguments.output, arguments.format)
    taken = _names(firsts)
    # An SVG's plain numbers are those of its pages.
    targets = [_series(path, count, "reading", taken, plain=_format(path) != "svg") for path in firsts]
    planned = list(chain(*targets))
    protected = [*arguments.inputs, *filter(None, [arguments.taps])]
    check_outputs(planned, inputs=protected, force=arguments.force)
    tapped = arguments.taps and hemiola.read_midi(arguments.taps)
    shared = vars(arguments) | {"tapped": tapped, "protected": protected, "taken": _names(planned)}
    pairs = zip(arguments.inputs, targets, strict=True)
    return [Namespace(**shared, source=source, targets=paths) for source, paths in pairs]


def _format(path: Path) -> str:
    return FORMATS[path.suffix.lower()]


def _names(paths: Iterable[Path]) -> set[str]:
    return {path.name.casefold() for path in paths}


def _series(first: Path, count: int, noun: str, taken: set[str], *, plain: bool = True) -> list[Path]:
    """STEM, STEM-2 and so on. Where one of those names is taken, STEM, STEM-NOUN-2 and so on."""
    worded = [first, *numbered(first.with_stem(f"{first.stem}-{noun}"), count)[1:]]
    for paths in [numbered(first, count)] * plain + [worded]:
        if not _names(paths[1:]) & taken:
            return paths
    raise HemiolaError(f"The {noun}s of {first} would take another result's name, so rename an input.")


def _targets(inputs: list[Path], output: Path, kind: str | None) -> list[Path]:
    named = FORMATS.get(output.suffix.lower())
    if os.path.isdir(output) or not named:  # noqa: PTH112 (never raises)
        if os.path.isfile(output):  # noqa: PTH113
            raise HemiolaError(f"{output} is a file; give a folder, or a .mid, .musicxml, .pdf or .svg name.")
        if output.suffix[1:].isalpha() and not os.path.isdir(output):  # noqa: PTH112
            raise HemiolaError(
                f"{output} is not a .mid, .musicxml, .pdf or .svg name, nor an existing folder."
            )
        return [output / f"{source.stem}.{kind or 'mid'}" for source in inputs]
    if len(inputs) > 1:
        raise HemiolaError(f"{output} can hold only one result, so give a folder for {len(inputs)} inputs.")
    if kind not in (None, named):
        raise HemiolaError(f"{output} is not a .{kind} name, so change it or leave out --format.")
    return [output]


def _run(job: Invocation) -> Iterator[str]:
    source, targets, taps = job.arguments.source, job.arguments.targets, job.arguments.tapped
    kind, clip = _format(targets[0]), hemiola.read_midi(source)
    options = job.options(
        TRANSCRIBE.options, musicxml=kind == "musicxml", engrave=kind == "svg", pdf=kind == "pdf"
    )
    if kind in ("musicxml", "pdf"):
        job.claim({score_kind(n, kind): path for n, path in enumerate(targets, 1)}, job.arguments.protected)
    with naming(source, "transcribed"):
        reply = job.call(TRANSCRIBE, options, clips=(clip,) if taps is None else (clip, taps))
        if "no_score" in reply.facts:  # the score is all that was asked for
            raise HemiolaError(str(reply.facts["no_score"][0]))
    engraved = [reply.detail, *reply.detail.get("alternatives", ())]
    for index, (target, result) in enumerate(zip(targets, reply.clips, strict=False)):
        pages = engraved[index]["pages"] if kind == "svg" else ()
        if kind == "mid":
            hemiola.write_midi(_claimed(job, target), result)
        for path, page in zip(_series(target, len(pages), "page", job.arguments.taken), pages, strict=False):
            write_bytes(_claimed(job, path), page.encode())
        remarks = f" ({len(pages)} pages)" * (len(pages) > 1)
        remarks += f" (confidence {reply.facts['confidence'][index]:.0%})" * (options.readings > 1)
        yield f"{target}{remarks}: {reply.facts['summary'][index]}"
    job.warnings += _advice(source, reply, options)


def _claimed(job: Invocation, path: Path) -> Path:
    job.claim({path.name: path}, job.arguments.protected)
    return job.outputs.stage(path)


def _advice(source: Path, reply: Reply, options: TranscribeOptions) -> Iterator[str]:
    if (found := len(reply.clips)) < options.readings:
        cause = "only free, unquantised playing has more, with the model clock, and hints rule some out"
        cause = cause if found == 1 else "no other differs enough"
        yield f"{source} has {counted(found, 'reading')}, not {options.readings}: {cause}."
    if not reply.facts["sure"][0]:
        first = "Listen to each reading" if found > 1 else "Try --readings 3"
        hints = "--metre, --tempo, --bar-lines or --taps"
        yield (
            f"The beats and bars of {source} may be wrong (confidence {reply.facts['confidence'][0]:.0%}). "
            + (f"Give {hints}." if found == 1 < options.readings else f"{first}, or give {hints}.")
        )


COMMANDS = (Command("transcribe", TRANSCRIBE.help, _configure, _run, _batch),)
