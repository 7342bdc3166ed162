"""The weeks of a planning year that the runs of a comparison can show."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gts_core.report.comparison import Comparison

REASONS = {"most_stressed": "Most stressed week", "deepest_cycle": "Deepest long-duration cycle"}
_LEAP_HOURS = 8784


class Week(NamedTuple):
    scenario: str
    number: int


class Weeks:
    def __init__(self, comparison: Comparison, year: int) -> None:
        self.comparison, self.year = comparison, year
        self._runs = dict(zip(comparison.labels, comparison.runs, strict=True))
        rows = comparison.table("weeks", year=year)
        self._rows = rows.set_index(["scenario", "week"]).sort_index()
        self._solved = set(zip(rows["run"], rows["scenario"], rows["week"], strict=True))
        # Only the length of a year's series says whether its February has 29 days.
        is_leap = round(rows["end_hour"].max()) == _LEAP_HOURS
        self._new_year = np.datetime64("2004" if is_leap else "2001", "s")
        scenarios = list(comparison.table("scenarios", year=year)["scenario"].unique())
        held = {Week(s, int(w)) for run, s, w in self._solved if self._holds(run, Week(s, w))}
        self.held = sorted(held, key=lambda week: (scenarios.index(week.scenario), week.number))

    @property
    def are_few(self) -> bool:
        """Whether a run has this year from a precomputed one, which keeps only some weeks."""
        return not all(self._holds(run, Week(*week)) for run, *week in self._solved)

    def notable(self, run: str) -> dict[str, Week]:
        """The weeks of the run with this label that are worth a look, by their `REASONS`."""
        rows = self._runs[run].table("notable_weeks", year=self.year)
        found = {
            row["reason"]: Week(row["scenario"], row["week"]) for row in rows.to_dict("records")
        }
        return {reason: found[reason] for reason in REASONS if found.get(reason) in self.held}

    def first_look(self, reason: str) -> Week:
        """That week of the last run to have one, or another. One that all runs hold comes first."""
        notable = [self.notable(run) for run in reversed(self._runs)]
        weeks = [found[key] for key in (reason, *REASONS) for found in notable if key in found]
        return max(
            [*weeks, *self.held], key=lambda week: sum(self._holds(r, week) for r in self._runs)
        )

    def why_missing(self, run: str, week: Week) -> str:
        if self._holds(run, week):
            return ""
        if self.year not in self._runs[run].years:
            return f"This run was not solved for {self.year}."
        if (run, *week) in self._solved:
            return "This year is precomputed, with only a few weeks. Solve the case to see all."
        if self._runs[run].detail == "preview":
            return "This preview left the scenario out. Check it at full detail to see them all."
        return "This run has no such scenario or week."

    def read(self, view: str, week: Week) -> pd.DataFrame:
        """An hourly view for that week, of every run that holds it, in the order of time."""
        frames = [
            run.week(view, self.year, *week).assign(run=name)
            for name, run in self._runs.items()
            if self._holds(name, week)
        ]
        return pd.concat(frames, ignore_index=True).sort_values("step", kind="stable")

    def span(self, week: Week) -> tuple[float, float]:
        """The week's first and last hour, counted from 1 January 00:00."""
        rows = self._rows.loc[[tuple(week)]]
        return rows["start_hour"].min(), rows["end_hour"].max()

    def times(self, hours: ArrayLike) -> np.ndarray:
        return self._new_year + np.round(3600 * np.asarray(hours)).astype("timedelta64[s]")

    def dates(self, week: Week) -> str:
        start, end = self.span(week)
        first, last = self.times([start, end - 0.01]).tolist()
        return f"{first.day} {first:%b} – {last.day} {last:%b}"

    def words(self, week: Week) -> str:
        return f"{self.dates(week)} {self.year}, scenario {week.scenario}"

    def _holds(self, run: str, week: Week) -> bool:
        kept = self._runs[run].hourly_weeks
        return (run, *week) in self._solved and (kept is None or (self.year, *week) in kept)
