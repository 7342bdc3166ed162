"""Why a plan saves, as it is handed to the user."""

from pathlib import Path

from gts_core import runs
from gts_core.analysis.report import chosen_year
from gts_core.analysis.saving.plans import TwoPlans
from gts_core.analysis.saving.report import savings_report
from gts_core.analysis.stages import taken_to
from gts_core.errors import InputError
from gts_core.report.comparison import Comparison
from gts_core.report.difference import Stage
from gts_core.runs import OnProgress
from results_db import Run


class Savings(TwoPlans):
    def export(self, path: Path | str) -> Path:
        """Writes .xlsx, .csv, .zip, .md, .tex or .html."""
        return savings_report(self).export(path)


def savings(
    baseline: Run | str,
    other: Run | str,
    year: int | None = None,
    *,
    until: Stage | None = None,
    scheduler: str | None = None,
    on_progress: OnProgress | None = None,
) -> Savings:
    """Why `other` costs less (or more) than `baseline` in a year, by default their last.

    With `until`, both are first taken to that stage, as a what-if.
    """
    given = Comparison([runs.get_run(baseline), runs.get_run(other)])
    year = chosen_year(given.years, year)
    before, after = taken_to(until, given.runs, scheduler, on_progress)
    if before.id == after.id:
        raise InputError("Both runs are of the same inputs, so at full detail they are one run.")
    return Savings(Comparison([before, after]), year)
