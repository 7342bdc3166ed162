"""Why one plan costs less than another, and what its storage earns."""

import streamlit as st

from gts_core.analysis.saving.report import savings_report
from gts_core.analysis.saving.result import savings
from gts_core.report.comparison import Comparison
from pages.analysis.reports import offer_later_stages, show_findings
from pages.results.display import show_charts, show_table
from pages.results.pickers import pick_runs
from pages.widgets.address import pick_year
from pages.widgets.shell import start_page

start_page("Why it saves", "From one plan's cost to another's, item by item.")
baseline, other = pick_runs(at_least=2, at_most=2)
years = Comparison([baseline, other]).years
found = savings(baseline, other, pick_year(years) if years else None)
report = savings_report(found)
waterfall, earnings = report.figures()
steps, revenue, check = report.tables

show_findings(report)
offer_later_stages([baseline, other], "runs")
show_charts(waterfall)
show_table(steps)
st.subheader("Does storage earn its keep?", anchor=False)
show_charts(earnings)
show_table(revenue)
show_table(check, empty=f"Neither plan adds storage inside its limits in {found.year}.")
