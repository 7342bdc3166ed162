"""Streamlit runs the first page that it is asked for without app.py."""

import pytest
from filelock import FileLock

from gts_core.runs.queue import processes
from pages.widgets.shell import PAGES, page_path
from tests.browser.driving import serving


def test_every_page_is_in_the_menu():
    files = page_path("start").parent.glob("[!_]*.py")
    assert {file.stem for file in files} == set(PAGES)


@pytest.mark.parametrize("stem", PAGES)
def test_a_pages_url_works_as_the_first_request(open_tab, workspace, stem):
    # With the lane taken, no worker starts to warm up solvers that this test never uses.
    with FileLock(processes.lane_lock(processes.QUICK)), serving(workspace) as server:
        tab = open_tab(server, width=1920).open(stem)
        links = tab.page.get_by_test_id("stTopNavLink").locator("visible=true")
        assert [text.strip() for text in links.all_inner_texts()] == list(PAGES.values())
        assert tab.page.url.partition("?")[0] == f"{server.url}/{stem}"
        assert tab.page.title().endswith("GTS Explorer")
        assert not tab.page.get_by_role("dialog").count()
        assert not tab.page.get_by_test_id("stAlertContentError").count()
    assert "Traceback" not in server.log.read_text()
