"""ONS's history as a case in which each observed year is a scenario."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from gts_core.exchange.imported import Imported, assemble
from gts_core.exchange.ons.history import History, read_ons
from gts_core.exchange.ons.observed import Observed, observed_years
from gts_core.exchange.ons.register import in_service
from gts_core.exchange.phrases import joined
from gts_core.exchange.sources import Paths

TECHNOLOGIES = {"wind": "Onshore wind", "solar": "Solar"}
Rows = list[dict[str, Any]]


def import_ons(
    paths: Paths, years: Sequence[int] | None = None, level_load: bool = False
) -> Imported:
    """`years` are the observed years to keep: by default, those that every series covers.

    `level_load` scales each year's load to the last one's mean, zone by zone.
    """
    history = read_ons(paths, years)
    notices = list(history.notices)
    observed = observed_years(history, years, notices)
    _account_for_growth(observed, level_load, notices)
    last = observed.years[-1]
    tables = {
        "zones": [
            {"name": zone, "demand_mw": f"load_{zone}", "source": "ONS, hourly load"}
            for zone in observed.zones("load")
        ],
        "renewables": _renewables(history, observed),
        "hydro": _reservoirs(history, observed, notices),
    }
    if history.units.empty and not history.generation_mw["wind"].empty:
        notices.append(
            "Wind and solar are left out: their capacity factors need the register of units "
            "(CAPACIDADE_GERACAO) beside the balance."
        )
    elif tables["renewables"]:
        notices.append(
            f"Plants have the register's capacity at the end of {last}, without distributed "
            "generation. Capacity factors are of delivered output, so they are net of curtailment."
        )
    notices.append(
        "ONS's files hold no costs or corridor limits, so the case has no thermal plants, "
        "corridors or candidates, and sheds load until you add them. A NEWAVE deck imported "
        "together with these files brings the plants and corridors."
    )
    span = f"{observed.years[0]}–{last}" if len(observed.years) > 1 else last
    settings = {
        "name": f"ONS {span}",
        "description": f"Series observed by ONS in {joined(observed.years)}, each year a scenario.",
        "years": [last],
    }
    return assemble(settings, tables, observed.frames(), notices)


def _account_for_growth(observed: Observed, level: bool, notices: list[str]) -> None:
    if len(observed.years) == 1:
        return
    load = observed.series["load"]
    if level:
        for zone, values in load.items():
            means = values.mean(axis=1, keepdims=True)
            load[zone] = values * means[-1] / means
        notices.append(f"Each year's load is scaled to the mean of {observed.years[-1]}, by zone.")
    else:
        means = np.sum([values.mean(axis=1) for values in load.values()], axis=0)
        by_year = joined(f"{mw:,.0f} in {y}" for y, mw in zip(observed.years, means, strict=True))
        notices.append(
            f"Load is as observed, so scenarios differ by its growth too (mean MW: {by_year}). "
            "Level the load to compare weather alone."
        )


def _capacity_mw(history: History, observed: Observed, kind: str) -> pd.Series:
    year_end = pd.DatetimeIndex([pd.Timestamp(observed.years[-1], 12, 31)])
    return in_service(history.units, kind, year_end).iloc[0]


def _renewables(history: History, observed: Observed) -> Rows:
    return [
        {
            "name": f"{technology} {zone}",
            "zone": zone,
            "technology": technology,
            "capacity_mw": _capacity_mw(history, observed, kind)[zone],
            "capacity_factor": f"{kind}_{zone}",
            "source": "ONS, hourly balance and register of units",
        }
        for kind, technology in TECHNOLOGIES.items()
        for zone in observed.zones(kind)
    ]


def _reservoirs(history: History, observed: Observed, notices: list[str]) -> Rows:
    zones = observed.zones("inflow")
    if not zones:
        notices.append("The case has no hydro, as it has no inflow (ENA).")
        return []
    if history.units.empty or not set(zones) <= set(history.storage_max_mwh.index):
        notices.append(
            "Inflow is imported as series, but the case has no reservoirs: their sizes need the "
            "register of units (CAPACIDADE_GERACAO) and the stored energy (EAR)."
        )
        return []
    notices.append(
        "Each subsystem is one reservoir with ONS's latest maximum storage (at 730 h a month), "
        "its nameplate capacity without outages (all of Itaipu in SE), and no minimum outflow."
    )
    capacity = _capacity_mw(history, observed, "hydro")
    return [
        {
            "name": f"Hydro {zone}",
            "zone": zone,
            "capacity_mw": capacity[zone],
            "inflow_mw": f"inflow_{zone}",
            "storage_max_mwh": round(history.storage_max_mwh[zone]),
            "source": "ONS, inflow, stored energy and register of units",
        }
        for zone in zones
    ]
