import threading

from tests.bridge.rig import serving
from tests.web.browser import Studio


def test_quit_asks_the_daemon_to_stop_and_the_page_says_how_to_get_it_back(browser, tmp_path):
    asked = threading.Event()
    with serving(web_port=0, stop=asked.set) as (up, _):
        studio = Studio(browser, f"http://127.0.0.1:{up.web_port}/", tmp_path)
        with studio.page.expect_response("**/api/quit"):
            studio.page.get_by_role("button", name="Quit").click()
        assert asked.is_set()
    studio.page.get_by_text("Open it again from Applications or the Start menu").wait_for()
    assert not studio.page.get_by_role("button", name="Quit").is_visible()
    studio.close()
