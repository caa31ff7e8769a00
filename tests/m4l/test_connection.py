"""The device and the daemon: absent, restarted, slow, shared, and over a bad link."""

import dukpy
import pytest

from hemiola_bridge.core.service import Service
from hemiola_bridge.services import SERVICES
from tests.bridge.rig import Relay, free_port, serving
from tests.m4l.clips import beat, contents, midi_clip
from tests.m4l.host import Host
from tests.m4l.slow import SLOW_DRUMS


@pytest.fixture
def track(song):
    track = song.add_track(midi=True)
    midi_clip(track, beat(), 8)
    return track


def test_the_light_comes_on_and_loading_again_changes_nothing(track, load):
    host = load("Drums", track)
    host.wait(lambda: host.lit)
    assert host.status == "Ready. Select a clip and press Vary."
    host.finish_loading()
    host.skip(0.6)
    assert len({message[1] for message in host.sent}) == 1
    assert {message[0] for message in host.sent} == {"/hemiola/hello"}


def test_nothing_is_sent_or_touched_before_live_is_ready(track):
    host = Host("Drums", track, None)
    host.press("Vary")
    host.skip(1)
    assert (host.sent, host.statuses) == ([], [])
    host.close()


def test_without_a_daemon_it_says_how_to_start_one_and_connects_later(track, load):
    host = load("Drums", track, port=free_port())
    host.skip(6)
    assert "Open Hemiola" in host.status
    host.press("Vary")
    host.skip(3)
    assert "Open Hemiola" in host.status
    assert not host.lit
    assert len(track.session_clips) == 1
    with serving(port=host.daemon_port):
        host.wait(lambda: host.lit)
    assert host.status.startswith("Ready")


def test_a_taken_reply_port_is_swapped_for_another(track, daemon_port):
    host = Host("Drums", track, daemon_port)
    host.taken_ports = 2
    host.finish_loading().wait(lambda: host.lit, seconds=30)
    assert len(set(host.ports_tried)) >= 3
    host.close()


def test_a_daemon_restarted_mid_job_gets_the_job_again(track, load):
    host = load("Drums", track, port=free_port())
    with serving(SLOW_DRUMS, port=host.daemon_port):
        host.press("Vary")
        host.wait(lambda: "dawdling" in host.status)
    with serving(port=host.daemon_port):
        host.wait(lambda: not host.status.startswith("Working"))
    assert host.status.startswith("4 variations")
    assert len(track.session_clips) == 5


def test_a_daemon_that_stops_mid_job_is_reported(track, load):
    host = load("Drums", track, port=free_port())
    with serving(SLOW_DRUMS, port=host.daemon_port):
        host.press("Vary")
        host.wait(lambda: "dawdling" in host.status)
    host.read_port()
    host.skip(6)
    assert host.status == "The daemon stopped during the job, and nothing was changed."
    assert not host.lit
    assert len(track.session_clips) == 1


def test_progress_shows_and_cancel_stops_the_job(track, load):
    with serving(SLOW_DRUMS) as (up, _):
        host = load("Drums", track, port=up.port)
        host.press("Vary")
        host.wait(lambda: host.values[host.control("Progress")["id"]] == [50])
        host.press("Vary")
        assert "Still working" in host.status
        host.press("Cancel")
        assert host.status == "Cancelled, and nothing was changed."
        # The device acknowledges the daemon's word that the job is over.
        host.wait(lambda: any(message[0] == "/hemiola/ack" for message in host.sent))
    assert host.values[host.control("Progress")["id"]] == [0]
    assert len(track.session_clips) == 1


def test_instances_work_at_once_and_keep_to_their_own_clips(song, load):
    hosts, tracks = [], [song.add_track(midi=True) for _ in range(3)]
    for number, track in enumerate(tracks):
        midi_clip(track, beat(hat=60 + number), 8)
        hosts.append(load("Drums", track))
        hosts[-1].press("Vary")
    hosts[0].wait(lambda: all("variations" in host.status for host in hosts), others=hosts[1:])
    for number, track in enumerate(tracks):
        assert len(track.session_clips) == 5
        assert {note["pitch"] for clip in track.session_clips for note in clip.notes} == {36, 38, 60 + number}


def test_what_was_not_asked_for_is_ignored(track, load):
    host = load("Drums", track)
    host.wait(lambda: host.lit)
    own_id = host.sent[0][1]
    for message in (
        ["/hemiola/part", own_id, 99, 0, 1, "done", "x"],
        ["/hemiola/welcome", own_id + 1, 1, 5, 1, 1],
        ["press", "run"],
    ):
        host.emit(host.box("udpreceive"), 0, message)
    assert host.status.startswith("Ready")
    assert len(track.session_clips) == 1


def test_ten_thousand_notes_return_exactly_through_a_lossy_link(song, load):
    notes = [
        {
            "pitch": 127 * (n % 2),
            "start_time": n / 7 - 3,
            "duration": 0.11,
            "velocity": 1 + n / 100,
            "mute": int(n % 3 == 0),
            "probability": n / 10_001,
            "velocity_deviation": -3.3,
            "release_velocity": 12,
        }
        for n in range(10_000)
    ]
    source = midi_clip(song.add_track(midi=True), notes, 1440)
    mirror = {"drums": Service("drums", "", SERVICES["drums"].options, SERVICES["echo"].run)}
    with serving(mirror) as (up, _), Relay(up.port) as relay:
        load("Drums", song.tracks[0], port=relay.port, whole_numbers_as_floats=True).run("Vary")
    assert contents(song.tracks[0].session_clips[1]) == contents(source)


@pytest.mark.parametrize(
    "misuse",
    [
        "live.number(live.song(), 'bpm')",
        "live.set(live.song(), 'tempo', 'fast')",
        "live.at(live.song()).call('make_scene')",
        "live.at(places.selected()).call('add_new_notes', [])",
        "live.at(places.selected()).call('remove_notes_by_id')",
    ],
)
def test_a_refused_call_lets_the_script_go_on_and_fails_the_test(track, misuse):
    host = Host("Drums", track, None).finish_loading()
    host._run(f"{misuse}; panel.status('went on')")
    host.skip(0.05)
    assert host.status == "went on"
    with pytest.raises(AssertionError, match="Live printed errors"):
        host.close()


@pytest.mark.parametrize("misuse", ["live.at(live.song()).getall()", "[1].includes(1)"])
def test_what_max_does_not_have_is_an_error(track, load, misuse):
    with pytest.raises(dukpy.JSRuntimeError):
        load("Drums", track, port=None)._run(misuse)
