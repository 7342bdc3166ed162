"""Technologies with costs from the Annual Technology Baseline (ATB) 2024, moderate case.

By the National Renewable Energy Laboratory, as given in the inputs of its ReEDS model (Alliance
for Sustainable Energy, BSD-3-Clause). Capital costs are overnight. Money is in US$ of 2022.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

PRICE_YEAR = 2022
CREDIT = f"NREL ATB 2024, moderate case, in US$ of {PRICE_YEAR}"
YEARS = (2025, 2030, 2035, 2040, 2045, 2050)

# By year. Straight lines between them follow the ATB's yearly figures.
Path = Mapping[int, float]

# US EPA, 40 CFR Part 98, Table C-1.
_GAS_CO2_T_PER_MMBTU = 0.05306
ASSUMED_GAS_PRICE = 8.0


@dataclass(frozen=True)
class Fuel:
    """The heat rate, in MMBtu/MWh, and the O&M, in US$/MWh, are the ATB's for 2030."""

    heat_rate: float
    variable_om: float
    assumed_price: float
    co2_t_per_mmbtu: float = 0.0


@dataclass(frozen=True)
class Offer:
    """Costs are per kW, and per kWh on top. With `capex_by_hours` there are no other durations."""

    label: str
    technology: str
    table: str
    assumed_lifetime: float
    capex: Path
    fixed_om: Path
    capex_per_kwh: Path = field(default_factory=dict)
    fixed_om_per_kwh: Path = field(default_factory=dict)
    capex_by_hours: Mapping[float, float] = field(default_factory=dict)
    durations: tuple[float, ...] = ()
    weather: str = ""
    fuel: Fuel | None = None
    cells: Mapping[str, float] = field(default_factory=dict)
    credit: str = CREDIT
    remark: str = ""


def _path(*values: float) -> dict[int, float]:
    return dict(zip(YEARS, values, strict=True))


_AVAILABLE = {"availability": 0.9}
_THERMAL = "Availability is assumed to be 90%."

# fmt: off
OFFERS = {offer.technology: offer for offer in (
    Offer("Solar PV", "Solar PV", "renewables", 30, weather="solar",
          capex=_path(1323, 1044, 764, 696, 628, 559),
          fixed_om=_path(21.0, 18.0, 15.0, 14.3, 13.5, 12.8),
          remark="Utility scale, per kW of AC."),
    Offer("Onshore wind", "Onshore wind", "renewables", 30, weather="wind",
          capex=_path(1380, 1228, 1159, 1090, 1021, 952),
          fixed_om=_path(31.3, 29.3, 28.3, 27.3, 26.3, 25.3)),
    Offer("Offshore wind", "Offshore wind", "renewables", 30, weather="wind",
          capex=_path(4854, 3675, 2837, 2730, 2650, 2586) | {2027: 4716, 2032: 2960},
          fixed_om=_path(83.9, 78.8, 74.5, 72.6, 71.1, 69.9),
          remark="Fixed to the sea bed."),
    Offer("Gas, combined cycle", "Gas CC", "thermal", 30,
          capex=_path(1213, 1159, 1106, 1060, 1014, 969),
          fixed_om=_path(33.5, 31.8, 30.1, 29.0, 27.8, 26.7),
          fuel=Fuel(6.238, 2.04, ASSUMED_GAS_PRICE, _GAS_CO2_T_PER_MMBTU),
          cells=_AVAILABLE, remark=_THERMAL),
    Offer("Gas, open cycle", "Gas open cycle", "thermal", 30,
          capex=_path(1084, 1040, 996, 952, 908, 864),
          fixed_om=_path(25.7, 25.0, 24.2, 23.5, 22.8, 22.0),
          fuel=Fuel(9.717, 6.94, ASSUMED_GAS_PRICE, _GAS_CO2_T_PER_MMBTU),
          cells=_AVAILABLE, remark=_THERMAL),
    Offer("Nuclear", "Nuclear", "thermal", 60,
          capex=_path(5750, 5750, 5500, 4750, 4250, 3750),
          fixed_om={2025: 175},
          fuel=Fuel(10.497, 2.8, 1), cells=_AVAILABLE, remark=_THERMAL),
    Offer("Batteries", "BESS", "storage", 15, durations=(4,),
          capex=_path(311.4, 317.4, 306.4, 295.0, 283.0, 270.3),
          fixed_om=_path(7.78, 7.93, 7.66, 7.38, 7.08, 6.76),
          capex_per_kwh=_path(309.9, 245.7, 223.4, 201.2, 179.1, 157.2),
          fixed_om_per_kwh=_path(7.75, 6.14, 5.58, 5.03, 4.48, 3.93),
          cells={"round_trip_efficiency": 0.85},
          remark="Lithium-ion, with a round trip of 85%."),
    Offer("Pumped hydro", "PSH", "storage", 60, durations=(10,),
          capex={}, capex_by_hours={8: 3151, 10: 3571, 12: 4009},
          fixed_om={2025: 20},
          cells={"round_trip_efficiency": 0.8},
          credit=f"NREL's ReEDS supply curves of April 2025, in US$ of {PRICE_YEAR}",
          remark="The median US site: good ones cost 20 to 25% less. "
                 "Fixed O&M and a round trip of 80% are assumed."),
)}
# fmt: on
