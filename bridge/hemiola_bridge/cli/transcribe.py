"""`hemiola transcribe`."""

import argparse
import os
import signal
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

from threadpoolctl import threadpool_limits

from hemiola import transcription
from hemiola.errors import HemiolaError
from hemiola.files.safe import check_outputs, write_bytes
from hemiola.progress import Progress, silent
from hemiola.transcription import TranscribeOptions
from hemiola_bridge.cli import flags
from hemiola_bridge.handlers.transcribe import summary

FORMATS = {".mid": "mid", ".midi": "mid", ".musicxml": "musicxml", ".xml": "musicxml", ".svg": "svg"}
_MOST_WORKERS = 61  # the limit on Windows


class Job(NamedTuple):
    source: Path
    target: Path
    options: TranscribeOptions
    force: bool


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("inputs", nargs="+", type=Path, metavar="IN.mid", help="one performance or many")
    flags.add_output(
        parser, "OUT", "a .mid, .musicxml or .svg file, or a folder for a result from each input"
    )
    parser.add_argument(
        "--format", choices=sorted(set(FORMATS.values())), help="what a folder gets (default mid)"
    )
    flags.add_options(parser, TranscribeOptions)


def run(arguments: argparse.Namespace) -> int | None:
    options = flags.chosen_options(arguments, TranscribeOptions)
    targets = _targets(arguments.inputs, arguments.output, arguments.format)
    check_outputs(targets, inputs=arguments.inputs, force=arguments.force)
    jobs = [Job(*paths, options, arguments.force) for paths in zip(arguments.inputs, targets, strict=True)]
    if len(jobs) == 1:
        with flags.progress_line() as progress:
            line = _convert(jobs[0], progress)
        print(line)
        return None
    failed = False
    for done, outcome in enumerate(_convert_all(jobs), start=1):
        failed |= isinstance(outcome, HemiolaError)
        print(outcome, file=sys.stderr if isinstance(outcome, HemiolaError) else sys.stdout, flush=True)
        print(f"{done} of {len(jobs)} files", file=sys.stderr)
    return int(failed)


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


def _convert(job: Job, progress: Progress = silent) -> str:
    from hemiola.files.midi import pitched_part, read_midi, write_midi
    from hemiola.transcription import notation

    whole = read_midi(job.source)
    clip = pitched_part(whole)
    if not clip.notes:
        raise HemiolaError(f"{job.source} has no notes to transcribe.")
    kind = FORMATS[job.target.suffix.lower()]
    try:
        with threadpool_limits(1):
            result = transcription.transcribe(clip, job.options, progress=progress)
        xml = notation.musicxml(result.score, result.marks) if kind != "mid" else ""
        pages = notation.svg_pages(xml) if kind == "svg" else [xml]
    except HemiolaError as error:
        raise HemiolaError(
            f"{job.source} cannot be transcribed: {str(error)[0].lower()}{str(error)[1:]}"
        ) from None
    later = [job.target.with_stem(f"{job.target.stem}-{number}") for number in range(2, len(pages) + 1)]
    check_outputs(later, inputs=[job.source], force=job.force)
    if kind == "mid":
        write_midi(job.target, result.clip)
    else:
        for path, text in zip([job.target, *later], pages, strict=True):
            write_bytes(path, text.encode())
    remarks = f" ({len(pages)} pages)" * bool(later) + " (drums left out)" * (
        len(clip.notes) < len(whole.notes)
    )
    return f"{job.target}{remarks}: {summary(result)}"


def _convert_all(jobs: list[Job]) -> Iterator[str | HemiolaError]:
    """Use every core, and give each file's line or error as it finishes."""
    workers = min(len(jobs), os.cpu_count() or 1, _MOST_WORKERS)
    pool = ProcessPoolExecutor(workers, get_context("spawn"), _ignore_interrupts)
    try:
        futures = {pool.submit(_convert, job): job for job in jobs}
        for future in as_completed(futures):
            try:
                yield future.result()
            except HemiolaError as error:
                yield error
            except (BrokenProcessPool, MemoryError):
                yield HemiolaError(f"{futures[future].source} was not finished, probably for lack of memory.")
    finally:
        pool.shutdown(cancel_futures=True)


def _ignore_interrupts() -> None:
    """Ctrl-C is for the parent, which lets the files under way finish."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
