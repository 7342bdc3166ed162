"""Each zone's yearly demand as energy. The case holds it as a series times a scale."""

import pandas as pd

from gts_core.case import SCHEMA, Case
from gts_core.editing.balance import ALL_ZONES, mean_of
from gts_core.editing.by_year import cells_by_year, set_in_years, values_by_year
from gts_core.editing.cells import cell_text, typed_number
from gts_core.editing.technologies import yearly
from gts_core.errors import InputError
from gts_core.report.units import Unit, energy

_SCALE = SCHEMA["zones"].columns["demand_scale"]


def demand_mwh(case: Case) -> pd.DataFrame:
    """Expected, with a row for each zone and a column for each planning year."""
    zones = yearly(case, "zones")
    means = {cell: mean_of(case, cell) for cell in set(zones["demand_mw"])}
    mean_mw = zones["demand_mw"].map(means) * zones["demand_scale"] * zones["enabled"]
    by_zone = (mean_mw * case.series.hours_per_year).unstack("year")
    return by_zone.reindex(case.table("zones")["name"])


def demand_unit(case: Case) -> Unit:
    return energy(demand_mwh(case).sum())


def demand_sheet(case: Case, unit: Unit) -> pd.DataFrame:
    """Below several zones stands their sum."""
    demand = demand_mwh(case)
    if len(demand) > 1:
        demand = pd.concat([demand, demand.sum().to_frame(ALL_ZONES).T])
    texts = unit.of(demand).map(lambda value: f"{value:.{max(unit.decimals, 1)}f}")
    return texts.rename(columns=str).rename_axis(index="name", columns=None).reset_index()


def edit_demand_sheet(case: Case, unit: Unit, before: pd.DataFrame, after: pd.DataFrame) -> Case:
    """A new sum scales all zones alike."""
    zones = list(case.table("zones")["name"])
    for row, year in ((row, year) for row in range(len(before)) for year in case.years):
        text = cell_text(after[str(year)].iloc[row])
        if text == before[str(year)].iloc[row]:
            continue
        chosen, name = zones[row : row + 1] or zones, before["name"].iloc[row]
        wanted = typed_number(text, _SCALE, f"The demand of {name} in {year}") * unit.size
        case = _set_demand(case, chosen, year, wanted)
    return case


def _set_demand(case: Case, zones: list[str], year: int, mwh: float) -> Case:
    now = demand_mwh(case).loc[zones, year]
    if len(zones) > 1 and now.sum() > 0:
        scales = yearly(case, "zones").loc[year, _SCALE.name]
        wanted = {zone: scales[zone] * mwh / now.sum() for zone in now.index[now > 0]}
    else:
        shape = mean_of(case, values_by_year(case, "zones", (zones[0], "demand_mw"))[year])
        if len(zones) > 1 or shape == 0:
            raise InputError("There is no demand to scale. Fill in the zone's Demand first.")
        wanted = {zones[0]: mwh / case.series.hours_per_year / shape}
    for zone, scale in wanted.items():
        cell = (zone, _SCALE.name)
        if len(case.years) == 1 and cell not in cells_by_year(case.table("by_year"), "zones"):
            case = case.edit("zones", where={"name": zone}, set={_SCALE.name: float(scale)})
        else:
            case = set_in_years(case, "zones", cell, {year: float(scale)})
    return case
