"""The difference between two runs over all their years."""

from gts_core.report import units
from gts_core.report.difference import cost_differences
from results_db import Run
from results_db.horizon import year_weights


def present_value_change(baseline: Run, run: Run) -> str:
    if (run.years, run.discount_rate) != (baseline.years, baseline.discount_rate):
        return "not comparable: other years or rate"
    found = cost_differences(baseline, run)
    if any(each.cost_difference is None for each in found):
        return "not comparable until checked"
    if all(each.unchanged for each in found):
        return "no change"
    weighted = list(zip(year_weights(run.years, run.discount_rate), found, strict=True))
    change = sum(weight * (each.cost_difference or 0.0) for weight, each in weighted)
    doubt = sum(weight * (each.uncertainty or 0.0) for weight, each in weighted)
    if abs(change) <= doubt:
        return f"too close to call ({units.give_or_take(doubt)})"
    return units.with_uncertainty(change, doubt)


def foresight_sentences(baseline: Run, run: Run) -> list[str]:
    """Foresight lets one year pay for another's saving, so no year alone gives the verdict."""
    if not (baseline.foresight or run.foresight):
        return []
    return [
        "With perfect foresight one year may pay for another's saving. Present value of the "
        f"change: {present_value_change(baseline, run)}."
    ]
