"""A job's files appear together if it succeeds, and not at all if it fails or is cancelled."""

import os
import pickle
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest

from hemiola.errors import HemiolaError
from hemiola.files.safe import write_bytes
from hemiola.progress import silent
from hemiola_bridge.cli import main
from hemiola_bridge.core.inputs import AudioSource
from hemiola_bridge.core.outputs import Outputs
from hemiola_bridge.core.service import Request, Service
from hemiola_bridge.services.resynth import patterns
from tests.bridge.rig import COLD_SERVICES, Peer, TrialOptions, serving, trial


def pause_once_written(request, progress):
    """The real service, held at its first report of progress after it has finished a file."""
    name = "adapt" if hasattr(request.options, "csv") else "resynth"
    stage = request.outputs.path("any").parent

    def pausing(share, words):
        while any(stage.glob("[!.]*")):
            progress(share, "paused")
            time.sleep(0.01)

    return COLD_SERVICES[name].run(request, pausing)


def write_around_a_trial(request, progress):
    write_bytes(request.outputs.path("before.txt"), b"1")
    reply = trial(request, progress)
    time.sleep(1)
    write_bytes(request.outputs.path("after.txt"), b"2")
    return reply


@pytest.fixture(scope="module")
def port(home):
    services = {name: replace(COLD_SERVICES[name], run=pause_once_written) for name in ("resynth", "adapt")}
    services |= {
        "echo": COLD_SERVICES["echo"],
        "trial": Service("trial", "", TrialOptions, write_around_a_trial),
    }
    (home / "renders" / ".abandoned.part").mkdir(parents=True)
    os.utime(home / "renders" / ".abandoned.part", (0, 0))
    with serving(services) as (up, _):
        yield up.port


def left_once_idle(peer, home):
    peer.send("run", 99, "echo")  # on the only worker, so the job before it is over
    assert peer.outcome()[:3:2] == ("done", 99)
    return list((home / "renders").iterdir())


def cancel_at(peer, words):
    while (heard := peer.until("progress", "done", "error")[-1])[-1] != words:
        assert heard[0] == "progress", heard
    peer.send("cancel", 1)
    assert peer.outcome()[-1] == "Cancelled, and nothing was changed."


@pytest.mark.parametrize("run", [("resynth", "count", 4), ("adapt", "csv", 1, "midi", 1)], ids=str)
def test_a_job_cancelled_after_its_first_file_leaves_none(port, home, samples, run):
    with Peer(port) as peer:
        peer.send("audio", 1, str(samples / "loops/house.flac"))
        if run[0] == "resynth":
            peer.send("path", 1, "corpus", str(samples / "kits/toy"))
        peer.send("run", 1, *run)
        cancel_at(peer, "paused")
        assert left_once_idle(peer, home) == []


@pytest.mark.parametrize("then", ["answer", "hang"])
def test_a_job_that_outlives_its_cancel_leaves_none(port, home, then):
    with Peer(port) as peer:
        peer.send("run", 1, "trial", "seconds", 0.09, "then", then)
        cancel_at(peer, "idling")
        assert left_once_idle(peer, home) == []


@pytest.mark.parametrize("then", ["raise", "crash"])
def test_a_job_that_fails_leaves_none(port, home, then):
    with Peer(port) as peer:
        peer.send("run", 1, "trial", "then", then)
        assert peer.outcome()[0] == "error"
        assert left_once_idle(peer, home) == []


def test_a_command_whose_last_file_fails_writes_none(tmp_path, monkeypatch, samples, capsys):
    monkeypatch.chdir(tmp_path)
    Path("taken").write_text("a file where a folder is needed")
    words = ["resynth", samples / "loops/house.flac", "--corpus", samples / "kits/toy", "--count", 2]
    assert main([*map(str, words), "-o", "a.wav", "--report", "taken/a.json"]) == 1
    assert capsys.readouterr().err.splitlines()[-1].startswith(str(Path("taken", "a")))
    assert [path.name for path in tmp_path.iterdir()] == ["taken"]


def saved_files(folder):
    return {path.name for path in folder.rglob("*") if path.is_file()}


def answer_in_a_worker(service, request, *, cancelled):
    """A worker has a copy of the outputs. A late cancel finds that the service has already answered."""
    with suppress(InterruptedError), Outputs.renders() as outputs:
        service.answer(replace(request, outputs=pickle.loads(pickle.dumps(outputs))), silent)
        if cancelled:
            raise InterruptedError


def test_saved_work_is_added_and_deleted_only_by_a_job_that_succeeds(tmp_path, monkeypatch, samples):
    monkeypatch.setenv("HEMIOLA_HOME", str(tmp_path))
    for name in ("old.json", "old.wav"):
        write_bytes(tmp_path / "data" / "patterns" / name, b"{}")
    services = {each.name: each for each in patterns.SERVICES} | COLD_SERVICES
    for name, options, after in [
        ("modal_add", {"name": "Cup", "x": 0.5, "y": 0.25}, {"cup.json", "old.json", "old.wav"}),
        ("studio_delete", {"name": "Old"}, {"cup.json"}),
        ("modal_remove", {"name": "Cup"}, set()),
    ]:
        service, before = services[name], saved_files(tmp_path)
        request = Request(service.options(**options), audio=AudioSource(samples / "strike.flac"))
        answer_in_a_worker(service, request, cancelled=True)
        assert saved_files(tmp_path) == before
        answer_in_a_worker(service, request, cancelled=False)
        assert saved_files(tmp_path) == after


def test_a_file_that_cannot_be_published_brings_back_those_already_replaced(tmp_path):
    (tmp_path / "a").write_text("earlier")
    (tmp_path / "c").mkdir()
    with pytest.raises(HemiolaError, match="c cannot be written"), Outputs() as outputs:
        for name in "abc":
            write_bytes(outputs.stage(tmp_path / name), b"later")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a", "c"]
    assert (tmp_path / "a").read_text() == "earlier"


@pytest.mark.parametrize("output", ["out.mp3", "new/out.mp3"])
def test_an_error_names_the_file_that_was_asked_for(tmp_path, monkeypatch, samples, capsys, output):
    monkeypatch.chdir(tmp_path)
    assert main(["fold", str(samples / "strike.flac"), "-o", output]) == 1
    assert capsys.readouterr().err.startswith(f"{Path(output)} cannot be written")
    assert not any(tmp_path.iterdir())
