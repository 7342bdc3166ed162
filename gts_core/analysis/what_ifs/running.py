"""A what-if's stages, solved here or in the queue."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path

from gts_core import runs
from gts_core.analysis.what_ifs.baselines import (
    CHECK_GAP,
    FIRST_CUT,
    SECOND_CUT,
    coarse_of,
    coarse_request,
    on_cut_steps,
    optimum_of,
)
from gts_core.analysis.what_ifs.result import SHELF, WhatIf, answer_in, find_what_if, what_if_id
from gts_core.case import Case, load_case
from gts_core.case.naming import name_of_edits
from gts_core.errors import InputError, NoSolutionError
from gts_core.report.difference import (
    STAGES,
    Stage,
    YearDifference,
    arriving_difference,
    cost_differences,
    refuse_other_currency,
)
from gts_core.runs import Job, OnProgress, Request, RunProgress
from gts_core.solve.options import SolveOptions
from results_db import Run

# A check must be sure of the cost to this share of the total, and of candidates' values to this
# share. Otherwise a second preview is made and checked, and failing that the optimum is solved.
COST_WITHIN, VALUES_WITHIN = 1e-3, 0.05
# Values then lie midway between the second preview's and its check's, which may be so far apart.
STORAGE_VALUES_APART = 0.25

CaseLike = Case | str | Path


@dataclass(frozen=True, eq=False)
class Task:
    """`base` and `edited` solve each case at full detail."""

    base: Request
    edited: Request
    until: Stage

    @cached_property
    def id(self) -> str:
        return what_if_id(self.base.case, self.edited.case, self.edited.horizon)

    @property
    def linked(self) -> bool:
        """Neither the proof that a year is unchanged nor a check's uncertainty holds for years
        that are planned together. Those go from a plain preview to the optimum."""
        return self.base.at_once or self.edited.at_once


def what_if(
    base: CaseLike,
    edited: CaseLike,
    years: Sequence[int] | None = None,
    *,
    until: Stage = "checked",
    label: str = "",
    scheduler: str | None = None,
    part_of: str = "",
    on_progress: OnProgress | None = None,
    on_stage: Callable[[WhatIf], None] | None = None,
) -> WhatIf:
    """What the edit changes, taken at least to the stage `until`. `on_stage` gets each stage.

    Finished stages and years are kept, so the same call resumes, or goes on to a later stage.
    """
    task = _prepare(base, edited, years, until, label, scheduler, part_of)
    return _Inquiry(task, on_progress, on_stage).answer()


def submit_what_if(
    base: CaseLike,
    edited: CaseLike,
    years: Sequence[int] | None = None,
    *,
    until: Stage = "checked",
    label: str = "",
    scheduler: str | None = None,
) -> Job:
    task = _prepare(base, edited, years, until, label, scheduler or runs.default_scheduler(), "")
    return runs.submit_task(
        _queued,
        task,
        title=f"What if: {task.edited.name}",
        key=f"{task.id} {until}",
        tags={runs.ANSWERS: task.id},
        quick=until == "preview" if task.linked else until != "full",
    )


def _queued(task: Task, on_progress: OnProgress) -> str:
    return _Inquiry(task, on_progress, None).answer().id


def _prepare(
    base: CaseLike,
    edited: CaseLike,
    years: Sequence[int] | None,
    until: Stage,
    label: str,
    scheduler: str | None,
    part_of: str,
) -> Task:
    if until not in STAGES:
        raise InputError(f"until cannot be {until!r}. It must be preview, checked or full.")
    before, after = (each if isinstance(each, Case) else load_case(each) for each in (base, edited))
    refuse_other_currency([before.currency, after.currency])
    if years is None and before.years != after.years:
        raise InputError(
            f"The baseline plans for {', '.join(map(str, before.years))}, and the edit for "
            f"{', '.join(map(str, after.years))}. Choose years that both have."
        )
    options = SolveOptions(scheduler=scheduler)
    label = label or name_of_edits(before, after)
    tags = {runs.PART_OF: part_of} if part_of else {}
    edit = Request(after, years, options, label=label, tags=tags)
    return Task(Request(before, years, options), edit, until)


class _Inquiry:
    def __init__(
        self, task: Task, on_progress: OnProgress | None, on_stage: Callable[[WhatIf], None] | None
    ) -> None:
        self._task, self._on_stage = task, on_stage
        self._on_progress = on_progress or (lambda now: None)
        self._years = task.edited.horizon
        fresh = {"id": task.id, "created": time.time(), "pairs": [], "arriving": []}
        own = {"label": task.edited.name, "part_of": task.edited.tags.get(runs.PART_OF, "")}
        self._record = SHELF.resumable(task.id) or fresh | own
        if not own["part_of"]:
            self._record |= own

    def answer(self) -> WhatIf:
        task = self._task
        known = find_what_if(task.base.case, task.edited.case, self._years)
        if known and known.baseline and known.run and self._suffices(known):
            return self._publish(known.baseline, known.run)
        try:
            for baseline, run in self._stages():
                if self._suffices(found := self._publish(baseline, run)):
                    break
        except BaseException:
            self._arrive([])
            raise
        return found

    def _suffices(self, found: WhatIf) -> bool:
        if found.stage == "checked" == self._task.until and found.baseline and found.run:
            return _sure(found.baseline, found.run)
        return found.reached(self._task.until)

    def _stages(self) -> Iterator[tuple[Run, Run]]:
        """Each stage's baseline and run."""
        base, edited = self._task.base, self._task.edited
        optimum = optimum_of(base.case, self._years, runs.list_runs(parts=True))
        straight = _cheap_in_full(edited)
        no_edit = base.case.fingerprint == edited.case.fingerprint
        plain = optimum is None or (self._task.linked and not no_edit)
        if plain and not straight and (self._task.until == "preview" or not no_edit):
            rough = self._solve("baseline", _as_preview(base))
            yield rough, rough if no_edit else self._edit(_as_preview(edited), rough, rough)
        optimum = optimum or self._solve("baseline", base)
        if no_edit:
            yield optimum, optimum
        if self._task.linked:
            yield optimum, self._edit(edited, optimum, optimum)
            return
        self._on_progress(RunProgress(stage="looking for years that the edit cannot change"))
        same = tuple(runs.unchanged_years(optimum, base.case, edited.case, self._years))
        edited, guide = replace(edited, unchanged=same), optimum
        if not straight and same != self._years:
            coarse = coarse_of(optimum, runs.list_runs(parts=True))
            coarse = coarse or self._solve("baseline", coarse_request(optimum, base))
            guide = self._edit(on_cut_steps(edited, *FIRST_CUT), coarse, coarse)
            yield coarse, guide
            # Must-run output that fits long steps may not fit every hour. The optimum then tells.
            with suppress(NoSolutionError):
                yield optimum, (checked := self._check(edited, optimum, guide))
                if not _sure(optimum, checked):
                    guide = self._second_preview(edited, optimum, guide, checked)
                    if self._task.until == "checked":
                        yield optimum, self._check(edited, optimum, guide)
        yield optimum, self._edit(edited, optimum, guide)

    def _check(self, edited: Request, optimum: Run, preview: Run) -> Run:
        tags = {**edited.tags, runs.CHECKS: preview.id}
        options = replace(edited.options, gap=CHECK_GAP)
        held = replace(edited, options=options, held_plan=runs.run_fleet(preview), tags=tags)
        return self._edit(held, optimum, None)

    def _second_preview(self, edited: Request, optimum: Run, first: Run, checked: Run) -> Run:
        """Steps cut for one plan flatter any other, so these are cut for both."""
        request = replace(
            on_cut_steps(edited, *SECOND_CUT),
            baseline=optimum.id,
            guide=first.id,
            cut_at=(optimum.id, checked.id),
            tags={runs.PART_OF: self._task.id} | dict(edited.tags),
        )
        return self._solve(self._task.until, request)

    def _edit(self, request: Request, baseline: Run, guide: Run | None) -> Run:
        """Solves the edited case, and records each year's difference as it comes."""
        stage: Stage = "checked" if runs.CHECKS in request.tags else request.options.detail
        tags = {**request.tags, "baseline": baseline.id, runs.ANSWERS: self._task.id}
        request = replace(request, baseline=baseline.id, guide=guide.id if guide else "", tags=tags)
        years = [YearDifference(year, stage, True, 0.0, 0.0) for year in request.unchanged]
        self._arrive(years)
        checks = runs.get_run(tags[runs.CHECKS]) if stage == "checked" else None

        def on_year(year: int, total_cost: float) -> None:
            if stage != "preview":
                years.append(arriving_difference(baseline, checks, year, total_cost))
                self._arrive(years)

        return self._solve(stage, request, on_year)

    def _solve(
        self, note: str, request: Request, on_year: Callable[[int, float], None] | None = None
    ) -> Run:
        def report(now: RunProgress) -> None:
            if on_year and now.year is not None and now.total_cost is not None:
                on_year(now.year, now.total_cost)
            self._on_progress(replace(now, note=note))

        return runs.solve(request, report, spread=not self._record["part_of"])

    def _arrive(self, years: list[YearDifference]) -> None:
        self._record["arriving"] = list(map(asdict, years))
        SHELF.put(self._record)

    def _publish(self, baseline: Run, run: Run) -> WhatIf:
        """Stages that an earlier call finished are passed again, but not announced again."""
        stored = SHELF.resumable(self._task.id)
        pairs = stored["pairs"] if stored else []
        if new := [baseline.id, run.id] not in pairs:
            pairs.append([baseline.id, run.id])
        self._record["pairs"] = pairs
        self._arrive([])
        found = answer_in(self._record)
        if self._on_stage and new:
            self._on_stage(found)
        return found


