"""The `hemiola` command.

Each command is a module here with `configure(parser)` and `run(arguments)`. Only the chosen one is
imported, which keeps `--help` instant.
"""

import argparse
import io
import logging
import sys
from collections.abc import Sequence
from importlib import import_module, metadata

from hemiola.errors import HemiolaError
from hemiola.files.safe import reason

COMMANDS = {
    "demo": "try the three core services on the bundled samples",
    "serve": "start the daemon that the Live devices and the studio page talk to",
    "install": "copy the devices into Live's User Library",
    "uninstall": "remove the devices, and the daemon's start at login",
    "doctor": "check the set-up, and say what to do",
    "drums": "vary a drum pattern",
    "transcribe": "turn playing into quantised MIDI or notation",
    "slice": "print the onset times of a sound",
    "index": "index a folder of samples, and list the files that cannot be used",
    "resynth": "rebuild a loop from your own samples",
    "fold": "run audio through the Lockhart wavefolder",
    "modal": "fit and play models of struck objects",
    "adapt": "apply effects steered by how the instrument is played",
}


def build_parser(configured: Sequence[str]) -> argparse.ArgumentParser:
    """The parser, with the flags of the named commands only."""
    parser = argparse.ArgumentParser("hemiola", description="MIDI and audio generators for Ableton Live.")
    parser.add_argument("--version", action="version", version=f"hemiola {metadata.version('hemiola')}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, line in COMMANDS.items():
        # Without abbreviations, a new flag can never break a script.
        command = commands.add_parser(name, help=line, description=line, allow_abbrev=False)
        if name in configured:
            import_module(f"{__name__}.{name}").configure(command)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows pipe cannot spell every file name
    arguments = build_parser(words[:1]).parse_args(words)
    logging.basicConfig(format="%(message)s")
    for package in ("hemiola", "hemiola_bridge"):
        logging.getLogger(package).setLevel(logging.INFO)
    try:
        return import_module(f"{__name__}.{arguments.command}").run(arguments) or 0
    except HemiolaError as error:
        print(error, file=sys.stderr)
    except OSError as error:
        print(f"{error.filename or 'The command'} failed: {reason(error)}.", file=sys.stderr)
    except MemoryError:
        print("There is not enough memory for this input, so try a shorter one.", file=sys.stderr)
    except KeyboardInterrupt:
        return 130
    return 1
