"""A small case to start from, with one commented example of everything."""

from pathlib import Path

import numpy as np
import pandas as pd

from gts_core.case.case import Case, build_case
from gts_core.case.format.reference import tables_reference
from gts_core.case.reading.settings import SETTINGS_FILE
from gts_core.case.storing.saving import case_files, packed_kind, save_case, save_folder
from gts_core.tabular.delimited import csv_bytes

_DESCRIPTION = "Invented figures, to be replaced with your own."
_HEAD = """\
# A case is this file, one table per kind of asset, and series/. GUIDE.md explains every column.
# Only zones.csv is required: delete the tables that you do not need. Blank cells take defaults.
# Check the case with `gts validate FOLDER`, and solve it with `gts solve FOLDER`.

"""
_TAIL = """\
# Each line above is a scenario and its probability. Without [scenarios], those that series/ names
# are equally likely. Settings must stand above [scenarios].
"""
_GUIDE = """\
# The tables of a case

Units are MW, MWh, hours and US$, with fixed costs in US$ per kW. Any table may be .csv or .xlsx.

Each file in series/ has one column per series, and is indexed by `step` (1, 2, ...), by `time`
(time stamps) or by `month` (1 to 12). With a `scenario` column, each scenario has its own values.
Step 1 starts on 1 January at 00:00. Series shorter than a year are scaled up to one.

"""

# fmt: off
_TABLES: dict[str, list[dict[str, object]]] = {
    "zones": [
        {"name": "City", "demand_mw": "load", "demand_scale": 500,
         "note": "Demand is the series named load, times the scale."},
        {"name": "Valley", "demand_mw": 80, "note": "A number is the same in every step."},
    ],
    "renewables": [
        {"name": "Solar", "zone": "City", "technology": "Solar PV", "capacity_mw": 100,
         "capacity_factor": "solar", "max_new_mw": "inf", "annual_cost_per_kw": 70,
         "note": "100 MW exist. Filling max_new_mw lets the model build more."},
        {"name": "Wind", "zone": "Valley", "technology": "Onshore wind", "capacity_factor": "wind",
         "max_new_mw": 400, "capex_per_kw": 1400, "lifetime_years": 25, "discount_rate": 0.08,
         "fixed_om_per_kw": 30, "note": "A fixed cost can be given as a capital cost instead."},
    ],
    "thermal": [
        {"name": "Gas", "zone": "City", "technology": "Gas", "capacity_mw": 500,
         "variable_cost": 90, "availability": 0.9, "must_run": 0.1, "co2_t_per_mwh": 0.4,
         "max_new_mw": 500, "annual_cost_per_kw": 110, "note": "Shares are written 0.9 or 90%."},
    ],
    "hydro": [
        {"name": "Dam", "zone": "Valley", "capacity_mw": 120, "inflow_mw": "inflow",
         "storage_max_mwh": 5000, "min_outflow_mw": 10,
         "note": "The reservoir ends the year at the level at which it began."},
    ],
    "storage": [
        {"name": "BESS 4h", "zone": "City", "technology": "BESS", "duration_h": 4,
         "round_trip_efficiency": 0.87, "reserve": 0.05, "throughput_cost": 2, "max_new_mw": 1000,
         "annual_cost_per_kw": 140, "note": "One row for each duration and zone."},
        {"name": "PSH 12h", "zone": "Valley", "technology": "PSH", "duration_h": 12,
         "round_trip_efficiency": 0.8, "throughput_cost": 1, "max_new_mw": 500,
         "annual_cost_per_kw": 150, "first_year": 2040, "limit": "PSH sites",
         "note": "Set enabled to false to plan without it."},
    ],
    "lines": [
        {"name": "Valley-City", "from_zone": "Valley", "to_zone": "City", "forward_mw": 200,
         "backward_mw": 200, "efficiency": 0.98, "flow_cost": 0.5, "max_new_mw": 600,
         "annual_cost_per_kw": 30, "note": "Forward is from from_zone to to_zone."},
    ],
    "limits": [
        {"name": "PSH sites", "max_new_mw": 300, "note": "Shared by every row that names it."},
    ],
    "policies": [
        {"name": "Climate law", "kind": "co2_cap", "value": 600_000, "enabled": False,
         "note": "Set enabled to true to cap CO2, in tonnes a year."},
    ],
    "by_year": [
        {"table": "zones", "name": "City", "column": "demand_scale", "year": 2030, "value": 500,
         "note": "Numbers are interpolated between the years listed."},
        {"table": "zones", "name": "City", "column": "demand_scale", "year": 2040, "value": 650},
        {"table": "case", "column": "carbon_price", "year": 2040, "value": 100,
         "note": "Before its first listed year, a cell keeps its own value."},
    ],
}
# fmt: on


def starter_case(name: str) -> Case:
    settings = {
        "name": name,
        "description": _DESCRIPTION,
        "years": [2030, 2040],
        "voll": 1666,
        "carbon_price": 20,
        "retire_at_lifetime": True,
        "step_hours": 1,
        "scenarios": {"dry": 0.3, "wet": 0.7},
    }
    return build_case(settings, _TABLES, _series())


def write_starter(path: Path, name: str) -> None:
    """A folder gets every column of every table, comments in its settings, and a guide."""
    case = starter_case(name)
    if packed_kind(path):
        save_case(case, path)
        return
    files = case_files(case)
    files[SETTINGS_FILE] = _HEAD.encode() + files[SETTINGS_FILE] + _TAIL.encode()
    files |= {f"{table}.csv": csv_bytes(frame) for table, frame in case.tables.items()}
    save_folder(files | {"GUIDE.md": (_GUIDE + tables_reference()).encode()}, path)


def _series() -> dict[str, pd.DataFrame]:
    """Three days. Demand and sun are the same in both scenarios, and wind and inflow are not."""
    step = np.arange(1, 73)
    day = 2 * np.pi * (step - 0.5) / 24
    shared = {"step": step, "load": 1 - 0.25 * np.cos(day - 1.3), "solar": -0.8 * np.cos(day)}
    weather = [
        pd.DataFrame(
            {"scenario": name, "step": step, "wind": wind + 0.25 * np.sin(day / 3)}
        ).assign(inflow=inflow)
        for name, wind, inflow in (("dry", 0.3, 30), ("wet", 0.4, 70))
    ]
    return {
        "shared": pd.DataFrame(shared).clip(lower=0).round(3),
        "weather": pd.concat(weather).round(3),
    }
