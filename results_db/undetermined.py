"""Figures that another optimum of the same cost would change. They are read as NULL.

A manifest's `undetermined` names them for each year. The files keep what the solver found.
"""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from math import isclose
from pathlib import Path
from typing import Any

from results_db.checksums import verify_file
from results_db.manifest import Manifest, table_file

Undetermined = Mapping[int, frozenset[str]]

_SYSTEM = "system_totals operations monthly scenario_results scenario_months"
_STORAGE = "storage_totals storage_units storage_classes storage_technologies"

# For each name, the views and their columns that it stands for.
FIGURES = {
    "lrmc": {
        "totals operations monthly weeks": "lrmc",
        "price_duration price_by_hour_and_month": "price",
    },
    "scenario_lrmc": {"scenario_results system_totals": "lrmc", "scenario_months": "demand_value"},
    "zone_lrmc": {"zone_results": "lrmc"},
    "mean_price": {"zone_results": "mean_price"},
    "revenue": {f"{_STORAGE} asset_energy": "revenue"},
    "credit": {"capacity_credits": "credit_per_kw"},
    "shedding_hours": {_SYSTEM: "shedding_hours"},
    "peak_unserved": {_SYSTEM: "peak_unserved_mw"},
    "cycling": {
        f"{_SYSTEM} asset_energy": "charge_mwh discharge_mwh burnt_mwh curtailment_mwh",
        "system_totals operations monthly scenario_results": "curtailment_share",
        "totals": "curtailment_mwh burnt_mwh",
        "generation": "curtailment_mwh",
        _STORAGE: "charge_mwh discharge_mwh throughput_mwh cycles burnt_mwh",
        "daily_swing": "low_after_mw high_after_mw swing_after_mw",
    },
}
PRICES = frozenset({"lrmc", "scenario_lrmc", "zone_lrmc", "mean_price", "revenue"})


def blank_years(undetermined: Undetermined, view: str) -> dict[str, list[int]]:
    """For each column of `view` that is NULL in some years, those years."""
    years: dict[str, list[int]] = {}
    for year, figures in undetermined.items():
        for views, columns in (pair for name in figures for pair in FIGURES.get(name, {}).items()):
            for column in columns.split() if view in views.split() else ():
                years.setdefault(column, []).append(year)
    return years


def shown_totals(folder: Path, manifest: Manifest) -> list[dict[str, Any]]:
    # A listing must be quick, so it reads an old run's tables only if that can change a total.
    wasteful = any(year["curtailment_mwh"] or year["burnt_mwh"] for year in manifest["totals"])
    undetermined = undetermined_in(folder, manifest) if wasteful else _declared(manifest)
    blank = blank_years(undetermined, "totals")
    return [
        totals
        | {key: none for key, none in _without_policies(totals).items() if key not in totals}
        | {column: None for column, years in blank.items() if totals["year"] in years}
        for totals in manifest["totals"]
    ]


def _without_policies(totals: Mapping[str, Any]) -> dict[str, Any]:
    """What the first release, which knew no policies, left out of its manifests."""
    return {"risk_adjusted_cost": totals.get("total_cost"), "policies": {}, "mandates": {}}


def undetermined_in(folder: Path, manifest: Manifest) -> Undetermined:
    declared = _declared(manifest)
    if "undetermined" in manifest:
        return declared
    unsettled = _left_by_the_first_release(folder, manifest["created"])
    return {year: names | unsettled.get(year, set()) for year, names in declared.items()}


def _declared(manifest: Manifest) -> Undetermined:
    """What the manifest alone shows. A held plan has only short-run prices, and no unique ones."""
    held = manifest["request"].get("held_plan") is not None
    listed, found, before = manifest.get("undetermined", {}), {}, None
    for totals in manifest["totals"]:
        names = frozenset(listed.get(str(totals["year"]), ()))
        unknown = "undetermined" not in manifest and _repeats(totals, before)
        found[totals["year"]] = names | PRICES if held or unknown or "lrmc" in names else names
        before = totals
    return found


def _repeats(totals: Mapping[str, Any], before: Mapping[str, Any] | None) -> bool:
    """A year that runs the last one's plan at the same cost is as good as held."""
    return (
        before is not None
        and any(before["new_mw"].values())
        and totals["new_mw"] == before["new_mw"]
        and isclose(totals["operating_cost"], before["operating_cost"], rel_tol=1e-6)
    )


@lru_cache(maxsize=4096)
def _left_by_the_first_release(folder: Path, created: str) -> dict[int, set[str]]:
    """Release 0.1 broke no ties, so its runs are judged by whether they can have had any."""
    from results_db.parquet import read_file

    def rows(view: str) -> Iterator[dict[str, Any]]:
        verify_file(folder, table_file(view), None)
        yield from read_file(folder / table_file(view)).to_pylist()

    stores = {(row["year"], row["name"]) for row in rows("storage_fleet") if row["total_mw"] > 0}
    assets = list(rows("assets"))
    shifting = {year for year, _ in stores} | {a["year"] for a in assets if a["kind"] == "hydro"}
    lossless = {
        (a["year"], a["name"])
        for a in assets
        if a["kind"] == "storage" and a["charge_efficiency"] * a["discharge_efficiency"] == 1
    }
    free_power = {row["year"] for row in rows("price_duration") if abs(row["price"]) < 1e-3}
    paid = {
        (row["year"], row["name"])
        for row in rows("storage_units")
        if row["throughput_cost"] or not row["throughput_mwh"]
    }
    idle = {year for year, name in stores - paid if year in free_power or (year, name) in lossless}
    solvers = {row["year"]: row["solver"] for row in rows("years")}
    found: dict[int, set[str]] = {}
    for row in rows("operations"):
        year = row["year"]
        names = found[year] = {"cycling"} if year in idle else set()
        if row["unserved_mwh"] > 1e-7 * row["demand_mwh"]:
            if year in shifting:
                names.add("peak_unserved")
            if not row["shedding_hours"] or (year in shifting and solvers[year] == "highs"):
                names.add("shedding_hours")
    return found
