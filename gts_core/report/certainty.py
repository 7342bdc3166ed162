"""How sure a comparison's costs are, in words."""

import numpy as np

from gts_core.report import units
from gts_core.report.comparison import Comparison
from gts_core.report.currency import in_its_currency

WHAT_DOUBT_COVERS = (
    "The ± covers the calculation alone. Other assumptions could move the result far more."
)


@in_its_currency
def difference_by_weather(comparison: Comparison, year: int) -> str:
    """The range of a pair's difference in cost over its scenarios. Empty where none is firm."""
    if len(comparison.others) != 1 or any(run.detail != "full" for run in comparison.runs):
        return ""
    (label,) = comparison.others
    found = comparison.cost_differences.get((label, year))
    if not (found and found.cost_difference) or found.too_close:
        return ""
    # A policy on an expected value may be shared among the scenarios in many ways.
    if any(run.totals[run.years.index(year)]["policies"] for run in comparison.runs):
        return ""
    rows = comparison.table("scenario_results", year=year)
    costs = rows.pivot(index=["scenario", "probability"], columns="run", values="total_cost")
    if len(costs) < 2 or costs.isna().any(axis=None):
        return ""
    changes = costs[label] - costs[comparison.baseline_label]

    def words(change: float) -> str:
        does = "an extra" if change > 0 else "a saving of"
        return f"{does} {units.money(change).text(abs(change))}"

    alike = (np.sign(changes) == np.sign(found.cost_difference)).sum()
    does = "costs more" if found.cost_difference > 0 else "saves"
    return (
        f"It {does} in {alike} of {len(changes)} scenarios of weather. They run from "
        f"{words(changes.max())} to {words(changes.min())}."
    )
