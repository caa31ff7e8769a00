"""Past each limit the refusal is a sentence, and the daemon serves the next request."""

import pytest

from hemiola_bridge.core import limits
from tests.bridge.rig import TRIAL_SERVICES, Peer, serving


@pytest.fixture
def port():
    with serving(TRIAL_SERVICES) as (up, _):
        yield up.port


def settle(peer):
    """Returns once the daemon has read all that was sent, so that no socket buffer overflows."""
    peer.send("hello", peer.port)
    return peer.until("welcome", "error")[-1]


def test_clients_past_the_limit_are_refused_until_one_falls_silent(port, monkeypatch):
    with Peer(port, greet=False) as peer:
        for peer.id in range(limits.MAX_CLIENTS):
            assert settle(peer)[0] == "welcome"
        peer.id = -1
        assert "256 devices are connected already" in settle(peer)[-1]
        monkeypatch.setattr(limits, "IDLE_SECONDS", 0)
        assert settle(peer)[0] == "welcome"


def test_jobs_past_the_limit_are_refused_and_leaving_cancels_the_rest(port):
    with Peer(port) as peer:
        for job in range(limits.MAX_JOBS + 1):
            peer.send("run", job, "trial", "seconds", 600)
        assert "256 jobs are already waiting" in peer.outcome()[-1]
    with Peer(port) as peer:
        peer.send("run", 1, "echo")
        assert peer.outcome()[0] == "done"


def test_unfinished_requests_past_the_limit_are_refused_until_one_goes_stale(port, monkeypatch):
    with Peer(port) as peer:
        for job in range(limits.MAX_UNFINISHED + 1):
            peer.send("note", job, 60, 0, 1)
        assert "128 requests are already on their way" in peer.outcome()[-1]
        monkeypatch.setattr(limits, "IDLE_SECONDS", 0)
        peer.send("run", 1000, "echo")
        assert peer.outcome()[0] == "done"


def test_a_request_that_outgrows_the_buffer_is_refused_whole(port, monkeypatch):
    """Its later messages must not be taken for a new, shorter clip."""
    monkeypatch.setattr(limits, "MAX_UNFINISHED_BYTES", 2 * 2**20)
    with Peer(port) as peer:
        answer = ("welcome",)
        for _ in range(limits.MAX_UNFINISHED_BYTES // 8000 + 1):
            peer.send("lane", 1, 36, "x" * 8000)
            if (answer := settle(peer))[0] == "error":
                break
        assert "More than 2 MB" in answer[-1]
        peer.send("note", 1, 60, 0, 1)
        peer.send("run", 1, "echo")
        assert "More than 2 MB" in peer.outcome()[-1]
        peer.send("run", 1, "echo")
        assert peer.outcome()[0] == "done"


def test_a_transfer_of_too_many_parts_is_refused_at_its_first(port):
    with Peer(port) as peer:
        peer.send("part", 1, 0, 2**30, "clip")
        assert peer.until("part")[-1][5:] == ("error", "A transfer has 1 to 16,384 parts, not 1,073,741,824.")
