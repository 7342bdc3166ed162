"""Stored runs taken to a later stage, by the what-if that they amount to."""

from collections.abc import Sequence

from gts_core import runs
from gts_core.analysis.what_ifs.running import what_if
from gts_core.case import Case
from gts_core.errors import InputError
from gts_core.report.difference import STAGES, Stage, stage_of
from gts_core.runs import OnProgress
from gts_core.runs.studies import baseline_of
from results_db import Run


def least_stage(chosen: Sequence[Run]) -> Stage:
    return min(map(stage_of, chosen), key=STAGES.index)


def as_what_if(chosen: Sequence[Run]) -> tuple[Case, Case, list[int]]:
    """The baseline's case, the edit's and the years, of a baseline and a run or of a run alone."""
    run = chosen[-1]
    baseline = chosen[0] if len(chosen) > 1 else baseline_of(run) or run
    for each in chosen:
        if each.request.get("start_fleet"):
            raise InputError(f"{each.name} starts from a given fleet. Solve it at full detail.")
    years = [year for year in run.years if year in baseline.years]
    return runs.run_case(baseline), runs.run_case(run), years


def taken_to(
    until: Stage | None,
    chosen: Sequence[Run],
    scheduler: str | None = None,
    on_progress: OnProgress | None = None,
) -> list[Run]:
    """The same one or two runs, at that stage or a later one."""
    if until is None or until in STAGES[: STAGES.index(least_stage(chosen)) + 1]:
        return list(chosen)
    found = what_if(
        *as_what_if(chosen),
        until=until,
        label=chosen[-1].name,
        scheduler=scheduler,
        on_progress=on_progress,
    )
    return [run for run in (found.baseline, found.run) if run][-len(chosen) :]
