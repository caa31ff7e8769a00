"""What Hemiola Check tries, and the report of it that `hemiola doctor` prints."""

import time
from dataclasses import dataclass
from pathlib import Path

import hemiola
from hemiola.errors import HemiolaError
from hemiola.options import Options, option
from hemiola_bridge.core import home

# By the names that m4l/scripts/probes.js gives them. The devices need these.
NEEDED = {
    "tracks": "tracks can be added and named",
    "scenes": "a scene can be added and removed",
    "midi_clip": "a Session clip takes markers and a metre",
    "add_notes": "notes can be added",
    "move_notes": "notes can be moved, and keep their ids",
    "remove_notes": "a note can be removed by its id",
    "transfer": "10,000 notes go to the daemon and back",
    "many_notes": "a clip takes 10,000 notes",
    "arranged_midi": "a MIDI clip can be made in the Arrangement",
    "audio_clip": "a render becomes a clip",
    "warp_marker": "a warp marker can be added",
    "in_time": "a render ends up looping in time",
    "arranged_audio": "its copy in the Arrangement has its length",
    "delete_clips": "clips can be removed from both views",
    "scale": "the Set's scale can be read",
    "redo": "an edit leaves nothing to redo, which Trigger relies on",
    "store": "Modal's grid comes back whole from a stored value",
    "fold": "Fold's gen~ sounds, and follows Level",
    "modal": "Modal's gen~ sounds from its grid, and follows Level",
    "tidy": "all that the check made is removed",
}
# The devices work round a failure of these.
DOUBTED = {
    "quiet_buttons": "buttons stay quiet as a device loads",
    "id_lists": "several notes can be removed in one call",
    "overlaps": "notes that overlap on one pitch are kept as given",
    "resize_loop": "a looped Arrangement clip grows with its loop",
    "spaces": "a path with spaces needs no quotes",
    "tempo_guess": "Live guesses a render's tempo",
    "analysis": "a new clip's markers and loop stay as first set",
}
_NOT_RUN = "Hemiola Check has not been run. In Live, drop it on an audio track and press Check."


@dataclass(frozen=True, kw_only=True)
class ReportOptions(Options):
    live: str = option("unknown", "Live's version")
    max: str = option("unknown", "Max's version")
    system: str = option("unknown", "the operating system, as Max names it")
    passed: tuple[str, ...] = option((), "the names of the trials that passed")
    failed: tuple[str, ...] = option((), "those that failed; any other was skipped")
    details: tuple[str, ...] = option((), "remarks, each after a trial's name and a colon")

    def __post_init__(self) -> None:
        super().__post_init__()
        if unknown := {*self.passed, *self.failed} - {*NEEDED, *DOUBTED}:
            raise HemiolaError(f"There is no trial {min(unknown)[:60]!r}, so run: hemiola install")


def path() -> Path:
    return home.data_folder() / "live-check.txt"


def summary(results: ReportOptions) -> str:
    passed, failed = (len(NEEDED.keys() & set(names)) for names in (results.passed, results.failed))
    skipped = len(NEEDED) - passed - failed
    return f"Of what the devices need, {passed} passed, {failed} failed and {skipped} could not be tried"


def text(results: ReportOptions) -> str:
    details = dict(detail.partition(":")[::2] for detail in results.details)

    def line(name: str, claim: str) -> str:
        outcome = "failed" if name in results.failed else "ok" if name in results.passed else "skipped"
        return f"  {outcome:8}{claim}" + (f" ({_plain(details[name])})" if name in details else "")

    return "\n".join(
        [
            f"Hemiola Check of {time.strftime('%Y-%m-%d %H:%M')}, with Hemiola {hemiola.__version__}",
            _plain(f"Live {results.live}, Max {results.max}, {results.system}"),
            f"{summary(results)}:",
            *(line(*trial) for trial in NEEDED.items()),
            "What the devices work round if it fails:",
            *(line(*trial) for trial in DOUBTED.items()),
            "",
        ]
    )


def latest() -> str:
    """The last report, or how to make one."""
    try:
        return path().read_text(encoding="ascii", errors="replace").rstrip()
    except OSError:
        return _NOT_RUN


def _plain(words: str) -> str:
    """Fit for any terminal, on one line."""
    return "".join(letter if " " <= letter <= "~" else "?" for letter in words[:120]).strip()
