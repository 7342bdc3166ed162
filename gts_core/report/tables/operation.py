"""How the system runs."""

import calendar

import pandas as pd

from gts_core.report import units
from gts_core.report.comparison import Comparison
from gts_core.report.table import Column, Rounded, Table
from gts_core.report.tables.layouts import (
    Measure,
    by_year,
    finish,
    in_order,
    listing,
    run_column,
    year_rows,
)
from gts_core.report.units import HOURS, PERCENT, PRICE, Unit, energy

_CURTAILMENT = Measure("Curtailment", "curtailment_mwh", energy)
_THERMAL = Measure("Thermal generation", "thermal_mwh", energy)
_DISCHARGE = Measure("Storage discharge", "discharge_mwh", energy)
_UNSERVED = Measure("Energy not served", "unserved_mwh", energy)
_SHEDDING = Measure("Time with shedding", "shedding_hours", HOURS)
_EMISSIONS = Measure("CO2 emissions", "emissions_t", units.mass)
_LRMC = Measure("LRMC", "lrmc", PRICE)
_BURNT = Measure("Burnt energy", "burnt_mwh", energy)


def operations(comparison: Comparison) -> Table:
    frame = comparison.table("operations").merge(comparison.table("daily_swing"))
    swing = units.power(frame[["swing_before_mw", "swing_after_mw"]])
    measures = [
        _CURTAILMENT,
        Measure("Curtailment", "curtailment_share", Unit("% of available", PERCENT.size)),
        _THERMAL,
        _UNSERVED,
        _SHEDDING,
        _LRMC,
        _EMISSIONS,
        _DISCHARGE,
        _BURNT,
        Measure("Daily swing before storage", "swing_before_mw", swing),
        Measure("Daily swing after storage", "swing_after_mw", swing),
    ]
    rows: list[list] = []
    for measure in measures:
        unit = measure.unit_for(frame)
        name = unit.column(measure.name).heading
        cells = zip(frame["run"], frame["year"], unit.of(frame[measure.column]), strict=True)
        values = {(name, run, year): Rounded(value, unit.decimals) for run, year, value in cells}
        rows += year_rows(comparison, (name,), values, None)
    years = [Column(str(year), decimals=1) for year in comparison.all_years]
    return finish(
        comparison,
        "operations",
        "Expected operation",
        ([Column("Metric"), *run_column(comparison), *years], rows),
    )


def zone_lrmc(comparison: Comparison) -> Table:
    system = comparison.table("operations").assign(zone="Whole system")
    zones = pd.concat([comparison.table("zone_results"), system]).dropna(subset="lrmc")
    lrmc = zones.set_index(["zone", "run", "year"])["lrmc"]
    return finish(
        comparison,
        "zone_lrmc",
        "LRMC by zone",
        by_year(comparison, lrmc, ["Zone"], PRICE, absent=None),
        "Prices are weighted by demand, so a zone without demand has none.",
    )


def generation(comparison: Comparison) -> Table:
    keys = {"Year": "year", "Technology": "technology", "Run": "run"}
    frame = comparison.table("generation")
    sums = frame.groupby(list(keys.values()), sort=False, as_index=False).sum(
        numeric_only=True, min_count=1
    )
    measures = [Measure("Generation", "generation_mwh", energy), _CURTAILMENT, _EMISSIONS]
    body = listing(comparison, in_order(sums, "year", "technology"), keys, measures)
    note = "Among plants of equal cost, another optimum may share the same total differently."
    return finish(comparison, "generation", "Expected generation by technology", body, note)


def storage_use(comparison: Comparison) -> Table:
    classes = comparison.table("storage_classes")
    several = classes.groupby(["run", "year", "technology"]).size().loc[lambda count: count > 1]
    totals = comparison.table("storage_technologies").merge(several.rename("count").reset_index())
    frame = pd.concat([classes, totals], ignore_index=True)
    frame["position"] = frame["run"].map(comparison.labels.index)
    frame["class"] = frame["duration_h"].map(lambda h: "All" if pd.isna(h) else f"{h:g} h")
    keys = {"Year": "year", "Run": "run", "Technology": "technology", "Duration": "class"}
    moved, money = energy(frame["charge_mwh"]), units.money(frame[["revenue", "annuity"]])
    measures = [
        Measure("Power", "total_mw", units.power),
        Measure("Usable energy", "usable_mwh", energy),
        Measure("Charged", "charge_mwh", moved),
        Measure("Discharged", "discharge_mwh", moved),
        Measure("Full cycles a year", "cycles", Unit("")),
        Measure("Realized efficiency", "realized_efficiency", PERCENT),
        _BURNT,
        Measure("Revenue", "revenue", money),
        Measure("Throughput cost", "throughput_cost", money),
        Measure("Annuity", "annuity", money),
    ]
    frame = in_order(frame, "year", "position", "technology", "duration_h")
    return finish(
        comparison,
        "storage_use",
        "Use of storage",
        listing(comparison, frame, keys, measures),
        "A full cycle is one discharge of the usable energy. Revenue is at the zone's prices, net "
        "of charging, and includes that of existing units.",
    )


def monthly(comparison: Comparison) -> Table:
    frame = in_order(comparison.table("monthly"), "year", "month")
    frame["month"] = frame["month"].map(lambda month: calendar.month_abbr[month])
    measures = [
        Measure("Demand", "demand_mwh", energy),
        Measure("Renewable generation", "renewable_mwh", energy),
        Measure("Hydro generation", "hydro_mwh", energy),
        *(_THERMAL, _DISCHARGE, _CURTAILMENT, _UNSERVED, _EMISSIONS, _LRMC),
    ]
    keys = {"Year": "year", "Month": "month", "Run": "run"}
    body = listing(comparison, frame, keys, measures)
    return finish(comparison, "monthly", "Expected operation by month", body)


def daily_net_load(comparison: Comparison) -> Table:
    frame = in_order(comparison.table("daily_net_load"), "year", "hour")
    unit = units.power(frame["demand_mw"])
    measures = [
        Measure("Demand", "demand_mw", unit),
        Measure("Net load before storage", "net_load_mw", unit),
        Measure("Storage injection", "injection_mw", unit, signed=True),
        Measure("Net load after storage", "net_load_after_mw", unit),
    ]
    keys = {"Year": "year", "Hour": "hour", "Run": "run"}
    return finish(
        comparison,
        "daily_net_load",
        "Average daily net load",
        listing(comparison, frame, keys, measures),
        "Hour 0 starts at midnight.",
    )


def scenarios(comparison: Comparison) -> Table:
    frame = in_order(comparison.table("scenario_results"), "year")
    money = units.money(frame["total_cost"])
    measures = [
        Measure("Probability", "probability", PERCENT),
        Measure("OPEX", "operating_cost", money),
        Measure("Total cost", "total_cost", money),
        *(_THERMAL, _CURTAILMENT, _UNSERVED, _SHEDDING, _EMISSIONS, _LRMC),
    ]
    keys = {"Year": "year", "Run": "run", "Scenario": "scenario"}
    body = listing(comparison, frame, keys, measures)
    return finish(comparison, "scenarios", "Results by scenario", body)
