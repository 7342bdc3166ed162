"""A real server of the app, and a browser tab that waits for it as a user would."""

import os
import re
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlencode

import psutil
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from pages.widgets.shell import MENU

ROOT = Path(__file__).resolve().parents[2]
TIMEOUT_SECONDS = 120

# True once the script has ended, all elements are drawn, and nothing has stirred for a moment.
_SETTLED = """() => {
    const app = document.querySelector('[data-testid="stApp"]');
    const busy = app?.dataset.testScriptState !== 'notRunning'
        || app.dataset.testConnectionState !== 'CONNECTED'
        || document.querySelector('[data-testid="stSkeleton"], [data-testid="stAppSkeleton"]');
    if (busy || !window.quietSince) window.quietSince = performance.now();
    return !busy && performance.now() - window.quietSince > 250;
}"""


class Server:
    def __init__(self, workspace):
        self.workspace = Path(workspace)
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"
        self.log = self.workspace.parent / f"server-{self.port}.log"


@contextmanager
def serving(workspace, **environment):
    """`gts app` on a free loopback port. It ends with its workers."""
    server = Server(workspace)
    server.workspace.mkdir(parents=True, exist_ok=True)
    with server.log.open("wb") as log:
        process = psutil.Popen(
            [sys.executable, "-m", "gts_core", "app", "--no-browser", "--port", str(server.port)],
            cwd=ROOT,
            env={**os.environ, "GTS_WORKSPACE": str(workspace), **environment},
            stdout=log,
            stderr=subprocess.STDOUT,
        )
    try:
        _wait_until_listening(server, process)
        yield server
    finally:
        with suppress(psutil.NoSuchProcess):
            for started in (process, *process.children(recursive=True)):
                with suppress(psutil.NoSuchProcess):
                    started.kill()
        process.wait()


def _wait_until_listening(server, process):
    deadline = time.monotonic() + TIMEOUT_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        with suppress(OSError), socket.create_connection(("127.0.0.1", server.port), 1):
            return
        time.sleep(0.1)
    raise AssertionError(f"The app did not start:\n{server.log.read_text()}")


class Tab:
    """`page` is Playwright's. Every action waits for the app, and fails on a traceback."""

    def __init__(self, page, server):
        self.page, self.server = page, server
        self._unanswered = False
        page.set_default_timeout(TIMEOUT_SECONDS * 1000)
        page.on("websocket", self._watch)

    def _watch(self, connection):
        """A busy server can be slow to even begin a run, and until then the page looks idle."""

        def sent(frame):
            request = BackMsg.FromString(frame)
            if request.HasField("rerun_script") and not request.rerun_script.is_auto_rerun:
                self._unanswered = True

        def received(frame):
            reply = ForwardMsg.FromString(frame)
            if reply.HasField("script_finished"):
                self._unanswered = reply.script_finished == ForwardMsg.FINISHED_EARLY_FOR_RERUN

        connection.on("framesent", sent)
        connection.on("framereceived", received)

    def open(self, path="", **query):
        self.page.goto(f"{self.server.url}/{path}?{urlencode(query, doseq=True)}".rstrip("?"))
        self.page.locator("h1, [data-testid=stException]").first.wait_for()
        return self.idle()

    def idle(self):
        deadline = time.monotonic() + TIMEOUT_SECONDS
        while True:
            self.page.evaluate("window.quietSince = 0")
            self.page.wait_for_function(_SETTLED, polling=50)
            if not self._unanswered:
                break
            assert time.monotonic() < deadline, "The app does not answer."
        self.assert_no_exception()
        return self

    def assert_no_exception(self):
        shown = self.page.get_by_test_id("stException").all_inner_texts()
        assert not shown, "\n".join(shown)

    def go(self, title):
        """To an entry of the menu, or one of its views, by links, so that the session is kept."""
        entry = next(name for name, views in MENU.items() if title in (name, *views.values()))
        link = self.page.get_by_test_id("stTopNavLink").filter(has_text=re.compile(f"^{entry}$"))
        link.locator("visible=true").first.click()
        self.idle()
        return self if title == entry else self.click(title, role="link")

    def click(self, label, role="button"):
        # An icon's name is part of its button's.
        name = re.compile(rf"^([a-z_]+ (icon )?)?{re.escape(label)}$".replace("/", r"\/"))
        self.page.get_by_role(role, name=name).locator("visible=true").last.click()
        return self.idle()

    def fill(self, label, value):
        field = self.page.get_by_label(label, exact=True).locator("visible=true").last
        field.fill(str(value))
        field.press("Tab")
        return self.idle()

    def choose(self, label, option):
        from playwright.sync_api import TimeoutError as PlaywrightTimeout

        box = self.page.get_by_role("combobox", name=label).locator("visible=true").last
        wanted = self.page.get_by_role("option", name=option, exact=True)
        # A list closes again if the page scrolls, as it does while charts above it are drawn.
        for _ in range(10):
            self.idle()
            box.click()
            with suppress(PlaywrightTimeout):
                wanted.click(timeout=3000)
                return self.idle()
            self.page.keyboard.press("Escape")
        raise AssertionError(f"'{label}' does not offer '{option}'.")

    def see(self, text):
        """Waits until the text is on the page."""
        wanted = self.page.get_by_text(text).locator("visible=true")
        wanted.or_(self.page.get_by_test_id("stException")).first.wait_for()
        self.assert_no_exception()
        return self

    @property
    def text(self):
        return self.page.get_by_test_id("stMain").inner_text()
