"""A NEWAVE deck as a case with a planning year for each whole year of its study."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from gts_core.errors import InputError
from gts_core.exchange.imported import Imported, assemble
from gts_core.exchange.newave import hydro, system
from gts_core.exchange.newave.deck import Deck
from gts_core.exchange.newave.tables import Tables
from gts_core.exchange.newave.thermal import thermal_months
from gts_core.exchange.newave.weather import Weather, daily_weather, hourly_weather
from gts_core.exchange.options import BRL_PER_USD
from gts_core.exchange.phrases import joined
from gts_core.exchange.sources import Paths, one_set

FUELS = {"Carvao": "Coal", "Oleo": "Oil", "GNL": "LNG", "Biomassa": "Biomass"}
FUELS |= {"Gas Proces": "Process gas"}
# Each kind of non-dispatched generation: its technology, and the shape that it follows.
SOURCES = {
    "PCH": ("Small hydro", ""),
    "PCT": ("Biomass", ""),
    "EOL": ("Onshore wind", "wind"),
    "UFV": ("Solar", "solar"),
}
DISTRIBUTED = "MMGD"


def import_newave(
    deck: Paths,
    brl_per_usd: float = BRL_PER_USD,
    scenario_years: Sequence[int] | None = None,
    ons: Paths = (),
) -> Imported:
    """`deck` is a folder or a zip file. `ons` are ONS's files, which make the case hourly."""
    if not 0 < brl_per_usd < math.inf:
        raise InputError("The exchange rate must be above zero. Give the R$ that buy one US$.")
    with one_set(deck, "deck", "dger.dat") as files:
        return _convert(Deck(files), brl_per_usd, scenario_years, ons)


def _convert(deck: Deck, rate: float, years: Sequence[int] | None, ons: Paths) -> Imported:
    notices = [f"Costs are converted at {rate:g} R$ per US$."]
    tables = Tables(_whole_years(deck, notices))
    reservoirs = hydro.reservoirs(deck, notices)
    weather = (
        hourly_weather(ons, reservoirs.inflow_mw, years, notices)
        if ons
        else daily_weather(reservoirs.inflow_mw, years, notices)
    )
    _add_zones(tables, deck, weather)
    _add_thermal(tables, deck, rate, notices)
    _add_non_dispatched(tables, deck, weather, notices)
    _add_reservoirs(tables, reservoirs, weather)
    _add_lines(tables, deck, notices)
    settings = {
        "name": f"NEWAVE {deck.months[0]:%Y-%m}",
        "description": f"The NEWAVE deck “{deck.settings.nome_caso}”, at {rate:g} R$ per US$.",
        "years": tables.years,
        "step_hours": weather.step_hours,
        "voll": system.deficit_cost(deck, notices) / rate,
    }
    notices.append("A deck has no candidates, so nothing is built until you add some.")
    if unused := deck.unused():
        notices.append(f"Not read, so whatever they set is not applied: {joined(unused)}.")
    return assemble(settings, tables.rows, tables.frames(weather.years), notices)


def _whole_years(deck: Deck, notices: list[str]) -> list[int]:
    start = deck.months[0]
    years = [int(year) for year in deck.months.year[deck.months.month == 1]]
    if not years:
        raise deck.error("DGER", "The study has no whole calendar year.", "Use a longer deck.")
    if start.month > 1:
        notices.append(f"{start.year} is left out, as the study starts only in {start:%B}.")
    return years


def _add_zones(tables: Tables, deck: Deck, weather: Weather) -> None:
    demand = system.demand(deck)
    for zone in deck.zones.values():
        if zone not in demand:
            tables.add("zones", zone, source="NEWAVE: SISTEMA")
            continue
        # Always a series, as these give the case its steps.
        profiles = {
            year: tables.series(f"{zone} demand_mw {year}", weather.spread(mw, "load", zone))
            for year, mw in tables.per_year(demand[zone]).items()
        }
        tables.add("zones", zone, demand_mw=profiles, source="NEWAVE: SISTEMA, C_ADIC")


