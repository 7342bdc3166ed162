"""The figures of a sweep's points, as far as they are solved."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from gts_core import runs
from gts_core.analysis.records import Record, Shelf
from gts_core.analysis.report import chosen_year
from gts_core.analysis.sweeps.definition import Sweep
from gts_core.case.format.currency import USD
from gts_core.report.difference import (
    SOLVED,
    STAGES,
    UNSHARED,
    Doubt,
    Stage,
    YearDifference,
    difference_words,
)
from results_db import Run

SHELF = Shelf("sweeps", "sweep", ("created", "sweep", "case_name", "basis", "solves"))

TOTALS = (
    *("total_cost", "investment_cost", "operating_cost", "gap", "demand_mwh", "thermal_mwh"),
    *("emissions_t", "curtailment_mwh", "unserved_mwh", "lrmc"),
)
AGAINST_UNCHANGED = ("stage", "baseline", "uncertainty")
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
    def currency(self) -> str:
        return self.record.get("currency", USD)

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

    @property
    def unchanged_run(self) -> Run | None:
        ids = set(self.points.loc[self.points["point"] == 0, "run"])
        return next((run for run in runs.list_runs(parts=True) if run.id in ids), None)

    @property
    def stage(self) -> Stage:
        """The earliest stage among the points. Some go further than was asked."""
        return min(self.points["stage"], key=STAGES.index, default=self.sweep.detail)

    @cached_property
    def points(self) -> pd.DataFrame:
        """A row for each solved point and year. `input_1`, ... are NaN where unchanged.

        `cost_difference` is from the unchanged case, and `value` is the cost without the
        technology less that with it. Both are US$ a year, and have an uncertainty. `leader` is
        the storage technology with the most new power, and `leader_hours` its main duration.
        """
        rows, without = self._totals(without=False), self._totals(without=True)
        names = {"run": "run_without", "total_cost": "cost_without", "baseline": "baseline_without"}
        names |= {"uncertainty": "value_uncertainty", "stage": "stage_without"}
        without = without[["point", "year", *names]].rename(columns=names)
        rows = rows.merge(without, how="left").merge(self._leaders(rows), how="left")
        unchanged = rows[rows["point"] == 0].set_index("year")["total_cost"]
        rows["cost_difference"] = rows["total_cost"] - rows["year"].map(unchanged)
        rows["value"] = rows["cost_without"] - rows["total_cost"]
        rows["value_uncertainty"] += rows["uncertainty"]
        rows.loc[rows["run"] == rows["run_without"], "value_uncertainty"] = 0.0
        stages = zip(rows["stage"], rows.pop("stage_without").fillna("full"), strict=True)
        rows["stage"] = [min(both, key=STAGES.index) for both in stages]
        columns = [f"input_{place + 1}" for place in range(len(self.sweep.inputs))]
        inputs = pd.DataFrame(self.sweep.points, columns=columns, dtype=float)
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
        columns += ["uncertainty_at_low", "uncertainty_at_high"]
        bars = [bar for result in (self, *akin) for bar in result._ends(year)]
        frame = pd.DataFrame(bars, columns=columns).dropna().drop_duplicates(columns[1:4])
        swing = (frame["value_at_high"] - frame["value_at_low"]).abs()
        return frame.loc[swing.sort_values(ascending=False).index].reset_index(drop=True)

    def _ends(self, year: int) -> list[tuple[object, ...]]:
        sweep = self.sweep
        solved = self.points[self.points["year"] == year]
        points = sweep.points
        figures = [
            {points[i]: v for i, v in zip(solved["point"], solved[column], strict=True)}
            for column in ("value", "value_uncertainty")
        ]
        return [
            (
                *(sweep.name, each.name, each.words(each.points[0]), each.words(each.points[-1])),
                *(f.get(sweep.alone(place, each.points[end])) for f in figures for end in (0, -1)),
            )
            for place, each in enumerate(sweep.inputs)
        ]

    def _totals(self, without: bool) -> pd.DataFrame:
        rows = self._rows("totals", ("year", *TOTALS, *AGAINST_UNCHANGED), without)
        # Release 0.1 solved each point by itself, and so does a sweep whose case has no solution.
        alone, rough = rows["stage"].isna(), self.sweep.detail == "preview"
        first = [s for s in self.record["solves"] if (s["point"], s["without"]) == (0, False)]
        unchanged = {row["year"]: row["total_cost"] for s in first for row in s.get("totals", ())}
        change = (rows["total_cost"] - rows["year"].map(unchanged)).fillna(0.0)
        doubt = UNSHARED if rough else Doubt(2 * (SOLVED.of_total + rows["gap"].max()))
        same = rows["run"].isin([solve.get("run") for solve in first])
        estimated = ~same * doubt.about(rows["total_cost"], change)
        return rows.assign(
            stage=rows["stage"].mask(alone, "preview" if rough else "full"),
            uncertainty=rows["uncertainty"].mask(alone, estimated),
        )

    def _rows(self, part: str, columns: tuple[str, ...], without: bool) -> pd.DataFrame:
        rows = [
            {"point": solve["point"], "run": solve["run"]} | row
            for solve in self.record["solves"]
            if solve["without"] == without
            for row in solve.get(part, ())
        ]
        others = ("kind", "technology", "stage", "baseline")
        numbers = {name: object if name in others else float for name in columns}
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
    solved = [solve for solve in result.record["solves"] if "detail" in solve]
    details = [s["detail"] for s in solved if s["totals"][-1].get("stage") in (result.stage, None)]
    alone = f"; {result.years[0]} solved alone" if len(result.years) == 1 else ""
    return f"{next(iter(details), result.sweep.detail.capitalize())}{alone}"


def verdicts(
    amounts: pd.Series, uncertainties: pd.Series, stage: Stage, same: str = "no change"
) -> list[str]:
    """Differences in cost as every other report words them. Blank where there is none."""
    return [
        ""
        if pd.isna(amount + doubt)
        else same
        if amount == doubt == 0
        else difference_words(YearDifference(0, stage, False, amount, doubt))
        for amount, doubt in zip(amounts, uncertainties, strict=True)
    ]


def leader_words(points: pd.DataFrame) -> list[str]:
    pairs = zip(points["leader"], points["leader_hours"], strict=True)
    return [NO_STORAGE if pd.isna(name) else f"{name} {hours:g} h" for name, hours in pairs]
