"""Why a plan saves, as it is handed to the user."""

from pathlib import Path

from gts_core import runs
from gts_core.analysis.report import chosen_year
from gts_core.analysis.saving.plans import TwoPlans
from gts_core.analysis.saving.report import savings_report
from gts_core.report.comparison import Comparison
from results_db import Run


class Savings(TwoPlans):
    def export(self, path: Path | str) -> Path:
        """Writes .xlsx, .csv, .zip, .md, .tex or .html."""
        return savings_report(self).export(path)


def savings(baseline: Run | str, other: Run | str, year: int | None = None) -> Savings:
    """Why `other` costs less (or more) than `baseline` in a year, by default their last."""
    comparison = Comparison([runs.get_run(baseline), runs.get_run(other)])
    return Savings(comparison, chosen_year(comparison.years, year))