def _add_thermal(tables: Tables, deck: Deck, rate: float, notices: list[str]) -> None:
    months = thermal_months(deck, notices).set_index("month").sort_index(kind="stable")
    capped, free, idle = [], [], []
    for code, plant in months.loc[str(tables.years[0]) :].groupby("code", sort=False):
        name, zone, fuel = plant[["name", "zone", "fuel"]].iloc[0]
        available, must_run = plant["available_mw"], plant["must_run_mw"]
        capacity = plant["capacity_mw"].groupby(plant.index.year).transform("max")
        tables.add(
            "thermal",
            name or f"Plant {code}",
            zone=zone,
            technology=FUELS.get(fuel, fuel) or "Thermal",
            capacity_mw=tables.per_year(capacity),
            variable_cost=tables.per_year(plant["cost"] / rate),
            availability=tables.per_year(_share(available, capacity)),
            must_run=tables.per_year(_share(must_run, available).clip(upper=1)),
            source=f"NEWAVE: TERM, EXPT, CLAST (plant {code})",
        )
        if (must_run > available + 0.05).any():
            capped.append(name)
        if ((plant["cost"] == 0) & (available > must_run + 0.05)).any():
            free.append(name)
        if not available.any():
            idle.append(name)
    notices.append(
        "Thermal availability is capacity × FCMAX × (1 − TEIF) × (1 − IP) in every year, without "
        "dated maintenance. No emissions are imported, so a carbon price has no effect until you "
        "fill them in."
    )
    if capped:
        notices.append(f"Minimum generation is cut to what is available for {joined(capped)}.")
    if idle:
        notices.append(f"By TERM and EXPT, these plants are never available: {joined(idle)}.")
    if free:
        notices.append(f"In some months the deck lets these run at no cost: {joined(free)}.")


def _share(part: pd.Series, whole: pd.Series) -> pd.Series:
    return (part / whole.where(whole > 0)).fillna(0.0)


def _add_non_dispatched(tables: Tables, deck: Deck, weather: Weather, notices: list[str]) -> None:
    for (zone, label), months in system.non_dispatched(deck).items():
        technology, kind = SOURCES.get(label.removesuffix(DISTRIBUTED).strip(), (label, ""))
        technology = technology or "Non-dispatched"
        if label.endswith(DISTRIBUTED) and kind == "solar":
            technology = "Distributed solar"
        output = {y: weather.spread(mw, kind, zone) for y, mw in tables.per_year(months).items()}
        peak = {year: mw.max() for year, mw in output.items()}
        if any(peak.values()):
            tables.add(
                "renewables",
                f"{label or technology} {zone}",
                zone=zone,
                technology=technology,
                capacity_mw=peak,
                capacity_factor={year: mw / (peak[year] or 1) for year, mw in output.items()},
                source="NEWAVE: SISTEMA",
            )
    notices.append(
        "Non-dispatched generation is free and can be curtailed, where NEWAVE nets it off demand. "
        "Its capacity is its highest output in the year, not a nameplate rating. A source that "
        "is zero throughout has no row."
    )


def _add_reservoirs(tables: Tables, reservoirs: hydro.Reservoirs, weather: Weather) -> None:
    for zone, size in reservoirs.sizes.round(1).iterrows():
        history = reservoirs.inflow_mw[zone]
        inflow = np.stack([history.loc[str(year)].round(1) for year in weather.years])
        tables.add(
            "hydro",
            f"Hydro {zone}",
            zone=zone,
            inflow_mw=tables.series(f"inflow_{zone}", inflow),
            source="NEWAVE: HIDR, CONFHD, VAZOES",
            **size,
        )


def _add_lines(tables: Tables, deck: Deck, notices: list[str]) -> None:
    limits = system.interchange_limits(deck, notices)
    for start, end in limits.columns.droplevel(2).unique():
        ways = limits.xs((start, end), axis=1, level=(0, 1))
        if len(ways.columns) != 2:
            raise deck.error("SISTEMA", f"The limits of {start} to {end} lack a direction.")
        tables.add(
            "lines",
            f"{start}-{end}",
            from_zone=start,
            to_zone=end,
            forward_mw=tables.per_year(ways[0]),
            backward_mw=tables.per_year(ways[1]),
            source="NEWAVE: SISTEMA",
        )
    notices.append("Corridors are taken to have no losses.")
