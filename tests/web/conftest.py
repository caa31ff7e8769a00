import pytest

from tests.bridge.rig import serving
from tests.web.browser import CHROMIUM, Studio, chromium
from tests.web.client import Client


@pytest.fixture(scope="module")
def running(home):
    with serving(web_port=0) as (up, _):
        yield up


@pytest.fixture
def daemon(running):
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
