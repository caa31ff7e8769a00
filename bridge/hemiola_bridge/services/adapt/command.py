"""`hemiola adapt`."""

from argparse import ArgumentParser
from collections.abc import Iterator
from pathlib import Path

from hemiola.adaptive import AdaptOptions
from hemiola_bridge.core.command import Command, Invocation, UsageError, add_options, add_output, check_suffix
from hemiola_bridge.core.inputs import AudioSource
from hemiola_bridge.services.adapt.service import ADAPT


def _configure(parser: ArgumentParser) -> None:
    parser.add_argument("source", type=Path, metavar="AUDIO", help="a take of one instrument")
    add_output(parser, "OUT.wav", "the result, in 24-bit stereo", required=False)
    parser.add_argument("--midi", type=Path, metavar="OUT.mid", help="save the streams as MIDI controllers")
    parser.add_argument("--csv", type=Path, metavar="OUT.csv", help="save the streams as a table")
    parser.add_argument(
        "--plot",
        type=Path,
        nargs="?",
        const=True,
        metavar="OUT.png",
        help="draw the streams over the waveform; without a name, beside the result",
    )
    add_options(parser, AdaptOptions)
    parser.epilog = "--preset also takes the path of a .toml file."


def _run(job: Invocation) -> Iterator[object]:
    source, output, plot = job.arguments.source, job.arguments.output, job.arguments.plot
    if plot is True:
        beside = output or Path(source.name)
        plot = beside.parent / f"{beside.stem}.png"
    midi, csv = job.arguments.midi, job.arguments.csv
    if not (output or midi or csv or plot):
        raise UsageError("give -o, --midi, --csv or --plot")
    options = job.options(ADAPT.options, midi=bool(midi), csv=bool(csv), plot=bool(plot))
    preset = Path(options.preset)
    paths = {"preset": preset} if preset.suffix.lower() == ".toml" or preset.name != options.preset else {}
    job.claim({".wav": output, ".mid": midi, ".csv": csv, ".png": plot}, [source, *paths.values()])
    check_suffix(plot, ".png", ".svg", ".pdf")
    check_suffix(output, ".wav", ".flac", ".aif", ".aiff")
    reply = job.call(ADAPT, options, audio=AudioSource(source), paths=paths)
    yield from reply.files
    if midi:
        yield from map("CC {}: {}".format, reply.facts["controllers"], reply.facts["streams"])


COMMANDS = (Command("adapt", ADAPT.help, _configure, _run),)
