"""How fast the app's pages answer with many runs stored.

    python -m benchmarks.pages WORKSPACE [--runs 50] [--repeats 5]

WORKSPACE holds real runs, full-detail ones among them, and is left as it is: its runs are copied
into a temporary workspace until there are enough. The pages show its two largest runs.

"Server" is the time that a page's script takes. "Browser" is the time in Chromium from a click to
the last chart drawn. A summary that was seen before is kept, so its first sight is timed apart, in
the server. The peer, timed in the same run, is what a page would otherwise begin with:
loading hourly tables into pandas, and only those of one year of one run. Figures are medians,
and inf means that a page was not drawn within 30 s.
"""

import argparse
import logging
import os
import shutil
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from itertools import cycle, islice
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import pandas as pd
from playwright.sync_api import Locator, sync_playwright
from streamlit.testing.v1 import AppTest

from pages.results.answer import summary_of
from pages.results.view import GROUPS, section_title
from pages.widgets.shell import MENU, PAGES
from results_db import Run, Store
from tests.browser.driving import ROOT, Tab, serving

# A page's file stem, and the section that is open.
View = tuple[str, str]

_SECTIONS = [section for sections in GROUPS.values() for section in sections]
_FIRST_SIGHT, _LEVER = "Summary, at first sight", "Moving a lever"

