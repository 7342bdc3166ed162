"""The section that shows any week of any scenario."""

import streamlit as st

from gts_core.report.comparison import Comparison
from gts_core.report.figures.catalogue import has_storage
from gts_core.report.figures.traces import WeekCharts
from gts_core.report.figures.weeks import REASONS, Week, Weeks
from pages.results.display import show_charts
from pages.widgets.address import pick
from pages.widgets.shell import page_path

_SCENARIO = "One possible year of weather and river inflow."
_HELP = {
    "most_stressed": "The week with the most energy not served or, if all is served, the highest "
    "prices.",
    "deepest_cycle": "The week in which the level of the storage of more than a day (or else the "
    "longest there is) ranges most.",
}


def show_week(comparison: Comparison, year: int) -> None:
    weeks = Weeks(comparison, year)
    if weeks.held:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            charts = WeekCharts(weeks, _pick_week(weeks))
            scale = pick("State of charge as", ["Energy", "Share"], "charge", width=130)
        if has_storage(comparison):
            show_charts(charts.state_of_charge(scale == "Share"), charts.injection(), across=1)
        show_charts(charts.dispatch())
    if weeks.are_few:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(f"Precomputed results hold only a few weeks of {year}.", width="content")
            label, icon = "Solve the case to see every week", ":material/play_arrow:"
            st.page_link(page_path("solve"), label=label, icon=icon)


def _pick_week(weeks: Weeks) -> Week:
    first = weeks.first_look("deepest_cycle")
    scenarios = list(dict.fromkeys(week.scenario for week in weeks.held))
    scenario = pick("Scenario", scenarios, "scenario", first.scenario, width=130, help=_SCENARIO)
    number = pick(
        "Week",
        [week.number for week in weeks.held if week.scenario == scenario],
        "week",
        first.number,
        words=lambda number: f"{number}: {weeks.dates(Week(scenario, number))}",
        width=190,
    )
    labels = weeks.comparison.labels
    of = len(labels) - 1
    if of:
        of = pick(
            "Jump to a week of", range(len(labels)), "jump", of, labels.__getitem__, width=200
        )
    notable = weeks.notable(labels[of])
    for reason, words in REASONS.items():
        st.button(
            words,
            help=_HELP[reason],
            disabled=reason not in notable,
            on_click=_jump,
            args=(notable.get(reason),),
        )
    return Week(scenario, number)


def _jump(week: Week) -> None:
    st.query_params.update(scenario=week.scenario, week=str(week.number))
