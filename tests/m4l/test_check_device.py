"""Each switch of the simulation turns its own line of the report to failed, and the Set is left as it was."""

import copy
from contextlib import suppress

import pytest

from hemiola.errors import HemiolaError
from hemiola_bridge.cli import main
from hemiola_bridge.core import home
from hemiola_bridge.services.check import report
from hemiola_bridge.setup import doctor
from tests.m4l.clips import beat, midi_clip
from tests.m4l.doubts import USUAL, Doubts
from tests.m4l.live_set import Song

CLAIMS = report.NEEDED | report.DOUBTED


def run_until(host, condition):
    while not condition():
        host.rest()
        host.wait(lambda: condition() or host.evaluate("hasPendingTask()"))


def checked(host, note_count=50):
    """The names of the trials that did not pass, with their outcomes."""
    host.evaluate(f"DEVICE.constants.noteCount = {note_count}")
    host.press("Check")
    run_until(host, lambda: "report" in host.status)
    outcomes = {
        name: line.split()[0]
        for line in report.latest().splitlines()
        for name, claim in CLAIMS.items()
        if claim in line
    }
    assert outcomes.keys() == CLAIMS.keys()
    return {name: outcome for name, outcome in outcomes.items() if outcome != "ok"}


@pytest.fixture
def check(load):
    def on_a_set_with_a_take(**settings):
        song = Song(scenes=1, tempo=97, **settings)
        midi_clip(song.add_track(midi=True), beat(), 8)
        return load("Check", song.add_track(midi=False))

    return on_a_set_with_a_take


def test_in_a_live_without_faults_all_passes_nothing_is_left_and_the_doctor_prints_it(
    check, capsys, monkeypatch
):
    host = check(doubts=Doubts())
    song, take = host.song, host.song.view.detail_clip
    before = copy.deepcopy(take.notes), list(song.tracks), list(song.scenes), song.tempo
    assert checked(host, 10_000) == {}
    assert (take.notes, song.tracks, song.scenes, song.tempo) == before
    assert [track.session_clips + track.arrangement_clips for track in song.tracks] == [[take], []]
    assert not list(home.renders_folder().glob("*check*"))
    assert host.status.startswith("Of what the devices need, 20 passed, 0 failed")
    assert host.shown_file() == report.path()
    monkeypatch.setattr(doctor, "examine", lambda port, library: 0)  # its own checks have their own tests
    assert main(["doctor"]) == 0
    printed = capsys.readouterr().out
    assert "Live 12.2, Max 907, macintosh" in printed and report.latest() in printed


@pytest.mark.parametrize(
    ("switch", "failed", "skipped"),
    [
        (USUAL["wrong-tempo"], "tempo_guess", ""),
        (USUAL["late-analysis"], "analysis", ""),
        (USUAL["bang-at-load"], "quiet_buttons", ""),
        (USUAL["fixed-length"], "resize_loop", ""),
        (USUAL["no-spaces"], "spaces", ""),
        (USUAL["single-ids"], "id_lists", ""),
        ({"merges_notes": True}, "overlaps", ""),
        ({"broken_gen": ("fold",)}, "fold", ""),
        ({"broken_gen": ("modal",)}, "modal", ""),
        (
            {"refused": ("add_new_notes",)},
            "add_notes",
            "move_notes remove_notes id_lists overlaps many_notes",
        ),
        ({"refused": ("apply_note_modifications", "add_warp_marker")}, "move_notes warp_marker", ""),
        ({"refused": ("remove_notes_by_id", "delete_clip")}, "remove_notes delete_clips", "id_lists"),
        ({"refused": ("duplicate_clip_to_arrangement", "delete_track")}, "arranged_audio tidy", ""),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_switch_fails_its_own_line(check, switch, failed, skipped):
    host = check(doubts=Doubts(**switch))
    assert checked(host) == dict.fromkeys(failed.split(), "failed") | dict.fromkeys(
        skipped.split(), "skipped"
    )
    assert bool(host.song.read_console()) == ("refused" in switch or "refuses_spaces" in switch)


def test_what_an_older_live_lacks_is_skipped(check):
    outcomes = checked(check(version=(11, 3), doubts=Doubts()))
    assert set(outcomes.values()) == {"skipped"}
    assert {"audio_clip", "arranged_midi", "scale"} < outcomes.keys()
    assert "Live 11.3" in report.latest()


def test_cancel_tidies_up_and_a_second_press_starts_nothing(check):
    host = check(doubts=Doubts())
    host.evaluate("DEVICE.constants.noteCount = 50")
    host.press("Check")
    host.wait(lambda: len(host.song.tracks) == 4)
    host.press("Check")
    assert host.status.startswith("Still checking")
    host.press("Cancel")
    run_until(host, lambda: host.status == "Cancelled.")
    assert (len(host.song.tracks), len(host.song.scenes)) == (2, 1)


def test_a_report_holds_only_known_trials_and_plain_lines():
    with pytest.raises(HemiolaError, match="no trial 'magic'"):
        report.ReportOptions(failed=("magic",))
    text = report.text(report.ReportOptions(live="12\n\x1b[2J", details=("fold:a\nb",)))
    assert "Live 12??[2J" in text and "follows Level (a?b)" in text
    with suppress(FileNotFoundError):
        report.path().unlink()
    assert "has not been run" in report.latest()
