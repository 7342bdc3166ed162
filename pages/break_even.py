"""Each candidate's value against its cost, and the cost at which it would be built."""

import streamlit as st

from gts_core import runs
from gts_core.analysis.candidates.report import values_report
from gts_core.analysis.candidates.search import TAG, submit_break_even
from gts_core.analysis.candidates.values import CHOSEN
from pages.analysis.offers import pick_candidates
from pages.analysis.reports import offer_later_stages, show_figures, show_findings, show_open_jobs
from pages.results.display import show_table
from pages.widgets.jobs import duration_words
from pages.widgets.shell import plain_errors, start_page


def search_form() -> None:
    st.subheader("Find the true break-even cost", anchor=False)
    seconds = sum(each["seconds"] for each in run.totals if run.foresight or each["year"] == year)
    what = "the whole study" if run.foresight else year
    st.caption(
        "Where none of a candidate is added, its value is only an upper bound. To find the cost at "
        f"which it really enters, {what} is solved again, mostly once or twice for each candidate. "
        f"That took {duration_words(seconds)}."
    )
    nearest_first = offers.assign(chosen=offers["status"].isin(CHOSEN)).sort_values(
        ["chosen", "margin_share"], ascending=[True, False]
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        names = st.multiselect(
            "Candidates",
            nearest_first["name"].tolist(),
            placeholder="Choose candidates, the nearest misses first",
            key=f"candidates-{run.id}-{year}",
            select_all=False,
        )
        clicked = st.button("Find break-even", type="primary", disabled=not names)
    if clicked:
        with plain_errors():
            submit_break_even(run, names, year, runs.default_scheduler())
    show_open_jobs(TAG, run.id)


start_page("Break-even costs", "What is each candidate worth, and at what cost would it be built?")
run, year, offers = pick_candidates()

report = values_report(run, year)
show_findings(report)
offer_later_stages([run], "run")
show_figures(report, across=1)
search_form()
# Read again, as a search may have ended since the charts were drawn.
found, near, every = values_report(run, year).tables
show_table(found, year)
show_table(near, year, empty="None came close.")
show_table(every, year)
