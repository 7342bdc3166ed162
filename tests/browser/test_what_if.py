"""The main job, from the first screen: edit, solve, and see the edit beside the original."""

import re

import pytest

from gts_core import runs, solve_case
from gts_core.case import load_case

pytestmark = pytest.mark.long

MOST_CLICKS = 5
FOUR_CHARTS = ("capacity", "by item", "net load", "state of charge")
_COUNT_CLICKS = "window.clicks = 0; addEventListener('pointerdown', () => window.clicks++, true)"


def first_screen(tab):
    """Two of the clicks choose the island, which solves in seconds."""
    tab.page.add_init_script(_COUNT_CLICKS)
    return tab.open().choose("Case", "Island, with PSH")


def set_lever(tab, label, position):
    """One click on the slider's track."""
    slider = tab.page.get_by_test_id("stSlider").filter(has_text=label)
    handle = slider.get_by_role("slider")
    low, high = (float(handle.get_attribute(end)) for end in ("min", "max"))
    track = handle.locator("xpath=ancestor::*[@data-orientation][1]").bounding_box()
    share = (position - low) / (high - low)
    tab.page.mouse.click(track["x"] + share * track["width"], track["y"] + track["height"] / 2)
    return tab.idle()


def assert_four_charts_beside_the_original(tab, name):
    tab.see("Inputs that differ").idle()
    charts = tab.page.locator(".js-plotly-plot")
    charts.nth(3).locator(".gtitle").wait_for()
    texts = charts.all_text_contents()
    assert [title in text.lower() for title, text in zip(FOUR_CHARTS, texts, strict=True)] == [
        True
    ] * 4
    assert all(name in texts[chart] and "Island, with PSH" in texts[chart] for chart in (0, 2, 3))
    assert tab.page.evaluate("window.clicks") <= MOST_CLICKS


def test_no_psh_in_five_clicks_and_on_from_there(tab):
    first_screen(tab).page.get_by_text("PSH", exact=True).click()
    tab.see("Not run yet").click("Run the what-if")
    assert_four_charts_beside_the_original(tab, "No PSH")
    costs = [solve_case(case).totals[-1]["total_cost"] for case in ("island", "island-no-psh")]
    last_year = tab.page.locator(".gts-years > div").last
    shown = float(re.search(r"\+([\d.]+) .*million", last_year.inner_text())[1])
    assert shown == pytest.approx((costs[1] - costs[0]) / 1e6, rel=0.005)

    tab.click("Operation", role="tab").click("Week", role="radio").see("Most stressed week")
    tab.click("Costs", role="tab").page.go_back()
    tab.see("Most stressed week").idle().page.reload()
    tab.see("Most stressed week").see("Against Island, with PSH")

    tab.go("Sweeps")
    assert tab.page.get_by_role("combobox", name="Case").input_value() == "Island, with PSH"


def test_batteries_at_half_cost_are_named_renamed_and_reopened(tab):
    first_screen(tab)
    if tab.page.get_by_role("button", name="Reset", exact=True).is_enabled():
        tab.click("Reset").page.evaluate("window.clicks--")
    set_lever(tab, "BESS cost", 0.5).see("Not run yet").click("Run the what-if")
    assert_four_charts_beside_the_original(tab, "BESS cost × 0.5")
    (run,) = (run for run in runs.list_runs() if run.name == "BESS cost × 0.5")
    baseline = runs.get_run(run.tags["baseline"])
    assert runs.run_case(baseline).fingerprint == load_case("island").fingerprint
    assert runs.run_case(run).table("storage")["annual_cost_per_kw"].tolist()[:2] == [40, 67.5]

    tab.click("Reset").click("Earlier what-ifs")
    tab.page.get_by_role("button", name="BESS cost × 0.5").click()
    tab.see("Against Island, with PSH").idle().click("Reset")
    tab.open("compare", runs=f"{baseline.id},{run.id}").click("Rename, reopen")
    card = tab.page.locator(f".st-key-run-{run.id}")
    card.get_by_role("textbox").fill("Cheap batteries")
    card.get_by_role("textbox").press("Enter")
    tab.idle()
    assert runs.get_run(run.id).name == "Cheap batteries"
    card.get_by_role("button", name="Reopen for editing").click()
    tab.see("BESS cost × 0.5").see("Against Island, with PSH")
    assert tab.page.get_by_role("heading", name="Cheap batteries").count() == 1
