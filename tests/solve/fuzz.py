"""The staged solver against HiGHS on random cases: `python -m tests.solve.fuzz FIRST LAST`.

With `policies` as a third argument, the cases have policies, mandates and aversion to risk.
"""

import sys
from collections import Counter
from contextlib import nullcontext
from unittest.mock import patch

from gts_core.errors import NoSolutionError
from gts_core.solve import screening
from gts_core.solve.fleet import Fleet
from gts_core.solve.options import SolveOptions
from gts_core.solve.year import solve_year
from tests.solve.random_cases import random_case, random_policy_case

GOOD = ("agreed", "agreed that there is no solution")


def verdict(case, screen=False):
    """Both solvers start each year from the staged solver's fleet, as optimal plans can differ."""
    fleet, fell_back = Fleet(), None
    for year in case.years:
        inputs = case.year(year)
        with patch.multiple(screening, HIGHS_COLUMNS=0, FEW=0) if screen else nullcontext():
            staged = _attempt(inputs, fleet, "staged")
        highs = _attempt(inputs, fleet, "highs")
        if isinstance(staged, str) or isinstance(highs, str):
            explained = all(str(end).startswith("No solution") for end in (staged, highs))
            return (GOOD[1] if explained else "unexplained"), f"{staged} | {highs}"
        total = abs(highs.objective + fleet.investment_cost)
        if abs(staged.objective - highs.objective) > 1e-4 * max(total, 1):
            return "wrong", f"{year}: {staged.objective} against {highs.objective}"
        if staged.solver != "staged":
            fell_back = staged.warnings[0]
        fleet = fleet.after(inputs, staged.added_mw)
    return ("fell back", fell_back) if fell_back else (GOOD[0], "")


def _attempt(inputs, fleet, solver):
    try:
        return solve_year(inputs, fleet, SolveOptions(solver=solver, threads=1))
    except NoSolutionError as error:
        return str(error)


if __name__ == "__main__":
    tally, make = Counter(), random_policy_case if "policies" in sys.argv else random_case
    for seed in range(int(sys.argv[1]), int(sys.argv[2]) + 1):
        outcome, detail = verdict(make(seed), screen=seed % 10 == 0)
        tally[outcome] += 1
        if outcome not in GOOD:
            print(seed, outcome, detail, flush=True)
    print(dict(tally))
