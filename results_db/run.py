"""One stored run."""

from typing import TYPE_CHECKING, Any

from results_db.entry import RunEntry

if TYPE_CHECKING:
    import pandas as pd


class Run(RunEntry):
    def table(self, view: str, **equal: Any) -> "pd.DataFrame":
        """A view's rows, or those whose columns have the given values (None for NULL)."""
        from results_db.reading import read_table

        return read_table(self, view, equal)

    def week(self, view: str, year: int, scenario: str, week: int) -> "pd.DataFrame":
        """The steps of an hourly view that touch a week, with their `start_hour` and `hours`."""
        from results_db.reading import read_week

        return read_week(self, view, year, scenario, week)
