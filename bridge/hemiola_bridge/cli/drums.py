"""`hemiola drums`: variations of a MIDI file's drums."""

import argparse
from pathlib import Path

from hemiola import drums
from hemiola.drums import DrumOptions
from hemiola.errors import HemiolaError
from hemiola.files.safe import check_outputs, legal_name, write_bytes
from hemiola_bridge import home
from hemiola_bridge.cli.flags import add_options, add_output, chosen_options, progress_line


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="IN.mid", help="a drum pattern, or a song that has one")
    add_output(parser, "DIR", "the folder for the results")
    parser.add_argument(
        "--other",
        type=Path,
        action="append",
        default=[],
        metavar="FILE.mid",
        help="the clip that --mode morph ends on, or one that --mode like goes on from (may be repeated)",
    )
    add_options(parser, DrumOptions)
    parser.add_argument("--preview", type=Path, metavar="OUT.wav", help="play the source, then each result")
    parser.add_argument(
        "--kit", choices=("acoustic", "analog", "toy"), default="acoustic", help="the preview's demo kit"
    )
    parser.add_argument("--plot", type=Path, metavar="OUT.png", help="plot fitness by generation")


def run(arguments: argparse.Namespace) -> None:
    from hemiola.files.audio import write_audio
    from hemiola.files.midi import drum_part, read_midi, write_midi
    from hemiola_bridge.cli.drums_display import fitness_plot, step_grid

    options = chosen_options(arguments, DrumOptions)
    _check_flags(arguments, options)
    stem = legal_name(arguments.input.stem)
    paths = [arguments.output / f"{stem}-{options.mode}-{n + 1:02}.mid" for n in range(options.count)]
    extras = [path for path in (arguments.preview, arguments.plot) if path]
    inputs = [arguments.input, *arguments.other]
    check_outputs(paths + extras, inputs=inputs, force=arguments.force)
    clips = [drum_part(read_midi(path)) for path in inputs]
    for path, clip in zip(inputs, clips, strict=True):
        if not clip.notes:
            raise HemiolaError(f"{path} has no notes.")
    with progress_line() as progress:
        results = drums.vary(clips[0], options, others=clips[1:], progress=progress)
    source = results[0].source
    if arguments.preview:
        patterns = [source, *(result.pattern for result in results)]
        write_audio(
            arguments.preview, drums.audition(patterns, home.samples_folder() / "kits" / arguments.kit)
        )
    if arguments.plot:
        write_bytes(arguments.plot, fitness_plot(results, arguments.plot.suffix[1:].lower()))
    for path, result in zip(paths, results, strict=True):
        write_midi(path, result.clip)
    print(step_grid(str(arguments.input), source, source, 0))
    for path, result in zip(paths, results, strict=True):
        print(step_grid(str(path), result.pattern, source, result.distance))


def _check_flags(arguments: argparse.Namespace, options: DrumOptions) -> None:
    if bool(arguments.other) != (options.mode in ("morph", "like")):
        raise HemiolaError("--other FILE.mid and --mode morph or --mode like need each other.")
    if options.mode == "morph" and len(arguments.other) > 1:
        raise HemiolaError("A morph ends on one clip, so give --other once.")
    if arguments.output.is_file():
        raise HemiolaError(f"{arguments.output} is a file, so give a folder for the results.")
    for path, suffixes in ((arguments.preview, ".wav .flac .aif"), (arguments.plot, ".png .svg .pdf")):
        if path and path.suffix.lower() not in suffixes.split():
            raise HemiolaError(
                f"{path} cannot be written: its name must end in {suffixes.replace(' ', ' or ')}."
            )
