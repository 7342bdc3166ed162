"""The years taken together: the present value, and what retires when."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import pandas as pd

from gts_core.report import units
from gts_core.report.comparison import Comparison
from gts_core.report.present_value import present_value_change
from gts_core.report.provenance import year_words
from gts_core.report.table import Column, Table
from gts_core.report.tables.layouts import Measure, finish, in_order, listing, run_column
from results_db import Run


def present_value(comparison: Comparison) -> Table:
    unit = units.money([run.present_value for run in comparison.runs])
    columns = [*run_column(comparison), Column("Planning years")]
    columns += [units.PERCENT.column("Discount rate"), unit.column("Present value")]
    columns += [Column("Difference", decimals=0)] * bool(comparison.others)
    rows = []
    for label, run in zip(comparison.labels, comparison.runs, strict=True):
        row = [year_words(run.years), 100 * run.discount_rate, unit.of(run.present_value)]
        rows.append([label, *row, _difference(comparison, label)] if comparison.others else row)
    note = (
        "Each planning year's total cost counts for every calendar year until the next, and the "
        "last for as many as the one before it. "
    )
    discounted = any(run.discount_rate for run in comparison.runs)
    note += "All are discounted to the first." if discounted else "At 0% this is their plain sum."
    rows = rows if len(comparison.all_years) > 1 else []
    return finish(comparison, "present_value", "Present value of the cost", (columns, rows), note)


def _difference(comparison: Comparison, label: str) -> str | None:
    if label == comparison.baseline_label:
        return None
    return present_value_change(comparison.baseline_run, comparison.others[label])


def retirements(comparison: Comparison) -> Table:
    runs = zip(comparison.labels, comparison.runs, strict=True)
    rows = [(label, *row) for label, run in runs for row in _retired(run)]
    frame = pd.DataFrame(rows, columns=["run", "year", "name", "technology", "origin", "mw"])
    keys = {"Gone by": "year", "Run": "run", "Asset": "name", "Technology": "technology"}
    measures = [Measure("Capacity", "mw", units.power)]
    body = listing(comparison, in_order(frame, "year"), keys | {"Built": "origin"}, measures)
    note = "Capacity that stood in the planning year before, and no longer does."
    return finish(comparison, "retirements", "What retires", body, note)


def _retired(run: Run) -> Iterator[tuple[Any, ...]]:
    capacity, vintages = run.table("capacity"), run.table("vintages")
    technology = capacity.groupby("name")["technology"].last()
    for before, year in pairwise(run.years):
        was, now = (
            capacity[capacity["year"] == each].set_index("name")["existing_mw"]
            for each in (before, year)
        )
        closed = was - now.reindex(was.index, fill_value=0.0)
        for name, mw in closed[closed > 0].items():
            yield year, name, technology[name], "before the study", mw
        was, now = (
            vintages[vintages["year"] == each].groupby(["name", "build_year"])["mw"].sum()
            for each in (before, year)
        )
        for name, built, mw in was.drop(now.index, errors="ignore").reset_index().to_numpy():
            yield year, name, technology.get(name), str(built), mw
