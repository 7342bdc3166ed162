"""The runs that edits are measured against. Each is solved once, or comes with its case."""

from collections.abc import Iterable
from dataclasses import replace

from gts_core import runs
from gts_core.case import Case
from gts_core.runs import Request
from gts_core.solve.options import SolveOptions
from results_db import Run, solved_years

# Steps a day, cut by price with every scenario kept, and the gap: of a preview, and of a second
# one that is also cut at the prices of the first one's check.
FIRST_CUT, SECOND_CUT = (3, 5e-3), (5, 1e-3)
# The solver aims a thousand times closer than a gap, which is still far inside a check's doubt.
CHECK_GAP = 5e-3


def optimum_of(case: Case, years: tuple[int, ...], listed: Iterable[Run]) -> Run | None:
    """A full-detail run of exactly these inputs. Later years bear on it only with foresight."""
    found = [
        run
        for run in listed
        if run.request.get("case_fingerprint") == case.fingerprint
        and (run.years if run.foresight else run.years[: len(years)]) == years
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
    return replace(
        on_cut_steps(base, *FIRST_CUT),
        years=optimum.years,
        held_plan=runs.run_fleet(optimum),
        guide=optimum.id,
        cut_at=(optimum.id,),
        tags={runs.PART_OF: optimum.id},
    )


def on_cut_steps(request: Request, steps_per_day: int, gap: float) -> Request:
    options = replace(request.options, detail="preview", steps_per_day=steps_per_day, gap=gap)
    return replace(request, options=replace(options, scenarios=len(request.case.scenarios)))


def coarse_of(optimum: Run, listed: Iterable[Run]) -> Run | None:
    return next((run for run in listed if run.tags.get(runs.PART_OF) == optimum.id), None)
