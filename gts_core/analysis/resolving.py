"""A stored run's year solved again for a search, which keeps only the plan and its prices."""

from gts_core import runs
from gts_core.inputs import YearInputs
from gts_core.model.value import ScenarioPrices
from gts_core.runs import OnProgress
from gts_core.solve.fleet import Fleet
from gts_core.solve.guide import Guide
from gts_core.solve.options import SolveOptions
from gts_core.solve.results import Operation, YearResult


def solve_with_prices(
    inputs: YearInputs,
    fleet: Fleet,
    options: SolveOptions,
    guide: Guide | None,
    on_progress: OnProgress,
) -> tuple[YearResult, list[ScenarioPrices]]:
    prices: list[ScenarioPrices] = []

    def keep(solved: Operation) -> None:
        price = solved.traces["zones", "price"].values
        prices.append(ScenarioPrices(solved.scenario, solved.probability, solved.timeline, price))

    result = runs.solve_one_year(
        inputs, fleet, options, guide=guide, on_operation=keep, on_progress=on_progress, spread=True
    )
    return result, prices
