"""The runs that edits are measured against. Each is solved once, or comes with its case."""

from collections.abc import Iterable
from dataclasses import replace

from gts_core import runs
from gts_core.case import Case
from gts_core.runs import Request
from gts_core.solve.options import SolveOptions
from results_db import Run, solved_years

# With every scenario kept, and steps cut by price.
STEPS_PER_DAY = 3


def optimum_of(case: Case, years: tuple[int, ...], listed: Iterable[Run]) -> Run | None:
    """A full-detail run of exactly these inputs. Years after `years` have no bearing on them."""
    found = [
        run
        for run in listed
        if run.request.get("case_fingerprint") == case.fingerprint
        and run.years[: len(years)] == years
        and run.detail == "full"
        and run.request.get("held_plan") is None
        and not run.request.get("start_fleet")
        and run.request["options"]["gap"] <= SolveOptions.gap
        and solved_years.RECORDS in run.manifest["files"]
    ]

    def merit(run: Run) -> tuple[bool, bool, bool]:
        return run.years == years, run.hourly_weeks is None, runs.PART_OF not in run.tags

    return max(found, key=merit, default=None)


def coarse_request(optimum: Run, base: Request) -> Request:
    """The optimum's plan on steps cut at its own prices, which previews of edits then share."""
    sizes = {"steps_per_day": STEPS_PER_DAY, "scenarios": len(base.case.scenarios)}
    return replace(
        base,
        years=optimum.years,
        options=replace(base.options, detail="preview", **sizes),
        held_plan=runs.run_fleet(optimum),
        guide=optimum.id,
        tags={runs.PART_OF: optimum.id},
    )


def coarse_of(optimum: Run, listed: Iterable[Run]) -> Run | None:
    return next((run for run in listed if run.tags.get(runs.PART_OF) == optimum.id), None)
