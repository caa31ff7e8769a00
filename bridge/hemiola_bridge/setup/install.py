"""`hemiola install`. With `--guided`, it is all that the installers do once the package is in place."""

import argparse
import os
import shlex
from contextlib import suppress
from pathlib import Path

from hemiola.errors import HemiolaError
from hemiola.files.safe import write_bytes
from hemiola_bridge.core.outputs import Outputs
from hemiola_bridge.setup import control, doctor, launchers, live_library
from hemiola_bridge.setup.compiling import compile_everything
from hemiola_bridge.setup.flags import ServeOptions, add_library, add_port, chosen_port
from hemiola_bridge.setup.launchers import OwnFile
from hemiola_bridge.setup.start import open_studio
from hemiola_bridge.transports.cli.running import progress_line


def configure(parser: argparse.ArgumentParser) -> None:
    add_library(parser)
    parser.add_argument(
        "--at-login",
        action=argparse.BooleanOptionalAction,
        help="start the daemon whenever you log in (default: as it was)",
    )
    parser.add_argument(
        "--guided",
        action="store_true",
        help="ask what is not known, then start the daemon, check it and open the studio",
    )
    add_port(parser)


def run(arguments: argparse.Namespace) -> int:
    options = ServeOptions.on(chosen_port(arguments))
    library = _library(arguments)
    login, shortcut = launchers.at_login(options), launchers.by_hand(options)
    at_login = _starts_at_login(arguments, login)

    with Outputs() as outputs:  # all or nothing, also when Live holds a device open
        files = [OwnFile(*device) for device in live_library.placements(library)] if library else []
        files += filter(None, [shortcut, login if at_login else None])
        for file in files:
            _stage(file, outputs)
        if login and not at_login and login.path.exists():
            outputs.remove(login.path)
        if library:
            live_library.remember(library, outputs)
    for file in files:
        print(f"Installed {file.path}", flush=True)

    with progress_line() as progress:
        compile_everything(progress)
    if at_login:
        print("Hemiola starts whenever you log in.")
    if arguments.guided:
        return _start(options, library)
    print('Now run "hemiola start", and search for Hemiola in Live\'s browser.')
    return 0


def _stage(file: OwnFile, outputs: Outputs) -> None:
    """A file that is up to date is left alone, so that it does not matter who has it open."""
    with suppress(OSError):
        if file.path.read_bytes() == file.contents:
            return
    write_bytes(staged := outputs.stage(file.path), file.contents)
    if file.executable:
        staged.chmod(0o755)


def _library(arguments: argparse.Namespace) -> Path | None:
    try:
        return live_library.user_library(arguments.library)
    except live_library.LibraryNotFoundError as error:
        if not arguments.guided:
            raise
        print(f"{str(error).rpartition(';')[0]}. Live shows its place under Settings > Library.")
    while answer := _ask(
        "Drag that folder here and press Enter, or press Enter alone to go on without Live:"
    ):
        for spelling in _spellings(answer):
            if os.path.isdir(spelling):  # noqa: PTH112 (never raises)
                return Path(spelling).absolute()
        print(f"{answer} is not a folder.")
    print("No devices were installed. Run the installer again once you have Live.")
    return None


def _spellings(dragged: str) -> list[str]:
    """Windows puts quotes round a path that is dragged into a terminal, and macOS escapes its spaces."""
    with suppress(ValueError):
        return [dragged.strip('"'), *shlex.split(dragged)[:1]]
    return [dragged.strip('"')]


def _starts_at_login(arguments: argparse.Namespace, login: OwnFile | None) -> bool:
    if arguments.at_login and not login:
        raise HemiolaError("--at-login works on macOS and Windows only.")
    if arguments.at_login is not None or not login:
        return bool(arguments.at_login)
    so_far = login.path.exists()
    while arguments.guided:
        question = "Start Hemiola in the background whenever you log in, so that the devices are ready?"
        answer = _ask(f"{question} Type y or n, and press Enter (now: {'y' if so_far else 'n'}):").lower()
        if answer in ("", "y", "yes", "n", "no"):
            return answer.startswith("y") if answer else so_far
    return so_far


def _ask(question: str) -> str:
    try:
        return input(f"{question} ").strip()
    except EOFError:
        print()
        return ""


def _start(options: ServeOptions, library: Path | None) -> int:
    control.stop(options.port)  # one that is running has the code of an earlier install
    welcome = control.start(options)
    print("Checking that everything works.", flush=True)
    faults = doctor.examine(options.port, library, devices=library is not None)
    open_studio(welcome)
    if faults:
        print("Hemiola is installed, but see the lines marked FIX above.")
    else:
        print("Hemiola is ready." + " Search for Hemiola in Live's browser." * (library is not None))
    return int(faults > 0)
