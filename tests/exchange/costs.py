"""A case's optimum, and a network's file as PyPSA opens it."""

from gts_core import runs
from gts_core.exchange.pypsa.offline import new_network
from gts_core.solve.fleet import Fleet
from gts_core.solve.options import SolveOptions
from gts_core.solve.year import solve_year


def our_plan(case, year=None, fleet=None, solver="highs"):
    """The year's total cost, and the fleet after it."""
    inputs, fleet = case.year(year or case.years[0]), fleet or Fleet()
    result = solve_year(inputs, fleet, SolveOptions(solver=solver, gap=1e-5))
    after = fleet.after(inputs, result.added_mw)
    return after.investment_cost + result.operating_cost, after


def our_cost(case, year=None, fleet=None, solver="highs"):
    return our_plan(case, year, fleet, solver)[0]


def open_network(path):
    network = new_network()
    network.import_from_netcdf(path)
    return network


def our_present_value(case, solver="highs"):
    return runs.solve(runs.Request(case, options=SolveOptions(solver=solver))).present_value
