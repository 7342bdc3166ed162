"""A network's investment periods as planning years, with perfect foresight."""

from typing import Any

import numpy as np
from scipy.optimize import brentq

from gts_core.exchange.phrases import joined
from gts_core.exchange.pypsa.source import Source
from gts_core.exchange.pypsa.target import ByYear, Target
from results_db.horizon import year_weights

_HIGHEST_RATE = 0.99
_EXISTING = ("capacity_mw", "forward_mw", "backward_mw")
# The ends of the names of the columns that may name a series.
_PROFILES = ("_mw", "capacity_factor", "variable_cost", "availability", "must_run")


def spread_over_years(target: Target, notices: list[str]) -> dict[str, Any]:
    """Says when each row stands, cuts the series into years, and gives the study's settings."""
    source = target.source
    if not source.periods:
        return {}
    for part, row in target.rows.items():
        if "build_year" in part.defaults:
            active = source.active(part)
            life = part.take("build_year") + part.take("lifetime") - active[0]
            row |= _service(row, active, life, list(source.periods))
    whole, target.series = target.series, {}
    for table, rows in list(target.tables.items()):
        for row in rows:
            for column, cell in row.items():
                if column.endswith(_PROFILES) and isinstance(cell, str):
                    row[column] = _by_year(target, cell, whole[cell])
            target.tables["by_year"] += _entries(table, row, list(source.periods))
    settings = {"foresight": "perfect", "retire_at_lifetime": True}
    return settings | {"study_discount_rate": _rate(source, notices)}


def _service(row: dict[str, Any], active: list[int], life: float, years: list[int]) -> dict:
    """An extendable asset can be added only in the first period in which it is active."""
    first, cells = active[0], dict[str, Any]()
    exists = "max_new_mw" not in row or any(map(row.get, _EXISTING))
    if exists and first > years[0]:
        cells["online_year"] = first
    if exists and active[-1] < years[-1]:
        cells["last_year"] = active[-1]
    if "max_new_mw" in row:
        cells["max_added_mw_per_year"] = ByYear({first: np.inf}, 0.0)
        cells["min_new_mw"] = ByYear({first: row.get("min_new_mw", 0.0)}, 0.0)
        cells |= {"first_year": first} | ({"lifetime_years": life} if life < np.inf else {})
    return cells


def _by_year(target: Target, name: str, values: np.ndarray) -> ByYear:
    years, cells = list(target.source.periods), dict[int, Any]()
    parts = dict(zip(years, np.split(values, len(years), axis=1), strict=True))
    for year, part in parts.items():
        like = [cells[other] for other in cells if np.array_equal(parts[other], part)]
        cells[year] = like[0] if like else target.cell(f"{name} {year}", part)
    return ByYear(cells, None)


def _entries(table: str, row: dict[str, Any], years: list[int]) -> list[dict[str, Any]]:
    """Leaves the first year's cells in the row, and lists those that change."""
    entries = []
    for column, cell in row.items():
        if isinstance(cell, ByYear):
            values = {year: cell.stated.get(year, cell.otherwise) for year in years}
            row[column], place = values[years[0]], {"table": table, "name": row["name"]}
            if len(set(values.values())) > 1:
                entries += [
                    place | {"column": column, "year": year, "value": value}
                    for year, value in values.items()
                ]
    return entries


def _rate(source: Source, notices: list[str]) -> float:
    """The discount rate at which our years weigh, against each other, as the periods do."""
    years = list(source.periods)
    theirs = np.array([period.weight for period in source.periods.values()])

    def scale(rate: float) -> np.ndarray:
        return theirs / year_weights(years, rate)

    def tilt(rate: float) -> float:
        return scale(rate)[-1] - scale(rate)[0]

    rate = 0.0
    if tilt(0) < 0 < tilt(_HIGHEST_RATE):
        rate = round(brentq(tilt, 0, _HIGHEST_RATE), 10)
    factor = scale(rate)[0]
    if not np.allclose(scale(rate), factor, rtol=1e-6, atol=0):
        source.whole.lose(
            f"no one discount rate gives the weights of its periods ({joined(years)})",
            f"each stands for the years until the next, discounted at {100 * rate:.3g}%",
        )
    elif abs(factor - 1) > 1e-6:
        notices.append(f"PyPSA's objective is {factor:.6g} times the case's present value.")
    return rate