def _sure(optimum: Run, checked: Run) -> bool:
    costs = {year["year"]: abs(year["total_cost"]) for year in optimum.totals}
    years = [year for year in cost_differences(optimum, checked) if not year.unchanged]
    if any((year.uncertainty or 0.0) > COST_WITHIN * costs[year.year] for year in years):
        return False
    try:
        preview = runs.get_run(checked.tags[runs.CHECKS])
    except InputError:
        return False
    return all(_well_priced(preview, checked, year.year) for year in years)


def _well_priced(preview: Run, checked: Run, year: int) -> bool:
    moved = runs.mispricing(preview, checked, year)
    if "cut_at" not in preview.request:
        return bool((moved <= VALUES_WITHIN).all())
    stores = checked.table("storage_fleet", year=year)["name"]
    return bool((moved.filter(stores) <= STORAGE_VALUES_APART).all())


def _as_preview(request: Request) -> Request:
    return replace(request, options=replace(request.options, detail="preview"))


def _cheap_in_full(request: Request) -> bool:
    """Whether full detail takes little longer than a preview and its check would."""
    inputs = replace(request, years=request.horizon[-1:])
    full, preview = (runs.estimate_run(each).seconds for each in (inputs, _as_preview(inputs)))
    return full <= 2 * preview + 2
