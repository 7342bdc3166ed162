"""Which runs a page shows. The address holds the choice, and the current study is the default."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NoReturn

import streamlit as st

from gts_core import runs
from gts_core.report.difference import stage_of
from pages.widgets import study
from pages.widgets.shell import escape, fault_list, page_path
from results_db import Run

STAGES = {"preview": "Preview", "checked": "Checked", "full": "Full detail"}


def pick_run() -> Run:
    """One run: by default the study's edit. The page ends here if there is none."""
    current = study.current_runs()
    offered, chosen = _selection("run", current[-1:])
    _select("Run", "run", offered, chosen[:1], lambda new: [new])
    if not chosen:
        _stop(offered, "Choose a run.")
    run = offered[chosen[0]]
    study.follow_runs(current if run in current else [run])
    return run


def pick_runs(at_least: int = 1, at_most: int = 6, param: str = "runs") -> list[Run]:
    """The runs in the address, the baseline first. The page ends here if they are too few."""
    current = study.current_runs()
    fitting = current if len(current) <= at_most else [current[0], *current[1 - at_most :]]
    offered, chosen = _selection(param, fitting)
    if len(chosen) > at_most:
        st.warning(f"This link names {len(chosen)} runs. The first {at_most} are shown.")
        chosen = chosen[:at_most]
    left, right = st.columns(2)
    with left:
        # A baseline that was among the others changes places with the old one.
        _select(
            "Baseline" if len(chosen) > 1 else "Run",
            param,
            offered,
            chosen[:1],
            lambda new: [new, *(chosen[0] if other == new else other for other in chosen[1:])],
        )
    key = f"pick-{param}-others"
    st.session_state[key] = chosen[1:]
    right.multiselect(
        "Compare with",
        [run_id for run_id in offered if run_id not in chosen[:1]],
        format_func=_run_names(offered).__getitem__,
        key=key,
        on_change=lambda: _choose(param, [*chosen[:1], *st.session_state[key]]),
        max_selections=at_most - 1,
        select_all=False,
        wrap=True,
        placeholder="Choose a run" if at_most == 2 else f"Choose up to {at_most - 1} runs",
    )
    if len(chosen) < at_least:
        _stop(offered, "Choose a run to compare it with." if chosen else "Choose a run.")
    shown = [offered[run_id] for run_id in chosen]
    study.follow_runs(current if shown == fitting else shown)
    return shown


def run_facts(run: Run) -> str:
    when = "precomputed" if run.precomputed else f"{run.created.astimezone():%d %b, %H:%M}"
    return f"{STAGES[stage_of(run)].lower()} · {when}"


def link_to(listed: Sequence[Run]) -> dict[str, str]:
    """The query that opens these runs on a page that has `pick_runs`."""
    return {"runs": ",".join(run.id for run in listed)}


def _select(
    label: str,
    param: str,
    offered: dict[str, Run],
    chosen: list[str],
    with_new: Callable[[str], list[str]],
) -> None:
    key = f"pick-{param}"
    st.session_state[key] = chosen[0] if chosen else None
    st.selectbox(
        label,
        list(offered),
        index=None if not chosen else 0,
        format_func=_run_names(offered).__getitem__,
        key=key,
        on_change=lambda: _choose(param, with_new(st.session_state[key])),
        placeholder="Choose a run",
    )


def _run_names(offered: dict[str, Run]) -> dict[str, str]:
    """For each id, words that tell the run from all the others."""
    names = {
        run.id: " · ".join([*dict.fromkeys([run.name, run.case_name]), run_facts(run)])
        for run in offered.values()
    }
    counts = Counter(names.values())
    return {i: name if counts[name] == 1 else f"{name} · {i}" for i, name in names.items()}


def _selection(param: str, default: list[Run]) -> tuple[dict[str, Run], list[str]]:
    """The runs on offer by id, the current study's first, and the ids of those chosen."""
    store = runs.open_store()
    stored = {run.id: run for run in store.runs()}
    damaged = {problem.id: problem.message for problem in store.problems()}
    asked = [i for i in dict.fromkeys(",".join(st.query_params.get_all(param)).split(",")) if i]
    if not asked:
        asked = [run.id for run in default]
        _choose(param, asked)
    # Without its baseline, a comparison would quietly become a different one.
    chosen = [i for i in asked if i in stored and asked[0] in stored]

    for lost in (run_id for run_id in asked if run_id not in stored):
        reason = damaged.pop(lost, "It was deleted, or the link comes from another computer.")
        st.warning(escape(f"The run {lost} cannot be opened. {reason}"), icon=":material/warning:")
    if damaged:
        with st.expander(f"Stored runs that cannot be opened: {len(damaged)}"):
            st.markdown(fault_list(damaged.values()))
    cases = {stored[run_id].case_name for run_id in chosen}
    listed = sorted(runs.list_runs(), key=lambda r: (r.case_name not in cases, r.precomputed))
    return {run.id: run for run in listed} | {i: stored[i] for i in chosen}, chosen


def _choose(param: str, run_ids: Sequence[str | None]) -> None:
    if text := ",".join(filter(None, run_ids)):
        st.query_params[param] = text


def _stop(offered: dict[str, Run], advice: str) -> NoReturn:
    st.info(advice if offered else "There are no runs yet.", icon=":material/info:")
    st.page_link(page_path("start"), label="Run a what-if", icon=":material/play_arrow:")
    st.stop()
