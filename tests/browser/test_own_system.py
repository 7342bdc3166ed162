"""From an empty workspace to a solved system of one's own, and edits that are never lost."""

import io

import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect

from gts_core import runs
from gts_core.case import load_case
from gts_core.editing.demand import demand_mwh
from tests.browser.driving import serving
from tests.browser.grids import Grid


def upload(tab, name, data):
    box = tab.page.get_by_test_id("stFileUploader").locator("visible=true")
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": data}
    box.locator("input[type=file]").set_input_files(file)


def load_file():
    """Half-hourly kW, from 100 MW at night to 300 MW by day, beside a price."""
    time = pd.date_range("2023-01-01", "2023-12-31 23:30", freq="30min")
    kw = [300_000 if 6 <= each.hour < 18 else 100_000 for each in time]
    return pd.DataFrame({"time": time, "Load": kw, "Price": 50}).to_csv(index=False).encode()


def test_a_starter_takes_a_demand_file_and_a_technology_and_is_solved(tab):
    tab.open("importing").fill("Name", "Vale").fill("Zones", "Vale")
    tab.fill("Planning years", "2030").click("Onshore wind").click("Pumped hydro")
    tab.click("Solar PV").click("Batteries").click("Gas, combined cycle").click("Gas, open cycle")
    tab.click("Create the system").see("Vale is up to").see("These series are invented")

    upload(tab.click("Upload series"), "load.csv", load_file())
    tab.see("Choose its column").choose("Column", "Load").fill("Multiply by", "0.001")
    tab.see("The file is in MW: 1.75 TWh").see("Daily means").click("Use this series")
    tab.click("Add a technology").click("Gas, open cycle", "radio").fill("Discount rate (share)", 0)
    tab.see("NREL ATB 2024, moderate case, in US$ of 2022").click("Add")
    assert "invented" not in tab.text and "short" not in tab.text
    tab.click("Save and solve")

    (job,) = runs.jobs()
    assert runs.wait(job.id, timeout=300).state == "done"
    (run,) = [each for each in runs.list_runs() if each.case_name == "Vale"]
    fixed, variable = 300 / 0.9 * (1040 / 30 + 25) * 1000, 200 * 8760 * (9.717 * 8 + 6.94)
    assert run.totals[0]["total_cost"] == pytest.approx(fixed + variable, rel=1e-4)


def test_the_template_is_filled_in_and_uploaded(tab):
    tab.open("importing").click("From a workbook", "tab")
    with tab.page.expect_download() as download:
        tab.click("Download the template")
    book = openpyxl.load_workbook(io.BytesIO(download.value.path().read_bytes()))
    book["case"]["B3"] = "Filled in"
    book["thermal"].append(["Old coal", "North", "Coal", 400, 30])
    book.save(filled := io.BytesIO())
    upload(tab, "broken.zip", b"not a zip")
    expect(tab.page.get_by_test_id("stAlert").locator("visible=true")).to_contain_text("broken.zip")
    upload(tab, "mine.xlsx", filled.getvalue())
    tab.see("Demand against what exists")
    expect(tab.page.get_by_test_id("stPlotlyChart").first).to_contain_text("Coal")
    assert load_case("Filled in").year(2040).thermal.at["Old coal", "capacity_mw"] == 400


def test_edits_by_year_a_series_and_a_fault_outlive_a_reload_and_a_restart(open_tab, tmp_path):
    def assert_kept(tab):
        tab.see("1 fault to correct")
        expect(tab.page.get_by_role("textbox", name=voll)).to_have_value("-1")

    voll, workspace = "Value of lost load (US$/MWh)", tmp_path / "workspace"
    with serving(workspace) as first:
        tab = open_tab(first).open("cases", case="island")
        Grid(tab, "demand").type(0, "2035", "1.2345")
        upload(tab.click("Series", "tab").click("Upload series"), "load.csv", load_file())
        tab.choose("Series to replace", "A new series…").fill("Name", "mine")
        tab.choose("Column", "Load").see("With “Repeat the other series”")
        tab.page.get_by_text("Repeat the other series to fill a year").click()
        tab.idle().click("Use this series").click("Tables", "tab")
        expect(Grid(tab, "zones").canvas).to_contain_text("by year: ")
        tab.click("Settings", "tab").fill(voll, -1)
        tab.page.reload()
        assert_kept(tab)
    with serving(workspace) as second, pytest.MonkeyPatch.context() as patch:
        tab = open_tab(second).open("cases", case="island", tab="Settings")
        assert_kept(tab)
        tab.fill(voll, 900).click("Save as a clone").fill("Name", "Kept").click("Create clone")
        patch.setenv("GTS_WORKSPACE", str(workspace))
        kept = load_case("Kept")
    # A year is 52 of the weeks and a day, which moves the mean a little.
    assert demand_mwh(kept)[2035].iloc[0] == pytest.approx(1.2345e6, rel=1e-3)
    assert kept.series.values("mine").max() == 300_000 and kept.setting("voll") == 900
