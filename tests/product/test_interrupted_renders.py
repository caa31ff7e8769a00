"""A full disk or a kill during a render leaves earlier renders whole, and no file that looks finished."""

import os
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest

from hemiola.errors import HemiolaError
from hemiola.files.audio import write_audio
from hemiola.sound import Sound
from hemiola_bridge.transports.osc.client import Client
from tests.bridge.rig import Peer, free_port

SERVE = "from tests.bridge.rig import serving\nwith serving(port={}): input()"


@pytest.fixture
def started(tmp_path, samples):
    """A daemon in a process of its own, with one render already made."""
    port, environment = free_port(), os.environ | {"HEMIOLA_HOME": str(tmp_path)}
    command = [sys.executable, "-c", SERVE.format(port)]
    with subprocess.Popen(command, env=environment, cwd=samples.parent, stdin=subprocess.PIPE) as process:
        try:
            with Client(port, patience_seconds=60) as client:
                (earlier,) = client.run("fold", audio=samples / "strike.flac").files
            before = earlier.read_bytes()
            yield psutil.Process(process.pid), port, earlier
            assert [path for path in earlier.parent.iterdir() if path.suffix == ".wav"] == [earlier]
            assert earlier.read_bytes() == before
        finally:
            process.kill()


@pytest.mark.skipif(sys.platform != "linux", reason="a cap on file size stands in for the full disk")
def test_a_full_disk_is_named_and_the_daemon_goes_on(started, samples):
    daemon, port, earlier = started
    for worker in daemon.children():
        worker.rlimit(psutil.RLIMIT_FSIZE, (100_000, 100_000))
    with Client(port) as client:
        with pytest.raises(HemiolaError, match="disk is full"):
            client.run("fold", audio=samples / "guitar.flac")
        assert client.run("echo").summary == "0 notes"
    assert list(earlier.parent.iterdir()) == [earlier]


def test_killing_the_daemon_in_mid_write(started, tmp_path):
    daemon, port, earlier = started
    write_audio(tmp_path / "long.wav", Sound(np.sin(np.arange(10_000_000) / 20) / 2, 44_100))
    with Peer(port) as peer:
        peer.send("audio", 1, str(tmp_path / "long.wav"))
        peer.send("run", 1, "adapt")
        deadline = time.monotonic() + 240
        while not any(path.stat().st_size for path in earlier.parent.glob("*.part/*.part")):
            assert time.monotonic() < deadline
            time.sleep(0.01)
        workers = daemon.children()
        daemon.kill()
    psutil.wait_procs(workers, timeout=3)
