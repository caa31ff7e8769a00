"""The daemon in the background: who can stop it, that nothing is left of it, and its log."""

import asyncio
import logging
import os
import socket
import struct
import subprocess
import sys
import threading
from contextlib import ExitStack, suppress

import psutil
import pytest

from hemiola_bridge import daemon
from hemiola_bridge.cli import main
from hemiola_bridge.core import home, limits, logs
from hemiola_bridge.setup import control
from tests.bridge.rig import TRIAL_SERVICES, Peer, datagram, loopback_socket, serving
from tests.web.client import Client

# Holds the port under the daemon's name, and neither answers nor heeds a polite signal.
HUNG = """
import signal, socket, sys, time
signal.signal(signal.SIGTERM, signal.SIG_IGN)
held = socket.socket(type=socket.SOCK_DGRAM)
held.bind(("127.0.0.1", int(sys.argv[-1])))
held.sendto(b"x", held.getsockname())
held.recv(1)  # until then, Wine cannot tell whose port it is
print(flush=True)
time.sleep(300)
"""


@pytest.fixture
def hemiola(user, port, capsys):
    def run(*words):
        return main([*words, "--port", str(port)]), "".join(capsys.readouterr())

    return run


def start(port):
    """From a process that then ends, as a double-click does."""
    words = ["start", "--port", str(port), "--web-port", "0", "--workers", "1"]
    subprocess.run(
        [sys.executable, "-m", "hemiola_bridge", *words], capture_output=True, check=True, timeout=240
    )
    processes = control._processes(port)
    assert len(processes) >= 2
    return processes


def test_it_starts_once_reports_and_stops_with_its_workers(hemiola, port, monkeypatch):
    assert hemiola("status") == (1, f"Hemiola is not running on port {port}. Start it with: hemiola start\n")
    assert hemiola("stop") == (0, f"Hemiola is not running on port {port}.\n")
    processes, welcome, opened = start(port), control.greet(port), []
    monkeypatch.setattr("webbrowser.open", opened.append)
    assert hemiola("start", "--open")[0] == 0
    assert (opened, control.greet(port)) == ([f"http://127.0.0.1:{welcome.web_port}/"], welcome)
    code, said = hemiola("status")
    assert (code, opened[0] in said, str(home.log_file()) in said) == (0, True, True)
    assert hemiola("stop") == (0, "Hemiola has stopped.\n")
    assert not any(map(control._is_alive, processes))
    assert home.log_file().read_text().endswith("Hemiola has stopped.\n")  # so it was not killed


def test_uninstall_stops_it(hemiola, port):
    processes = start(port)
    assert "Stopped the daemon." in hemiola("uninstall")[1]
    assert not any(map(control._is_alive, processes))


def test_a_daemon_that_hangs_is_ended_and_another_program_is_left_alone(hemiola, port, user, monkeypatch):
    monkeypatch.setattr(control, "_STOP_SECONDS", 1.5)
    for name, ours in (("other.py", False), ("hemiola.py", True)):
        (user / name).write_text(HUNG)
        with subprocess.Popen(
            [sys.executable, user / name, "serve", str(port)], stdout=subprocess.PIPE
        ) as holder:
            try:
                holder.stdout.readline()
                code, said = hemiola("start")
                assert (code, "Run: hemiola stop" in said, "is taken" in said) == (1, ours, not ours)
                assert ("has stopped" in hemiola("stop")[1], control.is_free(port)) == (ours, ours)
            finally:
                for process in psutil.Process(holder.pid).children() if holder.poll() is None else ():
                    process.kill()
                holder.kill()
        assert control._comes_true(lambda: control.is_free(port))


def test_a_daemon_that_cannot_start_is_not_waited_for(hemiola, user, monkeypatch):
    home.data_folder().mkdir()
    (home.data_folder() / "hemiola_bridge.py").write_text("raise SystemExit(1)")  # found first, in its folder
    code, said = hemiola("start")
    assert (code, "did not start" in said) == (1, True)


def test_why_it_could_not_start_is_in_the_log(user):
    with loopback_socket() as squatter:
        words = ["serve", "--port", str(squatter.getsockname()[1]), "--web-port", "0"]
        done = subprocess.run(
            [sys.executable, "-m", "hemiola_bridge", *words], capture_output=True, text=True
        )
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    assert "is in use" in done.stderr and done.stderr in home.log_file().read_text()


