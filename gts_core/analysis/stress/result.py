"""A stress test as it is stored and handed to the user."""

from pathlib import Path

from gts_core.analysis.records import Shelf
from gts_core.analysis.stress.outcomes import Outcomes
from gts_core.analysis.stress.report import stress_report

SHELF = Shelf(
    "stress-tests",
    "stress test",
    ("created", "year", "detail", "conditions", "plans", "warnings", "scenarios"),
)


class StressResult(Outcomes):
    def export(self, path: Path | str) -> Path:
        """Writes .xlsx, .csv, .zip, .md, .tex or .html."""
        return stress_report(self).export(path)


def stored_stress_tests() -> tuple[list[StressResult], list[str]]:
    """Those of the workspace, newest first, and why any others cannot be read."""
    records, problems = SHELF.listing()
    return [StressResult(r) for r in records], problems
