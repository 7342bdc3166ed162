"""What is said of a year under policies is so when it is solved again, on seeded random cases."""

import re
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from gts_core.analysis.resolving import solve_with_prices
from gts_core.errors import NoSolutionError
from gts_core.model.investment import investment_for
from gts_core.model.value import candidate_values
from gts_core.solve.fleet import Fleet
from gts_core.solve.guide import Guide
from gts_core.solve.options import SolveOptions
from gts_core.solve.unchanged import still_optimal
from gts_core.solve.year import solve_year
from tests.solve.random_cases import random_policy_case

NEAREST = re.compile(r"policy '(\w+)' cannot be met.*? can be met is (-?[\d,.]+(?:e-?\+?\d+)?)")


def with_cell(inputs, table, name, column, cell):
    rows = inputs.table(table).copy()
    rows.loc[name, column] = cell
    return replace(inputs, **{table: rows})


def nearest_values_met(seed, solver):
    """How many policies were refused, once the year has been solved with their nearest values."""
    inputs, options = random_policy_case(seed).year(2030), SolveOptions(solver=solver)
    try:
        solve_year(inputs, options=options)
    except NoSolutionError as error:
        nearest = NEAREST.findall(str(error)) if "mandate of" not in str(error) else []
    else:
        return 0
    for name, value in nearest:
        inputs = with_cell(inputs, "policies", name, "value", float(value.replace(",", "")))
    if nearest:
        solve_year(inputs, options=options)
    return len(nearest)


def proofs_confirmed(seed, solver):
    """Each offer that was turned down is made again, a little dearer than its value."""
    before, options = random_policy_case(seed).year(2030), SolveOptions(solver=solver)
    result, prices = solve_with_prices(before, Fleet(), options, None, lambda now: None)
    guide = Guide(result.added_mw, tuple(before.zones.index), prices, result.shadow)
    values, after = candidate_values(before, prices, shadow=result.shadow), before
    offers = investment_for(before, {}).choices.drop(list(result.added_mw), errors="ignore")
    cost = np.maximum(1.01 * values[offers.index], 0) + 0.01
    offers = offers[1000 * cost < offers["annuity"]]
    for name, table in offers["table"].items():
        after = with_cell(after, table, name, "annual_cost_per_kw", cost[name])
    if len(offers):
        assert still_optimal(before, after, Fleet(), result.added_mw, lambda: guide)
        assert solve_year(after, options=options).objective == approx(result.objective, 1e-6, 1e-3)
    return len(offers)


@pytest.mark.parametrize("seed", [2, 45])
def test_the_nearest_value_can_be_met(solver, seed):
    assert nearest_values_met(seed, solver)


@pytest.mark.parametrize("seed", [30, 34, 49])
def test_an_offer_dearer_than_its_value_changes_nothing(solver, seed):
    assert proofs_confirmed(seed, solver)
