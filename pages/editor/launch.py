"""What to solve, how long it will take, and the button that queues it."""

from dataclasses import replace
from typing import Any

import streamlit as st

from gts_core import runs
from gts_core.case import Case
from gts_core.case.naming import name_of_edits
from gts_core.editing.draft import Draft
from gts_core.editing.words import describe
from gts_core.runs import Request
from gts_core.solve.options import SolveOptions
from pages.editor.session import notify
from pages.widgets.jobs import duration_words
from pages.widgets.shell import escape, fault_list, page_path

_DETAILS = {"preview": "Preview", "full": "Full detail"}
_SOLVERS = {"auto": "By size", "staged": "Staged interior point", "highs": "HiGHS"}
_GB = 1e9


def launcher(draft: Draft) -> None:
    if draft.faults:
        st.error(
            fault_list(describe(draft, fault) for fault in draft.faults), icon=":material/error:"
        )
        st.page_link(page_path("cases"), label="Correct the case first", icon=":material/edit:")
        return
    case, edits = draft.case, name_of_edits(draft.saved, draft.case)
    if edits:
        st.markdown(f":orange-badge[With your edits] :gray[{escape(edits)}]")
    years = st.pills(
        "Years",
        case.years,
        selection_mode="multi",
        default=case.years,
        help="Each year keeps what the chosen years before it have built.",
        **_kept(f"years-{draft.entry.key}-{case.years}"),
    )
    options = _options(case, draft.entry.key)
    with st.expander("More options"):
        label = st.text_input(
            "Name of the run", placeholder=edits or case.name, key=f"run-{draft.entry.key}"
        )
        solver = st.selectbox(
            "Solver", _SOLVERS, format_func=_SOLVERS.__getitem__, **_kept("solver")
        )
    if warnings := [describe(draft, warning) for warning in case.warnings]:
        count = f"{len(warnings)} warning{'s' * (len(warnings) > 1)} about this case"
        st.expander(count, icon=":material/warning:").markdown(fault_list(warnings))
    request = Request(case, years, replace(options, solver=solver), label=label.strip() or edits)
    _estimate(request)
    solving = st.button("Solve", type="primary", icon=":material/play_arrow:", width="stretch")
    if solving and runs.submit(request).state == "done":
        notify(f"“{request.name}” was solved before, so its results are ready.")


def _kept(key: str) -> dict[str, Any]:
    return {"key": key, "persist_state": "session"}


def _options(case: Case, key: str) -> SolveOptions:
    detail = st.segmented_control(
        "Detail",
        list(_DETAILS),
        default="preview",
        format_func=_DETAILS.__getitem__,
        required=True,
        help="A preview keeps the whole year in fewer, uneven steps, and the scenarios that "
        "matter most. Check its plan at full detail before you quote it.",
        **_kept("detail"),
    )
    options = SolveOptions(detail=detail, scheduler=runs.default_scheduler())
    if detail == "full":
        st.caption(f"All {case.steps:,} steps of every scenario.")
        return options
    most_steps, most_scenarios = max(1, round(24 / case.step_hours)), len(case.scenarios)
    left, right = st.columns(2)
    steps = left.number_input(
        f"Steps per day (of {most_steps})",
        1,
        most_steps,
        min(options.steps_per_day, most_steps),
        **_kept(f"steps-{key}-{most_steps}"),
    )
    scenarios = right.number_input(
        f"Scenarios (of {most_scenarios})",
        1,
        most_scenarios,
        min(options.scenarios, most_scenarios),
        **_kept(f"scenarios-{key}-{most_scenarios}"),
    )
    # Where the default already takes all there is, keep it: the run is then the command line's.
    if steps < most_steps or steps > options.steps_per_day:
        options = replace(options, steps_per_day=steps)
    if scenarios < most_scenarios or scenarios > options.scenarios:
        options = replace(options, scenarios=scenarios)
    return options


def _estimate(request: Request) -> None:
    estimate, limit = runs.estimate_run(request), runs.memory_limit()
    wait = (
        "Solved before"
        if runs.find_stored(request)
        else f"About {duration_words(estimate.seconds)}"
    )
    left, right = st.columns(2)
    left.metric("Time", wait, help="A rough figure. Years that an edit cannot affect are reused.")
    right.metric(
        "Memory",
        f"{estimate.memory_bytes / _GB:.1f} GB",
        help=f"A solve may take {limit / _GB:.1f} GB on this machine.",
    )
    if estimate.memory_bytes > limit and not request.options.scheduler:
        st.warning("That is more memory than this machine has. Use a preview, or fewer scenarios.")
