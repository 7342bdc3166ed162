"""Solve a network in PyPSA, to check a cost or to time a peer."""

from typing import Any

from gts_core.errors import NoSolutionError


def solve_network(network: Any, **highs_options: Any) -> float:
    """PyPSA's optimum. For an exported network it is `total_cost`, or its present value."""
    _, condition = network.optimize(
        multi_investment_periods=network.has_periods,
        solver_name="highs",
        solver_options=highs_options,
        include_objective_constant=False,
        log_to_console=False,
        io_api="direct",
    )
    if condition != "optimal":
        raise NoSolutionError(f"PyPSA reached no optimum: {condition}.")
    return float(network.objective)
