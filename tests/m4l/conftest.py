import pytest

from tests.m4l.host import Host
from tests.m4l.live_set import Song


@pytest.fixture
def song():
    return Song()


@pytest.fixture
def load(daemon_port):
    """Puts a device on a track or chain, connected to the shared daemon unless `port` says otherwise."""
    hosts = []

    def load_device(name, holder, *, port=daemon_port, **settings):
        hosts.append(Host(name, holder, port, **settings).finish_loading())
        return hosts[-1]

    yield load_device
    for host in hosts:
        host.close()
