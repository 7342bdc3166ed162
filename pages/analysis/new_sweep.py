"""Starting a sweep: from a bundled example, or from a form."""

import streamlit as st

from gts_core import runs
from gts_core.analysis.sweeps import running
from gts_core.analysis.sweeps.definition import Sweep
from gts_core.analysis.sweeps.files import example_sweeps, load_sweep
from gts_core.analysis.sweeps.inputs import candidate_technologies
from gts_core.case import Case
from gts_core.report.difference import STAGES
from gts_core.report.provenance import listed, year_words
from gts_core.runs.studies import run_of
from gts_core.solve.options import SolveOptions
from pages.analysis.cases import pick_case
from pages.analysis.swept_input import input_form
from pages.results import pickers
from pages.widgets import study
from pages.widgets.jobs import duration_words
from pages.widgets.shell import escape, plain_errors

_MOST_INPUTS = 8


def examples() -> None:
    """Those of the current study, if it has any."""
    every = {key: load_sweep(path) for key, path in example_sweeps().items()}
    sweeps = {key: sweep for key, sweep in every.items() if sweep.case == study.case_key()}
    if not sweeps:
        return
    st.subheader("Start from an example", anchor=False)
    for column, (key, sweep) in zip(st.columns(len(sweeps)), sweeps.items(), strict=True):
        with column.container(border=True, height="stretch"):
            st.markdown(f"**{escape(sweep.name)}**  \n{escape(sweep.description)}")
            points = len(sweep.inputs[0].points)
            facts = f"{points} points in {year_words(sweep.years or ())}"
            st.caption(facts + f", with and without {sweep.value_of}" * bool(sweep.value_of) + ".")
            if st.button("Run this example", key=f"example-{key}"):
                with plain_errors():
                    _start(sweep)
    st.subheader("Or define your own", anchor=False)


def sweep_form() -> None:
    with st.container(horizontal=True):
        case, key = pick_case("Case", "sweep-case")
        study.follow_case(key)
        own = run_of(case)
        years = st.multiselect(
            "Years",
            case.years,
            own.years if own else case.years[-1:],
            key=f"sweep-years-{key}",
            help="Rolled through in turn, with nothing built before the first. With the years of "
            "your run of this case, the unchanged point is that run.",
            width=330,
        )
        detail = st.selectbox("Detail", STAGES, 0, pickers.STAGES.__getitem__, width=140)
        technologies = candidate_technologies(case)
        value_of = st.selectbox(
            "Measure the value of",
            [None, *technologies],
            technologies.index("PSH") + 1 if "PSH" in technologies else 0,
            lambda name: name or "Nothing",
            key=f"sweep-value-{key}",
            help="Each point is solved again with none of it built, for the tornado chart.",
            width=200,
        )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        count = st.number_input("Inputs to vary", 1, _MOST_INPUTS, width=140)
        apart = count > 2 or (
            count == 2 and st.toggle("Vary them one at a time, not in every pair")
        )
        if count > 2:
            st.caption("More than two inputs are varied one at a time.")
    # Every form is drawn before any is judged, so that a fault in one hides no other.
    forms = [input_form(case, f"{key}-{place}", place) for place in range(count)]
    inputs = [make() for make in forms]
    usual = listed([each.name for each in inputs])
    name = st.text_input("Name", placeholder=usual, width=560).strip() or usual
    sweep = Sweep(name, key, inputs, years, detail, value_of, apart)
    _start_row(sweep, case)


def _start_row(sweep: Sweep, case: Case) -> None:
    one = runs.estimate_run(
        runs.Request(
            case, sweep.years, SolveOptions("full" if sweep.detail == "full" else "preview")
        )
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        clicked = st.button("Start the sweep", type="primary")
        time = duration_words(sweep.solves * one.seconds)
        st.caption(f"Up to {sweep.solves:,} solves, about {time}. It can be cancelled and resumed.")
    if clicked:
        _start(sweep, case)


def _start(sweep: Sweep, case: Case | None = None) -> None:
    with st.spinner("Checking the sweep against its case"):
        task = running.prepare(sweep, runs.default_scheduler(), case)
        running.submit_sweep(task)
    st.query_params.from_dict({"sweep": task.id})
    st.rerun()
