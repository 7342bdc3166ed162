"""Streamlit runs the first page that it is asked for without app.py."""

import pytest
from filelock import FileLock

from gts_core.runs.queue import processes
from pages.widgets.shell import MENU
from tests.browser.driving import serving


@pytest.mark.long
def test_a_pages_address_works_as_the_first_request(open_tab, workspace):
    # With the lane taken, no worker starts to warm up solvers that this test never uses.
    with FileLock(processes.lane_lock(processes.QUICK)), serving(workspace) as server:
        tab = open_tab(server, width=1024).open("sweeps")
        links = tab.page.get_by_test_id("stTopNavLink").locator("visible=true")
        assert [text.strip() for text in links.all_inner_texts()] == list(MENU)
        assert tab.page.url.partition("?")[0] == f"{server.url}/sweeps"
        assert tab.page.title() == "Sweeps · GTS Explorer"
        assert not tab.page.get_by_role("dialog").count()
        tab.go("Manual").see("A first study").click("Case format", role="link").see("case.toml")
        assert not tab.page.locator(".katex").count()
    assert "Traceback" not in server.log.read_text()
