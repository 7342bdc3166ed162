"""A system to start from: the user's zones, years and demand, with the catalogue's technologies."""

import re
from collections.abc import Sequence
from itertools import pairwise

from gts_core.case import SETTINGS, Case, build_case, case_bytes
from gts_core.case.format.unchecked import Findings
from gts_core.case.placeholders import YEAR_HOURS, placeholders
from gts_core.case.reading.settings import read_settings
from gts_core.editing.atb import OFFERS
from gts_core.editing.catalogue import Terms, add_offer
from gts_core.editing.series import series_name
from gts_core.editing.storage import need
from gts_core.errors import InputError

USUAL = ("Solar PV", "Onshore wind", "Gas CC", "Gas open cycle", "BESS", "PSH")
LINE_COST = 30
# At the format's default, shedding for 75 hours a year is cheaper than building a peaker.
VOLL = 10_000

_LINE = {
    "efficiency": 0.98,
    "max_new_mw": "inf",
    "annual_cost_per_kw": LINE_COST,
    "source": "Assumed: cost and losses.",
}


def new_system(
    name: str = "My system",
    zones: str = "North, South",
    years: str = "2030, 2040",
    demand_twh: float = 10.0,
    growth: float = 0.02,
    technologies: Sequence[str] = USUAL,
    cost_year: int | None = None,
) -> Case:
    """`demand_twh` is the first year's, shared evenly. A line may join each zone to the next.

    Demand is a series in MW with a scale that starts at 1, so a file in MW can take its place.
    """
    names = list(filter(None, (" ".join(each.split()) for each in re.split("[,;]", zones))))
    need(names, "Name at least one zone.")
    series = {zone: series_name(f"demand {zone}") for zone in names}
    need(len(set(series.values())) == len(names), "Give each zone a name of its own.")
    need(demand_twh > 0, "Demand must be above zero.")
    need(growth > -1, "Demand cannot fall by 100% a year or more.")
    planned = _years(years)
    scales = {year: round((1 + growth) ** (year - planned[0]), 6) for year in planned}
    tables = {
        "zones": [{"name": zone, "demand_mw": series[zone], "demand_scale": 1} for zone in names],
        "lines": [
            {"name": f"{start}-{end}", "from_zone": start, "to_zone": end, **_LINE}
            for start, end in pairwise(names)
        ],
        "by_year": [
            {"table": "zones", "name": zone, "column": "demand_scale", "year": year, "value": scale}
            for zone in (names if len(set(scales.values())) > 1 else ())
            for year, scale in scales.items()
        ],
    }
    mean_mw = demand_twh * 1e6 / YEAR_HOURS / len(names)
    demand = placeholders(dict.fromkeys(series.values(), ("demand", mean_mw)))
    settings = {"name": name, "years": planned, "voll": VOLL, "retire_at_lifetime": True}
    case = build_case(settings, tables, {"demand": demand})
    for technology in technologies:
        case = add_offer(case, OFFERS[technology], Terms(names, cost_year=cost_year))
    return case


def template_workbook() -> bytes:
    """With one year's costs, so that no entry by year overrides what is typed over them."""
    return case_bytes(new_system(cost_year=2030), "xlsx")


def _years(text: str) -> tuple[int, ...]:
    findings = Findings()
    read = read_settings({"years": text}, "", findings).cells
    if "years" not in read:
        why = "".join(f"{fault.message} " for fault in findings.faults)
        raise InputError(f"{SETTINGS['years'].label}: {why}List them like 2030, 2040.")
    return read["years"]
