"""A series from downloaded files, put to use in a case."""

from collections.abc import Sequence
from dataclasses import dataclass

from gts_core.case import SCHEMA, Case
from gts_core.editing.by_year import values_by_year
from gts_core.editing.demand import demand_mwh
from gts_core.editing.series import users
from gts_core.editing.technologies import yearly

# Demand that never reaches this is more likely a shape than MW.
LARGEST_SHAPE = 3
# Wet and dry years differ less than this.
_UNLIKELY_RATIO = 10


@dataclass(frozen=True)
class Use:
    """A cell that may name a series."""

    table: str
    name: str
    column: str

    def __str__(self) -> str:
        return f"{SCHEMA[self.table].columns[self.column].label} of {self.name}"


def possible_uses(case: Case) -> list[Use]:
    """The likeliest first: a table's first such column is the one that it is about."""
    return [
        Use(table.name, name, column.name)
        for table in SCHEMA.values()
        for column in table.columns.values()
        if column.kind == "profile"
        for name in case.table(table.name)["name"]
    ]


def used_for(case: Case, series: str, uses: Sequence[Use]) -> Case:
    """In all years."""
    for table, column in dict.fromkeys((use.table, use.column) for use in uses):
        names = [use.name for use in uses if (use.table, use.column) == (table, column)]
        case = case.edit(table, where={"name": names}, set={column: series})
    return case


def zones_using(case: Case, series: str) -> list[str]:
    cells = users(case)[series]
    return list(dict.fromkeys(name for name, column in cells if column.name == "demand_mw"))


def unlike_scenarios(case: Case, series: str) -> str:
    """A warning, if one scenario's file seems to be in another unit than the rest."""
    means = dict(zip(case.scenarios, abs(case.series.by_step(series)).mean(axis=1), strict=True))
    low, high = min(means, key=means.__getitem__), max(means, key=means.__getitem__)
    if not means[high] > _UNLIKELY_RATIO * means[low]:
        return ""
    return (
        f"Its mean is {means[high]:,.6g} in the scenario {high}, and {means[low]:,.6g} in {low}. "
        "If their units differ, set “Multiply by”."
    )


def at_own_level(case: Case, zone: str, series: str) -> Case:
    """The zone's demand is the series as it stands in the first planning year, and grows on."""
    year = case.years[0]
    cell = values_by_year(case, "zones", (zone, "demand_mw"))[year]
    found = case.series.find(cell) if isinstance(cell, str) else None
    if not found or found[0] != series:
        return case
    times = found[1] * yearly(case, "zones").at[(year, zone), "demand_scale"]
    return _rescaled(case, zone, 1 / times) if times else case


def at_level_of(case: Case, before: Case, zones: Sequence[str]) -> Case:
    """These zones keep the energy that they had in the first year, and their growth."""
    wanted, now = (demand_mwh(each)[case.years[0]] for each in (before, case))
    for zone in zones:
        if wanted[zone] > 0 and now[zone] > 0:
            case = _rescaled(case, zone, wanted[zone] / now[zone])
    return case


def _rescaled(case: Case, zone: str, factor: float) -> Case:
    if factor == 1:
        return case
    return case.edit("zones", where={"name": zone}, scale={"demand_scale": float(factor)})
