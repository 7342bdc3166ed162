"""Solving a sweep's points, here or in the queue, and keeping their figures."""

import time
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from gts_core import runs
from gts_core.analysis.records import Record, drop_jobs, plain_rows, record_id
from gts_core.analysis.sweeps.definition import Sweep
from gts_core.analysis.sweeps.files import load_sweep
from gts_core.analysis.sweeps.points import PLAN, SHELF, TOTALS
from gts_core.analysis.sweeps.result import SweepResult
from gts_core.case import Case, load_case
from gts_core.errors import GtsError
from gts_core.report.provenance import detail_words
from gts_core.runs import Job, OnProgress, Request, RunProgress
from gts_core.solve.options import SolveOptions
from results_db import Run

# The tag of a sweep's job. Its value is the sweep's id.
TAG = "sweep"


@dataclass(frozen=True, eq=False)
class Task:
    """A sweep that has been checked against its case. `base` solves that case unchanged."""

    sweep: Sweep
    base: Request

    @cached_property
    def id(self) -> str:
        return record_id(self.sweep.record() | {"case": self.base.case.name}, self.basis)

    @property
    def basis(self) -> str:
        """Equal for sweeps whose unchanged points are the same."""
        base = self.base
        return record_id(
            base.case.fingerprint, base.horizon, self.sweep.detail, self.sweep.value_of
        )


def sweep(
    definition: Sweep | str | Path,
    *,
    scheduler: str | None = None,
    on_progress: OnProgress | None = None,
) -> SweepResult:
    """Solves a sweep, a sweep's file or a bundled example. With a scheduler, points go to Dask.

    Points are kept as they come, so the same call resumes a sweep that was stopped. A point
    without a solution does not end the sweep: see `failures`.
    """
    chosen = definition if isinstance(definition, Sweep) else load_sweep(definition)
    return carry_out(prepare(chosen, scheduler), on_progress)


def prepare(sweep: Sweep, scheduler: str | None = None, case: Case | None = None) -> Task:
    case = case or (sweep.case if isinstance(sweep.case, Case) else load_case(sweep.case))
    base = Request(case, sweep.years, SolveOptions(detail=sweep.detail, scheduler=scheduler))
    sweep.check(case)
    return Task(replace(sweep, years=base.horizon), base)


def prepare_again(result: SweepResult, scheduler: str | None = None) -> Task:
    """A stored sweep, on its case as it was when its first point was solved."""
    stored = {run.id: run for run in runs.list_runs(parts=True)}
    for solve in result.record["solves"]:
        if (solve["point"], solve["without"]) == (0, False) and solve.get("run") in stored:
            return prepare(result.sweep, scheduler, runs.run_case(stored[solve["run"]]))
    return prepare(result.sweep, scheduler)


def submit_sweep(task: Task) -> Job:
    _opened(task)
    title = f"Sweep: {task.sweep.name}"
    return runs.submit_task(_queued, task, title=title, key=task.id, tags={TAG: task.id})


def delete_sweep(sweep_id: str) -> None:
    """Stops a sweep, and removes it with the runs of its points."""
    drop_jobs(TAG, sweep_id)
    for run in runs.list_runs(parts=True):
        if run.tags.get(runs.PART_OF) == sweep_id:
            runs.delete_run(run)
    SHELF.remove(sweep_id)


def carry_out(task: Task, on_progress: OnProgress | None) -> SweepResult:
    record = _opened(task)
    # What failed may have failed for want of memory or of a worker, so it is tried again.
    record["solves"] = [solve for solve in record["solves"] if "error" not in solve]
    done, total = len(record["solves"]), task.sweep.solves

    def report(now: RunProgress) -> None:
        if on_progress:
            fraction = (done + now.fraction * (total - done)) / total
            on_progress(replace(now, fraction=fraction))

    waiting = _waiting(task, record, report)

    def keep(index: int, result: Run | GtsError) -> None:
        figures = _figures(result) if isinstance(result, Run) else {"error": str(result)}
        record["solves"] += [place | figures for place in waiting[index][1]]
        SHELF.put(record)

    runs.solve_many([request for request, _ in waiting], report, keep)
    return SweepResult(record)


def _queued(task: Task, on_progress: OnProgress) -> str:
    return carry_out(task, on_progress).id


def _opened(task: Task) -> Record:
    """The sweep's record as far as it has come, or a new one."""
    if SHELF.resumable(task.id) is None:
        record = {"id": task.id, "created": time.time(), "sweep": task.sweep.record()}
        case = task.base.case
        record["cautions"] = [text for each in task.sweep.inputs for text in each.cautions(case)]
        SHELF.put(record | {"case_name": case.name, "basis": task.basis, "solves": []})
    return SHELF.get(task.id)


def _waiting(task: Task, record: Record, report: OnProgress) -> list[tuple[Request, list[Record]]]:
    """The requests still to be solved, each with the places in the sweep that it fills."""
    sweep, base = task.sweep, task.base
    done = {(solve["point"], solve["without"]) for solve in record["solves"]}
    by_case: dict[str, tuple[Request, list[Record]]] = {}
    for index, point in enumerate(sweep.points):
        for without in (False, True) if sweep.value_of else (False,):
            if (index, without) in done:
                continue
            report(RunProgress(stage="preparing the cases"))
            place = {"point": index, "without": without}
            try:
                case = sweep.case_at(base.case, point)
                case = sweep.without(case) if without else case
            except GtsError as error:
                # Two values that are each valid may not be so together.
                record["solves"].append(place | {"error": str(error)})
                SHELF.put(record)
                continue
            label = f"{sweep.name}: {sweep.words(point)}" + f", no new {sweep.value_of}" * without
            request = replace(base, case=case, label=label, tags={runs.PART_OF: task.id})
            by_case.setdefault(case.fingerprint, (request, []))[1].append(place)
    return list(by_case.values())


def _figures(run: Run) -> Record:
    totals = run.table("totals").merge(run.table("operations")[["year", "demand_mwh"]])
    built = run.table("capacity").query("new_mw > 0")
    plan = built.groupby(list(PLAN[:-1]), dropna=False, as_index=False)["new_mw"].sum()
    return {
        "run": run.id,
        "detail": detail_words(run),
        "totals": plain_rows(totals[["year", *TOTALS]]),
        "plan": plain_rows(plan),
    }
