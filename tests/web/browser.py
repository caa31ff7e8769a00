"""Headless Chromium, and the studio page as a user handles it."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

CHROMIUM = shutil.which("chromium")
_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--mute-audio",
]
_PATIENCE_MS = 240_000  # a first run compiles the kernels


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=_FLAGS)
        try:
            yield browser
        finally:
            browser.close()


class Studio:
    """`faults` gathers script errors, breaches of the content policy and requests to anywhere else."""

    def __init__(self, browser, address, folder, *, scale=1):
        context = browser.new_context(viewport={"width": 1440, "height": 900}, device_scale_factor=scale)
        self.page, self.folder, self.faults, self.asked = context.new_page(), folder, [], []
        self.page.set_default_timeout(20_000)
        self.page.on("pageerror", lambda error: self.faults.append(error.stack))
        self.page.on("console", self._note_message)
        self.page.on("request", lambda request: self.asked.append(request.url))
        self.page.on("dialog", lambda dialog: dialog.accept())
        self.page.goto(address)
        self.tab = self.page.locator(".tab:not([hidden])")
        self.tab.wait_for()
        self.settle()

    def close(self):
        self.page.context.close()

    def settle(self):
        """Wait until no task is left, and return the status line."""
        self.page.locator("body:not([aria-busy=true])").wait_for(timeout=_PATIENCE_MS)
        return self.page.locator("#status").text_content()

    def button(self, name):
        return self.tab.get_by_role("button", name=name, exact=True)

    def press(self, name):
        self.button(name).click()
        return self.settle()

    def keys(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            self.settle()

    def option(self, name):
        return self.tab.locator(f"[id$='-{name}']:is(input, select)")

    def set(self, name, value):
        field = self.option(name)
        if not field.is_visible():
            self.tab.get_by_text("More options").click()
        if isinstance(value, bool):
            field.set_checked(value)
        elif field.evaluate("node => node.tagName") == "SELECT":
            field.select_option(value)
        else:
            field.fill(str(value))
            field.blur()
        return self.settle()

    def choose(self, name, path):
        with self.page.expect_file_chooser() as dialog:
            self.button(name).click()
        dialog.value.set_files(path)
        return self.settle()

    def drop(self, *paths):
        """A drag from the desktop, of files or folders, through the browser's own input."""
        session = self.page.context.new_cdp_session(self.page)
        data = {"items": [], "files": list(map(str, paths)), "dragOperationsMask": 1}
        with self.page.expect_request(lambda request: request.method == "POST"):
            for kind in ("dragEnter", "dragOver", "drop"):
                session.send("Input.dispatchDragEvent", {"type": kind, "x": 800, "y": 400, "data": data})
        return self.settle()

    def drag(self, start, end):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=4)
        self.page.mouse.up()
        return self.settle()

    def download(self, name, role="link"):
        with self.page.expect_download() as download:
            self.tab.get_by_role(role, name=name).click()
        path = self.folder / f"download {len(self.asked)}" / download.value.suggested_filename
        download.value.save_as(path)
        return path

    def _note_message(self, message):
        # A refusal is an answer with status 400, which the browser also logs.
        if message.type == "error" and "status of 400" not in message.text:
            self.faults.append(message.text)


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
