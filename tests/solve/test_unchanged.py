"""A year is called unchanged only if solving the edit gives the same cost."""

from functools import cache

import pytest

from gts_core.model.value import ScenarioPrices
from gts_core.solve.fleet import Fleet
from gts_core.solve.guide import Guide
from gts_core.solve.unchanged import still_optimal
from gts_core.solve.year import solve_year
from tests.analysis.systems import night_and_day, store, trade

# 50 MW of storage can be filled at night, and each earns `trade()`, which is 341.64 US$/kW-yr.
BASES = {
    "built": lambda: night_and_day([store("PSH", 200, max_new_mw=80), store("BESS", 500)]),
    "at its potential": lambda: night_and_day([store("PSH", 200, max_new_mw=30)]),
    "at its limit": lambda: night_and_day(
        [store("PSH", 200, limit="sites"), store("BESS", 250, limit="sites")],
        limits=[{"name": "sites", "max_new_mw": 30}],
    ),
    "unbuilt": lambda: night_and_day([store("PSH", 350)]),
}


@cache
def solved(name):
    base, prices = BASES[name](), []

    def keep(run):
        price = run.traces["zones", "price"].values
        prices.append(ScenarioPrices(run.scenario, run.probability, run.timeline, price))

    return base, solve_year(base.year(2030), on_operation=keep), prices


@pytest.mark.parametrize(
    ("name", "table", "row", "cells", "unchanged"),
    [
        ("unbuilt", "storage", "PSH", {"enabled": False}, True),
        ("unbuilt", "storage", "PSH", {"annual_cost_per_kw": 900}, True),
        ("unbuilt", "storage", "PSH", {"annual_cost_per_kw": trade() + 2}, True),
        ("unbuilt", "storage", "PSH", {"annual_cost_per_kw": trade() - 2}, False),
        ("unbuilt", "storage", "PSH", {"round_trip_efficiency": 0.7}, True),
        ("unbuilt", "storage", "PSH", {"round_trip_efficiency": 0.9}, False),
        ("unbuilt", "storage", "PSH", {"min_new_mw": 1}, False),
        ("unbuilt", "thermal", "gas", {"variable_cost": 100}, False),
        ("unbuilt", "zones", "A", {"demand_scale": 1.01}, False),
        ("built", "storage", "PSH", {"enabled": False}, False),
        ("built", "storage", "PSH", {"annual_cost_per_kw": 199}, False),
        ("built", "storage", "PSH", {"max_new_mw": 60}, True),
        ("built", "storage", "PSH", {"max_new_mw": 500}, True),
        ("built", "storage", "PSH", {"max_new_mw": 40}, False),
        ("built", "storage", "PSH", {"first_year": 2035}, False),
        ("built", "storage", "BESS", {"annual_cost_per_kw": 210}, True),
        ("built", "storage", "BESS", {"annual_cost_per_kw": 190}, False),
        ("at its potential", "storage", "PSH", {"max_new_mw": 40}, False),
        ("at its limit", "limits", "sites", {"max_new_mw": 40}, False),
        ("at its limit", "storage", "BESS", {"annual_cost_per_kw": 260}, True),
        ("at its limit", "storage", "BESS", {"limit": ""}, False),
    ],
)
def test_the_proof_agrees_with_a_solve(name, table, row, cells, unchanged):
    base, result, prices = solved(name)
    before, after = base.year(2030), base.edit(table, {"name": row}, cells).year(2030)
    guide = Guide(result.added_mw, ("A",), prices)
    assert still_optimal(before, after, Fleet(), result.added_mw, lambda: guide) == unchanged
    assert (solve_year(after).objective == pytest.approx(result.objective, rel=1e-9)) == unchanged