_CLICK_AND_WAIT = """async target => {
    const app = document.querySelector('[data-testid="stApp"]');
    const frame = () => new Promise(requestAnimationFrame);
    let ended = false;
    const observer = new MutationObserver(() => {
        ended = app.dataset.testScriptState === 'notRunning';
    });
    observer.observe(app, {attributeFilter: ['data-test-script-state']});
    const drawing = () => document.querySelector('[data-testid="stSkeleton"]')
        || [...document.querySelectorAll('[data-testid="stPlotlyChart"]')]
            .some(chart => chart.checkVisibility() && !chart.querySelector('.main-svg'));
    const start = performance.now();
    const seconds = () => (performance.now() - start) / 1000;
    target.click();
    do await frame(); while ((!ended || drawing()) && seconds() < 30);
    observer.disconnect();
    return seconds() < 30 ? seconds() : Infinity;
}"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("workspace", type=Path)
    parser.add_argument("--runs", type=int, default=50)
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    originals = sorted(Store(arguments.workspace / "results").runs(), key=_size, reverse=True)
    if not originals:
        sys.exit(f"{arguments.workspace} holds no runs. Solve some with it as GTS_WORKSPACE.")

    with TemporaryDirectory() as folder:
        workspace = Path(folder) / "workspace"
        os.environ["GTS_WORKSPACE"] = str(workspace)
        stored = _fill(workspace, originals, max(arguments.runs, 2))
        links = _links(*stored[:2])
        server = dict(_on_the_server(links, arguments.repeats))
        peer = _median(partial(_load_hourly, stored[0]), arguments.repeats)
        browser = _in_the_browser(workspace, links, arguments.repeats)
        full = sum(run.detail == "full" for run in stored)
        print(f"{len(stored)} runs, {full} of them at full detail. Shown:")
        for run in stored[:2]:
            print(f"  {run.name}: {run.detail}, {len(run.years)} years, {_size(run) / 1e6:,.0f} MB")
    print(f"Peer: {peer:.2f} s to load one year of hourly results into pandas.\n")
    print("| Page | Section | Server (s) | Browser (s) | Server ÷ peer |\n|---|---|--:|--:|--:|")
    rows = {view: (server.get(view), browser.get(view)) for view in server | browser}
    rows["", "Median"] = median(server.values()), median(browser.values())
    for (page, section), (script, drawn) in rows.items():
        figures = script, drawn, script and script / peer
        cells = " | ".join(f"{figure:.2f}" if figure else "" for figure in figures)
        print(f"| {PAGES.get(page, '')} | {section} | {cells} |")


def _size(run: Run) -> int:
    return sum(size for name, size in run.manifest["files"].items() if name.startswith("hourly"))


def _fill(workspace: Path, originals: list[Run], count: int) -> list[Run]:
    def link_or_copy(source: str, target: str) -> None:
        try:
            os.link(source, target)
        except OSError:
            shutil.copy(source, target)

    copies = []
    for number, run in enumerate(islice(cycle(originals), count)):
        folder = workspace / "results" / f"{number:03}-{run.id}"
        shutil.copytree(run.folder, folder, copy_function=link_or_copy)
        copies.append(Run.open(folder))
    return copies


def _links(first: Run, second: Run) -> dict[str, dict[str, str]]:
    one, both = {"run": first.id}, {"runs": f"{second.id},{first.id}"}
    links = {"break_even": one, "ranges": one}
    links |= dict.fromkeys(("compare", "export", "savings", "stress"), both)
    return {page: links.get(page, {}) for page in PAGES}


def _load_hourly(run: Run) -> list[pd.DataFrame]:
    files = (run.folder / "hourly" / str(run.years[-1])).glob("*.parquet")
    return [pd.read_parquet(file) for file in files]


def _median(work: Callable[[], object], repeats: int) -> float:
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - start)
    return median(seconds)


def _on_the_server(links: dict[str, dict[str, str]], repeats: int) -> Iterator[tuple[View, float]]:
    logging.disable(logging.WARNING)

    def opened(page: str, query: dict[str, str]) -> AppTest:
        app = AppTest.from_file(ROOT / "app.py", default_timeout=300)
        app.switch_page(f"pages/{page}.py").query_params.update(query)
        if failures := [*app.run().exception, *app.error]:
            sys.exit(f"The page {page} failed with {query}: {failures[0].value}")
        return app

    for page, query in links.items():
        for section in _SECTIONS if page == "compare" else [""]:
            app = opened(page, query | ({"section": section} if section else {}))
            yield (page, section), _median(app.run, repeats)
    app = opened("compare", links["compare"])

    def first_sight() -> None:
        summary_of.cache_clear()
        app.run()

    yield ("compare", _FIRST_SIGHT), _median(first_sight, repeats)


def _in_the_browser(
    workspace: Path, links: dict[str, dict[str, str]], repeats: int
) -> dict[View, float]:
    seconds: dict[View, list[float]] = defaultdict(list)
    with serving(workspace) as server, sync_playwright() as playwright:
        program = shutil.which("chromium") or playwright.chromium.executable_path
        browser = playwright.chromium.launch(executable_path=program)
        tab = Tab(browser.new_page(viewport={"width": 1440, "height": 900}), server)
        # The session keeps the runs last chosen, so the menu leads back to them.
        tab.open("compare", **links["compare"]).go("Manual")
        for _ in range(repeats):
            for view, target in _tour(tab):
                seconds[view].append(target.evaluate(_CLICK_AND_WAIT))
                tab.idle()
    return {view: median(times) for view, times in seconds.items()}


def _tour(tab: Tab) -> Iterator[tuple[View, Locator]]:
    """Every view, with what to click to reach it from the one before."""
    find = partial(tab.page.get_by_role, exact=True)
    for entry, views in MENU.items():
        for place, (page, name) in enumerate(views.items()):
            menu = tab.page.get_by_test_id("stTopNavLink").filter(has_text=entry).first
            link = tab.page.get_by_test_id("stPageLink-NavLink").filter(has_text=name).first
            if page != "compare":
                yield (page, ""), link if place else menu
                continue
            for group, sections in GROUPS.items():
                first, *others = sections
                yield (page, first), menu if first == _SECTIONS[0] else find("tab", name=group)
                for section in others:
                    if (button := find("radio", name=section_title(section))).count():
                        yield (page, section), button
    tab.go("What if")
    yield ("start", _LEVER), tab.page.get_by_role("switch").first
    tab.click("Reset").go("Manual")


if __name__ == "__main__":
    main()
