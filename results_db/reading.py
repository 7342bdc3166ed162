"""A view of one run as a data frame."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from results_db.connection import Source, literal, open_views, query, view_names
from results_db.damage import reading
from results_db.entry import RunEntry
from results_db.errors import StoreError
from results_db.manifest import table_file
from results_db.parquet import read_file
from results_db.undetermined import blank_years


def read_table(run: RunEntry, view: str, equal: Mapping[str, Any]) -> pd.DataFrame:
    _refuse_unknown(view)
    if table_file(view) not in run.manifest["files"]:
        return _work_out(run, view, equal)
    with reading([run]):
        run.verify([table_file(view)])
        frame = read_file(run.folder / table_file(view)).to_pandas(use_threads=False)
    for column, years in blank_years(run.undetermined, view).items():
        frame[column] = frame[column].mask(frame["year"].isin(years))
    for column, value in equal.items():
        frame = frame[frame[column].isna() if value is None else frame[column] == value]
    return frame.reset_index(drop=True)


def read_week(run: RunEntry, view: str, year: int, scenario: str, week: int) -> pd.DataFrame:
    _refuse_unknown(view)
    if run.hourly_weeks is not None and (year, scenario, week) not in run.hourly_weeks:
        raise StoreError(
            f"Week {week} of scenario '{scenario}' in {year} is precomputed, and has no hourly "
            "results. Solve the run's case to get every week."
        )
    source = Source.of(run, year, steps_of_week(run, year, scenario, week))
    select = "SELECT v.* EXCLUDE run"
    if view != "steps":
        select += ", start_hour, hours"
    with reading([run]), open_views([view, "steps"], [source]) as connection:
        return connection.execute(
            f"{select} FROM {view} v JOIN steps USING (run, year, scenario, step) ORDER BY ALL"
        ).df()


def steps_of_week(run: RunEntry, year: int, scenario: str, week: int) -> str:
    """The condition on a year's hourly rows that keeps the steps of one week."""
    found = read_table(run, "weeks", {"year": year, "scenario": scenario, "week": week})
    if found.empty:
        raise StoreError(f"Run {run.id} has no week {week} of scenario '{scenario}' in {year}.")
    first, last = found.loc[0, ["first_step", "last_step"]]
    return f"scenario = {literal(scenario)} AND step BETWEEN {int(first)} AND {int(last)}"


def _work_out(run: RunEntry, view: str, equal: Mapping[str, Any]) -> pd.DataFrame:
    tests, values = ["true"], []
    for column, value in equal.items():
        quoted = '"' + column.replace('"', '""') + '"'
        tests.append(f"{quoted} IS NULL" if value is None else f"{quoted} = ?")
        if value is not None:
            values.append(value.item() if isinstance(value, np.generic) else value)
    sql = f"SELECT * EXCLUDE run FROM {view} WHERE {' AND '.join(tests)} ORDER BY ALL"
    return query(run, sql, values)


def _refuse_unknown(view: str) -> None:
    if view not in view_names():
        raise StoreError(f"There is no view '{view}'. There are: {', '.join(view_names())}.")
