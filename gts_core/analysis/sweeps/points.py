"""The figures of a sweep's points, as far as they are solved."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from gts_core.analysis.records import Record, Shelf
from gts_core.analysis.report import chosen_year
from gts_core.analysis.sweeps.definition import Sweep

SHELF = Shelf("sweeps", "sweep", ("created", "sweep", "case_name", "basis", "solves"))

TOTALS = (
    *("total_cost", "investment_cost", "operating_cost", "gap", "demand_mwh", "thermal_mwh"),
    *("emissions_t", "curtailment_mwh", "unserved_mwh", "lrmc"),
)
PLAN = ("year", "kind", "technology", "duration_h", "new_mw")
NO_STORAGE = "No new storage"

# A fleet of less than this share of mean demand is too small to be said to lead.
_NEGLIGIBLE = 1e-3
_HOURS = 8760


@dataclass(frozen=True, eq=False)
class SolvedPoints:
    """Tables are keyed by `point`, a position in `sweep.points`. Point 0 is the unchanged case."""

    record: Record

    @property
    def id(self) -> str:
        return self.record["id"]

    @cached_property
    def sweep(self) -> Sweep:
        return Sweep.from_record(self.record["sweep"])

    @property
    def years(self) -> tuple[int, ...]:
        return tuple(self.record["sweep"]["years"])

    @property
    def solves_left(self) -> int:
        return self.sweep.solves - len(self.record["solves"])

    @cached_property
    def points(self) -> pd.DataFrame:
        """A row for each solved point and year. `input_1`, ... are NaN where unchanged.

        `value` is the cost without the technology less the cost with it, in US$ a year. `leader`
        is the storage technology with the most new power, and `leader_hours` its main duration.
        """
        rows, without = (self._rows("totals", ("year", *TOTALS), off) for off in (False, True))
        without = without[["point", "year", "run", "total_cost"]]
        without.columns = ["point", "year", "run_without", "cost_without"]
        rows = rows.merge(without, how="left").merge(self._leaders(rows), how="left")
        rows["value"] = rows["cost_without"] - rows["total_cost"]
        names = [f"input_{place + 1}" for place in range(len(self.sweep.inputs))]
        inputs = pd.DataFrame(self.sweep.points, columns=names, dtype=float)
        inputs = inputs.rename_axis("point").reset_index()
        return inputs.merge(rows).sort_values(["year", "point"], ignore_index=True)

    @cached_property
    def plans(self) -> pd.DataFrame:
        """New capacity so far by point, year and technology, and for storage by duration too."""
        return self._rows("plan", PLAN, without=False).drop(columns="run")

    @cached_property
    def failures(self) -> pd.DataFrame:
        """The solves that gave no run, and why."""
        failed = [solve for solve in self.record["solves"] if "error" in solve]
        return pd.DataFrame(failed, columns=["point", "without", "error"])

    def tornado(self, year: int | None = None) -> pd.DataFrame:
        """The technology's value at both ends of each input, the widest swing first.

        It takes in the workspace's other sweeps of the same case, years, detail and technology.
        """
        year = chosen_year(self.years, year)
        akin = [
            SolvedPoints(other)
            for other in SHELF.listing()[0]
            if other["id"] != self.id and other["basis"] == self.record["basis"]
        ]
        columns = ["sweep", "input", "low", "high", "value_at_low", "value_at_high"]
        bars = [bar for result in (self, *akin) for bar in result._ends(year)]
        frame = pd.DataFrame(bars, columns=columns).dropna().drop_duplicates(columns[1:4])
        swing = (frame["value_at_high"] - frame["value_at_low"]).abs()
        return frame.loc[swing.sort_values(ascending=False).index].reset_index(drop=True)

    def _ends(self, year: int) -> list[tuple[object, ...]]:
        sweep = self.sweep
        solved = self.points[self.points["year"] == year]
        points = sweep.points
        value = {points[i]: v for i, v in zip(solved["point"], solved["value"], strict=True)}
        return [
            (
                *(sweep.name, each.name, each.words(each.points[0]), each.words(each.points[-1])),
                *(value.get(sweep.alone(place, each.points[end])) for end in (0, -1)),
            )
            for place, each in enumerate(sweep.inputs)
        ]

    def _rows(self, part: str, columns: tuple[str, ...], without: bool) -> pd.DataFrame:
        rows = [
            {"point": solve["point"], "run": solve["run"]} | row
            for solve in self.record["solves"]
            if solve["without"] == without
            for row in solve.get(part, ())
        ]
        numbers = {name: float for name in columns if name not in ("kind", "technology")}
        frame = pd.DataFrame(rows, columns=["point", "run", *columns])
        return frame.astype(numbers | {"point": int, "year": int})

    def _leaders(self, totals: pd.DataFrame) -> pd.DataFrame:
        keys = ["point", "year"]
        classes = self.plans[self.plans["kind"] == "storage"].merge(totals[[*keys, "demand_mwh"]])
        fleet = classes.groupby([*keys, "technology"])["new_mw"].transform("sum")
        classes = classes.assign(fleet=fleet)[fleet > _NEGLIGIBLE * classes["demand_mwh"] / _HOURS]
        first = classes.sort_values(["fleet", "new_mw"], ascending=False).drop_duplicates(keys)
        names = {"technology": "leader", "duration_h": "leader_hours", "fleet": "leader_mw"}
        return first[[*keys, *names]].rename(columns=names)


def source(result: SolvedPoints) -> str:
    """Which detail the figures came from, and which years were rolled through."""
    details = [solve["detail"] for solve in result.record["solves"] if "detail" in solve]
    alone = f"; {result.years[0]} solved alone" if len(result.years) == 1 else ""
    return f"{next(iter(details), result.sweep.detail.capitalize())}{alone}"


def leader_words(points: pd.DataFrame) -> list[str]:
    pairs = zip(points["leader"], points["leader_hours"], strict=True)
    return [NO_STORAGE if pd.isna(name) else f"{name} {hours:g} h" for name, hours in pairs]
