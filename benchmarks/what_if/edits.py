"""Two systems, and the edits that are put to them.

The uncertainties in `gts_core.report.difference` are set on the `calibration` edits alone.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gts_core import Case, load_case
from gts_core.case import build_case

Change = Callable[[Case], Case]


class System(NamedTuple):
    load: Callable[[], Case]
    years: tuple[int, ...]
    test: dict[str, Change]
    calibration: dict[str, Change]


def solar_and_batteries() -> Case:
    """An invented, sunny grid of two zones and two planning years, in four years of weather."""
    random, hour = np.random.default_rng(0), np.arange(8760)
    season, frames = np.cos(2 * np.pi * hour / 8760), []

    def spells(hours: int) -> np.ndarray:
        kernel = np.exp(-np.arange(4 * hours) / hours)
        noise = np.convolve(random.normal(size=8760 + len(kernel) - 1), kernel, "valid")
        return noise / noise.std()

    for scenario in "abcd":
        daylight = np.sin((hour % 24 - 6) * np.pi / 12).clip(0) * (0.85 + 0.12 * season)
        evening = np.exp(-(((hour % 24 - 19) / 2.5) ** 2))
        series = {
            "sun": daylight * (0.85 + 0.2 * spells(20)).clip(0.15, 1),
            "wind": (0.33 + 0.2 * spells(30)).clip(0, 0.95),
            "load": 0.65 + 0.1 * daylight + 0.25 * evening + 0.04 * (season + spells(48)),
        }
        frames.append(pd.DataFrame({"scenario": scenario, "step": hour + 1, **series}))

    def offer(name: str, zone: str, cost: float, **cells: Any) -> dict[str, Any]:
        row = {"name": f"{name} {zone}", "zone": zone, "technology": name.split()[0]}
        return row | {"max_new_mw": 20_000, "annual_cost_per_kw": cost} | cells

    gas = {"variable_cost": 95, "co2_t_per_mwh": 0.4}
    battery = {"round_trip_efficiency": 0.87, "throughput_cost": 1}
    tables = {
        "zones": [
            {"name": "City", "demand_mw": "load", "demand_scale": 3000},
            {"name": "Desert", "demand_mw": "load", "demand_scale": 600},
        ],
        "renewables": [
            offer("Solar", "City", 68, capacity_factor="sun", max_new_mw=2500),
            offer("Solar", "Desert", 48, capacity_factor="sun"),
            offer("Wind", "Desert", 190, capacity_factor="wind", max_new_mw=1500),
        ],
        "thermal": [
            {"name": "Gas", "zone": "City", "technology": "Gas", "capacity_mw": 1200} | gas,
            offer("Peaker", "City", 80, variable_cost=170, co2_t_per_mwh=0.65),
        ],
        "storage": [
            offer(f"BESS {hours}h", zone, 24 + 21 * hours, duration_h=hours, **battery)
            for zone in ("City", "Desert")
            for hours in (1, 2, 4, 8)
        ],
        "lines": [
            {"name": "Link", "from_zone": "Desert", "to_zone": "City", "forward_mw": 800}
            | {"efficiency": 0.97, "max_new_mw": 6000, "annual_cost_per_kw": 45}
        ],
        "by_year": [
            {"table": "zones", "name": "City", "column": "demand_scale", "year": year, "value": mw}
            for year, mw in ((2030, 3000), (2035, 3900))
        ],
    }
    settings = {"name": "Solar and batteries", "years": [2030, 2035], "carbon_price": 20}
    return build_case(
        settings | {"scenarios": dict.fromkeys("abcd", 0.25)}, tables, pd.concat(frames)
    )


def scaled(table: str, column: str, factor: float, **where: Any) -> Change:
    return lambda case: case.edit(table, where or None, scale={column: factor})


def cost(table: str, factor: float, **where: Any) -> Change:
    return scaled(table, "annual_cost_per_kw", factor, **where)


def without(table: str, **where: Any) -> Change:
    return lambda case: case.edit(table, where, {"enabled": False})


def both(first: Change, second: Change) -> Change:
    return lambda case: second(first(case))


def carbon(price: float) -> Change:
    return lambda case: case.with_settings(carbon_price=price)


HALF_BESS = both(
    cost("storage", 0.5, technology="BESS"), without("storage", technology="PSH", duration_h=12)
)

SYSTEMS = {
    "brazil": System(
        lambda: load_case("brazil"),
        (2050,),
        test={
            "No PSH": without("storage", technology="PSH"),
            "BESS cost × 0.5, no 12 h PSH": HALF_BESS,
            "No offshore wind": without("renewables", technology="Offshore wind"),
            "PSH cost × 1.1": cost("storage", 1.1, technology="PSH"),
            "No 8 h PSH": without("storage", technology="PSH", duration_h=8),
            "Solar cost × 0.8": cost("renewables", 0.8, technology="Solar PV"),
            "Fuel × 1.3": scaled("thermal", "variable_cost", 1.3),
            "Carbon 40": carbon(40),
            "Demand × 1.05": scaled("zones", "demand_scale", 1.05),
            "SE-NE cost × 2": cost("lines", 2, name="SE-NE"),
        },
        calibration={
            "PSH cost × 0.75": cost("storage", 0.75, technology="PSH"),
            "BESS cost × 0.7": cost("storage", 0.7, technology="BESS"),
            "Wind cost × 1.2": cost("renewables", 1.2, technology="Onshore wind"),
            "Demand × 0.97": scaled("zones", "demand_scale", 0.97),
        },
    ),
    "solar": System(
        solar_and_batteries,
        (2030, 2035),
        test={
            "BESS cost × 0.5": cost("storage", 0.5),
            "BESS cost × 1.05": cost("storage", 1.05),
            "No BESS": without("storage", technology="BESS"),
            "No 4 h BESS": without("storage", duration_h=4),
            "Solar cost × 1.3": cost("renewables", 1.3, technology="Solar"),
            "No wind": without("renewables", technology="Wind"),
            "Fuel × 0.7": scaled("thermal", "variable_cost", 0.7),
            "Carbon 150": carbon(150),
            "Demand × 1.2": scaled("zones", "demand_scale", 1.2),
            "Link cost × 2": cost("lines", 2),
        },
        calibration={
            "BESS cost × 0.75": cost("storage", 0.75),
            "BESS cost × 1.5": cost("storage", 1.5),
            "No 8 h BESS": without("storage", duration_h=8),
            "Wind cost × 0.7": cost("renewables", 0.7, technology="Wind"),
            "Fuel × 1.5": scaled("thermal", "variable_cost", 1.5),
            "Demand × 0.9": scaled("zones", "demand_scale", 0.9),
            "Fuel × 1.001": scaled("thermal", "variable_cost", 1.001),
            "Link cost × 0.5": cost("lines", 0.5),
            "BESS cost × 3": cost("storage", 3),
            "Only 2 h BESS": without("storage", duration_h=[1, 4, 8]),
            "No solar in the desert": without("renewables", name="Solar Desert"),
        },
    ),
}
