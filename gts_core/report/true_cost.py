"""A preview's estimates beside what its plan really costs."""

from collections.abc import Mapping

from gts_core.case.format.currency import USD
from gts_core.report import units
from gts_core.report.currency import in_currency
from gts_core.report.provenance import detail_words
from gts_core.report.table import Column, Table
from results_db import Run


def true_cost(checked: Mapping[str, tuple[Run, Run]]) -> Table:
    """`checked` holds, by label, each preview and its plan dispatched at full detail."""
    pairs = [
        (label, rough, true)
        for label, (preview, check) in checked.items()
        for rough, true in zip(preview.totals, check.totals, strict=True)
    ]
    years = [year for _, *both in pairs for year in both]
    money = units.money([year["total_cost"] for year in years])
    money = units.Unit(money.label, money.size, money.decimals + 1)
    energy = units.energy([year["unserved_mwh"] for year in years])
    columns = [
        Column("Year"),
        Column("Run"),
        money.column("Preview's estimate"),
        money.column("True cost"),
        units.PERCENT.column("Difference", signed=True),
        energy.column("Not served, preview"),
        energy.column("Not served, true"),
    ]
    rows = [
        (
            true["year"],
            label,
            money.of(rough["total_cost"]),
            money.of(true["total_cost"]),
            units.PERCENT.of(true["total_cost"] / rough["total_cost"] - 1)
            if rough["total_cost"] > 0
            else None,
            energy.of(rough["unserved_mwh"]),
            energy.of(true["unserved_mwh"]),
        )
        for label, rough, true in pairs
    ]
    source = "; ".join(dict.fromkeys(detail_words(check) for _, check in checked.values()))
    note = "The true cost is that of the preview's plan over every step and scenario."
    table = Table("true-cost", "True cost at full detail", columns, rows, note, source)
    return in_currency(table, next((run.currency for run, _ in checked.values()), USD))
