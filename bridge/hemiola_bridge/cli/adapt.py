"""`hemiola adapt`: run a take of any length through a preset, and export what steers it."""

import argparse
from pathlib import Path

from hemiola import adaptive
from hemiola.adaptive import AdaptOptions
from hemiola.errors import HemiolaError
from hemiola.files.safe import check_outputs
from hemiola_bridge.cli.flags import add_options, add_output, chosen_options, progress_line
from hemiola_bridge.handlers.adapt import Take, find_preset, halves


def configure(parser: argparse.ArgumentParser) -> None:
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
    parser.set_defaults(bad_usage=parser.error)


def run(arguments: argparse.Namespace) -> None:
    from hemiola.adaptive.plot import plot_format

    options, source, output = chosen_options(arguments, AdaptOptions), arguments.source, arguments.output
    plot = _plot_path(arguments)
    exports = [path for path in (arguments.midi, arguments.csv, plot) if path]
    outputs = [output, *exports] if output else exports
    if not outputs:
        arguments.bad_usage("give -o, --midi, --csv or --plot")
    named = Path(options.preset)
    is_path = named.suffix.lower() == ".toml" or named.name != options.preset
    check_outputs(outputs, inputs=[source, *[named] * is_path], force=arguments.force)
    if plot:
        plot_format(plot)
    if output and output.suffix.lower() not in (".wav", ".flac", ".aif", ".aiff"):
        raise HemiolaError(f"{output} cannot be written: its name must end in .wav, .flac or .aif.")
    take = Take.of_file(source)
    preset = adaptive.read_preset(named) if is_path else find_preset(options.preset)
    controllers = {}
    with progress_line() as progress:
        following, rendering = halves(progress, both=bool(output and exports))
        if exports:
            streams = take.follow(options, preset, following)
            if arguments.midi:
                controllers = adaptive.write_controllers(arguments.midi, streams, options)
            if arguments.csv:
                adaptive.write_csv(arguments.csv, streams)
            if plot:
                adaptive.write_plot(plot, streams)
        if output:
            take.render(output, options, preset, rendering)
    print(*outputs, *(f"CC {number}: {name}" for name, number in controllers.items()), sep="\n")


def _plot_path(arguments: argparse.Namespace) -> Path | None:
    if arguments.plot is not True:
        return arguments.plot and Path(arguments.plot)
    beside = arguments.output or Path(arguments.source.name)
    return Path(beside.parent, f"{beside.stem}.png")