def test_only_a_client_that_has_heard_the_welcome_can_stop_it():
    asked = threading.Event()
    with serving(TRIAL_SERVICES, stop=asked.set) as (up, _), Peer(up.port) as peer:
        run_id = peer.welcome[3]
        for message in (
            ("/hemiola/stop",),
            ("/hemiola/stop", "stranger", run_id),
            ("/hemiola/stop", peer.id),
        ):
            peer.send_bytes(datagram(*message))
            assert peer.outcome()[0] == "error"
        peer.send("stop", run_id + 1)
        assert "give the run id" in peer.outcome()[-1]
        assert not asked.is_set()
        peer.send("stop", run_id)
        assert asked.wait(60)


def test_only_its_own_page_can_quit_it():
    asked = threading.Event()
    with serving(TRIAL_SERVICES, web_port=0, stop=asked.set) as (up, _):
        client, own = Client(up.web_port), {"Origin": f"http://127.0.0.1:{up.web_port}"}
        foreign = [
            {},
            {"Origin": "null"},
            {"Origin": "http://127.0.0.1:1"},
            own | {"Sec-Fetch-Site": "same-site"},
        ]
        assert [client.ask("POST", "/api/quit", {}, headers).status for headers in foreign] == [403] * 4
        assert client.ask("GET", "/api/quit", None, own).status == 405
        assert not asked.is_set()
        assert client.ask("POST", "/api/quit", {}, own).status == 200
        assert asked.is_set()


def test_the_page_outlives_connections_that_are_reset():
    async def this_loop():
        return asyncio.get_running_loop()

    assert isinstance(daemon.run(this_loop()), asyncio.SelectorEventLoop)
    linger = struct.pack("HH" if os.name == "nt" else "ii", 1, 0)
    with serving(TRIAL_SERVICES, web_port=0) as (up, on_loop):

        async def reset_before_accept():
            for _ in range(4):
                with socket.create_connection(("127.0.0.1", up.web_port)) as connection:
                    connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, linger)

        for _ in range(10):
            on_loop(reset_before_accept()).result()
            assert Client(up.web_port).ask("GET", "/").status == 200


def test_more_connections_than_windows_can_watch_do_not_end_it(monkeypatch):
    count = 600 if os.name == "nt" else 100  # elsewhere, a process may have few files open
    if os.name != "nt":
        monkeypatch.setattr(limits, "MAX_CONNECTIONS", 10)
    with serving(TRIAL_SERVICES, web_port=0) as (up, _):
        with ExitStack() as stack:
            for _ in range(count):
                last = stack.enter_context(socket.create_connection(("127.0.0.1", up.web_port), timeout=60))
            assert last.recv(1) == b""
            assert control.greet(up.port, 60)

        def page_is_back():
            with suppress(OSError):
                return Client(up.web_port).ask("GET", "/").status == 200

        assert control._comes_true(page_is_back)


def test_the_page_takes_another_port_if_its_usual_one_is_taken(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as squatter:
        monkeypatch.setattr(daemon, "DEFAULT_WEB_PORT", usual := squatter.getsockname()[1])
        with serving(TRIAL_SERVICES, web_port=usual) as (up, _):
            assert control.greet(up.port).web_port == up.web_port != usual
            assert Client(up.web_port).ask("GET", "/").status == 200


@pytest.fixture
def log(user):
    handler = logs.keep_in(home.log_file())
    yield home.log_file()
    logging.getLogger().removeHandler(handler)
    logging.captureWarnings(False)


def test_a_workers_fault_and_its_death_are_logged(log):
    with serving(TRIAL_SERVICES) as (up, _), Peer(up.port) as peer:
        peer.send("run", 1, "trial", "then", "raise")
        assert str(log) in peer.outcome()[-1]
        peer.send("run", 2, "trial", "then", "crash")
        peer.outcome()
    assert "ZeroDivisionError" in log.read_text() and "A worker ended with code 1." in log.read_text()


@pytest.mark.parametrize("reading", [False, True])
def test_the_log_is_bounded_and_keeps_the_latest(log, monkeypatch, reading):
    monkeypatch.setattr(logs, "MAX_BYTES", 100_000)
    logging.warning("first")
    with (log if reading else log.with_name("other")).open("ab"):
        for number in range(40):
            logging.warning("%s Ó %d", "x" * (500_000 if number % 9 == 0 else 9_000), number)
            assert all(path.stat().st_size <= 100_000 for path in log.parent.iterdir())
    assert len(list(log.parent.glob("daemon*"))) <= 2
    assert log.read_text(encoding="utf-8").endswith("Ó 39\n")
