import multiprocessing.connection
import subprocess
import sys
import threading

import psutil
import pytest

from hemiola.errors import HemiolaError
from hemiola_bridge.core import pool, worker
from hemiola_bridge.core.service import Request
from hemiola_bridge.transports.osc.client import Client
from tests.bridge.rig import TRIAL_SERVICES, Peer, TrialOptions, free_port, random_clip, serving


@pytest.fixture(scope="module")
def port():
    with serving(TRIAL_SERVICES, workers=1) as (up, _):
        yield up.port


def worker_pid(port):
    with Client(port) as client:
        return client.run("trial").facts["pid"][0]


def until_working(peer):
    while peer.until("progress")[-1][-1] != "idling":
        pass


def test_a_greeting_is_answered_during_a_job_and_cancelling_keeps_the_worker_warm(port):
    before = worker_pid(port)
    with Peer(port) as peer:
        peer.send("run", 1, "trial", "seconds", 600)
        until_working(peer)
        with Peer(port) as other:
            assert other.welcome[:3] == ("welcome", other.id, 1)
        peer.send("cancel", 1)
        assert peer.outcome() == ("error", peer.id, 1, "Cancelled, and nothing was changed.")
    assert worker_pid(port) == before


def test_progress_rises(port):
    shares = []
    with Client(port) as client:
        client.run("trial", options={"seconds": 0.8}, progress=lambda share, _: shares.append(share))
    assert shares == sorted(shares)
    assert shares[0] < shares[-1] <= 1


def test_a_waiting_job_can_be_cancelled_without_harm_to_the_running_one(port):
    with Peer(port) as peer:
        peer.send("run", 1, "trial", "seconds", 1)
        until_working(peer)
        peer.send("run", 2, "trial")
        peer.send("cancel", 2)
        assert [peer.outcome()[::2], peer.outcome()[::2]] == [("error", 2), ("done", 1)]


def test_a_job_that_ignores_its_cancel_loses_its_worker(port):
    before = worker_pid(port)
    with Peer(port) as peer:
        peer.send("run", 1, "trial", "seconds", 0.09, "then", "hang")
        until_working(peer)
        peer.send("hello", peer.port)
        peer.until("welcome")
        peer.send("cancel", 1)
        assert "Cancelled" in peer.outcome()[-1]
    assert worker_pid(port) != before


@pytest.mark.parametrize(("then", "cause"), [("crash", "worker stopped"), ("raise", "fault of its own")])
def test_the_daemon_outlives_a_failed_job(port, then, cause):
    with Client(port) as client:
        with pytest.raises(HemiolaError, match=cause):
            client.run("trial", options={"then": then})
        assert client.run("trial").summary == "tried"


def test_a_worker_killed_while_idle_costs_no_job(port):
    worker = psutil.Process(worker_pid(port))
    worker.kill()
    while worker.is_running() and worker.status() != psutil.STATUS_ZOMBIE:
        pass
    assert worker_pid(port) != worker.pid


def test_a_worker_that_dies_before_it_takes_up_a_job_costs_no_job(port):
    worker = psutil.Process(worker_pid(port))
    worker.suspend()
    with Peer(port) as peer:
        peer.send("run", 1, "trial")
        while "warming up" not in peer.until("progress")[-1][-1]:
            pass
        worker.kill()
        assert peer.outcome() == ("done", peer.id, 1, "tried")


def serve(port):
    command = [
        sys.executable,
        "-m",
        "hemiola_bridge",
        "serve",
        "--port",
        str(port),
        "--web-port",
        "0",
        "--workers",
        "1",
    ]
    return subprocess.Popen(command, stderr=subprocess.PIPE, text=True)


def test_a_second_daemon_says_so_and_exits(port):
    with serve(port) as second:
        assert second.stderr.read() == (
            f"Port {port} is in use, so Hemiola is probably running already; hemiola status will tell.\n"
        )
        assert second.wait() == 1


@pytest.mark.parametrize("ending", ["terminate", "kill"])
def test_workers_end_with_the_daemon(ending):
    with serve(port := free_port()) as daemon:
        assert f"listening on port {port}" in daemon.stderr.readline()
        children = psutil.Process(daemon.pid).children()
        getattr(daemon, ending)()
        # Each child holds the pipe, so it closes only when all of them are gone.
        assert "Traceback" not in daemon.communicate(timeout=120)[1]
    assert children


@pytest.mark.parametrize("closed", [False, True])
def test_a_worker_that_ends_before_it_has_its_pipe_is_not_waited_for(monkeypatch, closed):
    """Windows keeps the worker's end open in the daemon until the worker takes it."""
    ends = multiprocessing.connection.Pipe()
    with monkeypatch.context() as patch:
        patch.setattr(ends[1], "close", lambda: None)
        patch.setattr(multiprocessing.connection, "Pipe", lambda duplex: ends)
        one = pool._Worker([])
    one.close() if closed else one._process.kill()
    job = worker.Job(TRIAL_SERVICES["trial"], Request(TrialOptions(), clips=(random_clip(10_000),)))
    outcomes = []
    thread = threading.Thread(
        target=lambda: outcomes.append(one.perform(job, lambda _: None, threading.Event())), daemon=True
    )
    thread.start()
    thread.join(60)
    one.close()
    assert [isinstance(outcome, HemiolaError) for outcome in outcomes] == [closed]
