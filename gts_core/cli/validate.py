"""`gts validate`: every fault of a case, without solving it."""

from typing import TYPE_CHECKING

import typer

from gts_core.cli.options import CaseArgument

if TYPE_CHECKING:
    from gts_core.case import Case


def command(case: CaseArgument) -> None:
    """Check a case without solving it, and list every fault at once."""
    from gts_core.case import load_case

    loaded = load_case(case)
    typer.echo(f"{loaded.name} is valid.")
    for label, text in _summary(loaded).items():
        typer.echo(f"  {label:<12}{text}")
    for label, remarks in (("Notice", loaded.notices), ("Warning", loaded.warnings)):
        for remark in remarks:
            typer.echo(f"{label}: {remark}")


def _summary(case: "Case") -> dict[str, str]:
    """Enough for the author to see that the case was read as it was meant."""
    from gts_core.case.format.schema import ASSET_TABLES

    summary = {
        "Years": ", ".join(map(str, case.years)),
        "Steps": f"{case.steps:,} of {case.step_hours:g} h",
        "Scenarios": f"{len(case.scenarios):,}",
    }
    for name in ("zones", *ASSET_TABLES):
        table = case.table_in(name, case.years[-1])
        used = table[table["enabled"]]
        candidates = used["max_new_mw"].notna().sum() if "max_new_mw" in used else 0
        counts = (
            ("in use", len(used)),
            ("can be built", candidates),
            ("off", len(table) - len(used)),
        )
        if len(table):
            summary[name.capitalize()] = ", ".join(f"{n:,} {what}" for what, n in counts if n)
    return summary
