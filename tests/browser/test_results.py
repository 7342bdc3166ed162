"""Results and Export, in a browser."""

import io
import zipfile
from urllib.parse import parse_qs, urlparse
from xml.etree.ElementTree import fromstring

import duckdb
import pandas as pd
import pytest
from pytest import approx

from tests.report.figures import toy

# For each chart: whether every bar and point lies within its axis, as plotly.js has laid it out.
_ALL_IN_RANGE = """() => [...document.querySelectorAll('.js-plotly-plot')].map(chart =>
    chart.calcdata.every(points => {
        const trace = points[0].trace;
        const axis = chart._fullLayout['yaxis' + trace.yaxis.slice(1)];
        if (axis.type !== 'linear') return true;
        const [low, high] = axis.range;
        return points.map(p => trace.type === 'bar' ? p.b + p.s : p.y).filter(Number.isFinite)
            .every(y => y >= low - 1e-6 && y <= high + 1e-6);
    }))"""


@pytest.fixture(scope="module")
def pair(server):
    """The query of the toy study without storage and with it."""
    return f"{toy.solve_toy(storage=False).id},{toy.solve_toy().id}"


def query(tab):
    return {name: value for name, (value,) in parse_qs(urlparse(tab.page.url).query).items()}


def chart_texts(tab, count):
    tab.page.locator(".js-plotly-plot .gtitle").nth(count - 1).wait_for()
    return [text.strip() for text in tab.page.locator(".js-plotly-plot text").all_text_contents()]


def download(tab, key):
    with tab.page.expect_download() as started:
        tab.page.locator(f".st-key-{key} button").locator("visible=true").click()
    return started.value


def test_hostile_names_read_the_same_and_no_bar_is_cut_off(tab, pair):
    tab.open("compare", runs=pair)
    saved = (toy.COST_WITHOUT - toy.COST_WITH) / 1e3
    assert f"“{toy.WITH}” saves {saved:.0f} ± " in tab.text
    assert f"The baseline, “{toy.WITHOUT}”, builds no storage" in tab.text
    assert {toy.WITH, toy.WITHOUT, toy.STORAGE} <= set(chart_texts(tab, 4))
    tab.see(f"Against {toy.WITHOUT}, in the years")
    assert tab.page.evaluate(_ALL_IN_RANGE) == [True] * 4

    tab.click("Operation", role="tab").click("Scenarios", role="radio").see("Results by scenario")
    assert {toy.RARE, toy.USUAL} <= set(chart_texts(tab, 4))
    tab.click("Plan", role="tab").click("Map", role="radio").see("Lines and their flows")
    assert {toy.TOWN, toy.FAR} <= set(chart_texts(tab, 2))


def test_a_link_reopens_the_view_in_another_browser(tab, open_tab, server, pair):
    tab.open("compare", runs=pair, section="Week").click("2030", role="radio")
    title = f"State of charge, 8 Jan – 14 Jan 2030, scenario {toy.RARE}"
    tab.choose("Scenario", toy.USUAL).see(f"2030, scenario {toy.USUAL}")
    tab.click("Most stressed week").see(title)
    tab.choose("State of charge as", "Share").see("% of usable energy")
    tab.page.get_by_role("combobox", name="Baseline").click()
    tab.page.get_by_role("option", name=toy.WITH).click()
    tab.page.wait_for_url(f"**runs={pair.split(',')[1]}**")

    other = open_tab(server).open("compare", **query(tab.idle()))
    assert query(other)["runs"].split(",") == pair.split(",")[::-1]
    assert {title, "% of usable energy", toy.SOLAR} <= set(chart_texts(other, 3))
    assert other.page.evaluate(_ALL_IN_RANGE) == [True] * 3


def test_downloads_hold_the_stores_figures(tab, pair, tmp_path):
    expected = approx([toy.COST_WITHOUT / 1e6, toy.COST_WITH / 1e6] * 2)
    tab.open("compare", runs=pair, section="Costs")
    shown = pd.read_csv(download(tab, "csv-costs").path())
    assert shown["Total (million US$)"].tolist() == expected

    tab.go("Export").see("For your own analysis")
    assert query(tab)["runs"] == pair
    archive = download(tab, "download-csv")
    assert not set("/\\<>|") & set(archive.suggested_filename)
    with zipfile.ZipFile(archive.path()) as files:
        (name,) = (name for name in files.namelist() if name.endswith("costs.csv"))
        assert pd.read_csv(io.BytesIO(files.read(name))).equals(shown)

    tab.page.locator(".st-key-prepare-duckdb button").click()
    download(tab, "download-duckdb").save_as(tmp_path / "copy.duckdb")
    with duckdb.connect(tmp_path / "copy.duckdb", read_only=True) as database:
        costs = database.sql("SELECT total_cost / 1e6 FROM costs ORDER BY year, 1 DESC").fetchall()
    assert [cost for (cost,) in costs] == expected


def test_reports_workbooks_and_figures_download(tab, pair):
    def file(key):
        if (prepare := tab.page.locator(f".st-key-prepare-{key} button")).count():
            prepare.click()
        return download(tab, f"download-{key}").path()

    tab.open("export", runs=pair)
    saving = f"saves {(toy.COST_WITHOUT - toy.COST_WITH) / 1e3:.0f} "
    for key in ("html", "markdown", "latex"):
        assert saving in file(key).read_text(encoding="utf-8")
    for key, mark in {"excel": b"<worksheet", "parquet": b"PAR1"}.items():
        with zipfile.ZipFile(file(key)) as files:
            assert any(mark in files.read(name)[:100] for name in files.namelist())
    with zipfile.ZipFile(file("svg")) as files:
        assert any(
            toy.SOLAR in "".join(fromstring(files.read(name)).itertext())
            for name in files.namelist()
        )


def test_a_preview_is_checked_at_full_detail_and_then_deleted(tab, pair):
    preview = toy.solve_toy(years=[2035], detail="preview", steps_per_day=3, scenarios=1)
    tab.open("run", run=preview.id).click("Check at full detail").see("True cost at full detail")
    # The preview builds all the storage there is, so its true cost is the optimum.
    shown = pd.read_csv(download(tab, "csv-true-cost").path())
    assert shown["True cost (thousand US$)"].tolist() == approx([toy.COST_WITH / 1e3])

    tab.click("Rename, reopen").click("Delete").click("Delete for good")
    tab.page.wait_for_url(lambda url: "run=" in url and preview.id not in url)
    tab.open("run", run=preview.id).see(f"The run {preview.id} cannot be opened")
    assert "Summary" not in tab.text
