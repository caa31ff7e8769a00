from contextlib import ExitStack

import pytest

from tests.bridge.rig import serving
from tests.web.browser import CHROMIUM, Studio, chromium
from tests.web.client import Client


@pytest.fixture(scope="session")
def home(tmp_path_factory):
    """A home of their own, since these tests count its files and teach its modal network."""
    return tmp_path_factory.mktemp("studio")


@pytest.fixture(scope="session")
def running(home):
    with ExitStack() as stack:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("HEMIOLA_HOME", str(home))
            up, _ = stack.enter_context(serving(web_port=0))
        yield up


@pytest.fixture
def daemon(running, home, monkeypatch):
    monkeypatch.setenv("HEMIOLA_HOME", str(home))
    running.handoff.latest.clear()
    return running


@pytest.fixture
def client(daemon):
    return Client(daemon.web_port)


@pytest.fixture(scope="module")
def browser():
    """Playwright runs an event loop on this thread, which must end before other tests start theirs."""
    if CHROMIUM is None:
        pytest.skip("chromium is not on PATH (Debian: apt-get install chromium)")
    with chromium() as launched:
        yield launched


@pytest.fixture
def visit(browser, daemon, tmp_path):
    """Opens a tab, or a whole address. The test fails if the page breaks, or asks another host."""
    own, opened = f"http://127.0.0.1:{daemon.web_port}/", []

    def open_page(where):
        opened.append(Studio(browser, where if where.startswith(own) else f"{own}#{where}", tmp_path))
        return opened[-1]

    yield open_page
    for studio in opened:
        studio.close()
        assert studio.faults == []
        assert [url for url in studio.asked if not url.startswith((own, f"blob:{own}", "data:"))] == []
