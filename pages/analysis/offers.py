"""The run and year whose candidates a page is about."""

import pandas as pd
import streamlit as st

from gts_core.analysis.candidates.values import candidate_values
from pages.results.pickers import pick_run
from pages.widgets.address import pick_year
from pages.widgets.shell import page_path
from results_db import Run


def pick_candidates() -> tuple[Run, int, pd.DataFrame]:
    """Ends the page if there are none."""
    left, right = st.columns([3, 2], vertical_alignment="bottom")
    with left:
        run = pick_run()
    with right:
        year = pick_year(run.years)
    offers = candidate_values(run, year)
    if offers.empty:
        st.info(
            f"This run has no candidates in {year}. Give a row of its case a potential and a cost."
        )
        st.page_link(page_path("cases"), label="Edit a case", icon=":material/edit:")
        st.stop()
    return run, year, offers
