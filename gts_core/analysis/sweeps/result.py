"""A sweep as it is handed to the user."""

from pathlib import Path

from gts_core.analysis.sweeps.points import SHELF, SolvedPoints
from gts_core.analysis.sweeps.report import sweep_report


class SweepResult(SolvedPoints):
    def export(self, path: Path | str, year: int | None = None) -> Path:
        """Writes .xlsx, .csv, .zip, .md, .tex or .html."""
        return sweep_report(self, year).export(path)


def stored_sweeps() -> tuple[list[SweepResult], list[str]]:
    """Those of the workspace, newest first, and why any others cannot be read."""
    records, problems = SHELF.listing()
    return [SweepResult(r) for r in records], problems
