"""`gts compare`."""

import math
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gts_core.cli.options import JsonOption
from gts_core.cli.outcome import print_json

if TYPE_CHECKING:
    from gts_core.report.comparison import Comparison
    from gts_core.report.table import Table

RunsArgument = Annotated[
    list[str],
    typer.Argument(
        metavar="RUN...",
        help="Up to six ids, as `gts runs` lists them. The first is the baseline.",
    ),
]
TableOption = Annotated[
    list[str] | None,
    typer.Option(
        "--table",
        metavar="NAME",
        help="A table to show, such as `storage` or `savings`, or `all`. May be repeated.",
    ),
]


def command(runs: RunsArgument, table: TableOption = None, as_json: JsonOption = False) -> None:
    """Set runs side by side: the headline, the inputs that differ, capacity, cost and operation."""
    from gts_core.report.headline import headline
    from gts_core.report.tables import PAPER_TABLES, chosen_tables
    from gts_core.report.terminal import print_tables

    comparison = comparison_of(runs)
    usual = ("inputs", *PAPER_TABLES) if comparison.others else PAPER_TABLES
    tables = chosen_tables(comparison, table or usual)
    sentences = headline(comparison).sentences
    warnings = comparison.all_warnings
    if as_json:
        answer = {
            "runs": dict(zip(comparison.labels, (run.id for run in comparison.runs), strict=True)),
            "baseline": comparison.baseline_label,
            "headline": sentences,
            "warnings": warnings,
            "tables": {each.key: _record(each) for each in tables},
        }
        print_json(answer)
    else:
        print_tables(tables, [*sentences, *(f"Warning: {warning}" for warning in warnings)])


def comparison_of(run_ids: list[str]) -> "Comparison":
    from gts_core.report.comparison import Comparison
    from gts_core.runs import get_run

    return Comparison(map(get_run, run_ids))


def _record(table: "Table") -> dict[str, Any]:
    """JSON has no infinity."""
    rows = [["inf" if cell == math.inf else cell for cell in row] for row in table.rows]
    return {"title": table.title, "source": table.source, "columns": table.headings, "rows": rows}
