"""What makes a policy invalid, or unlikely to do what its author means."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from gts_core.case.format.unchecked import Row, Unchecked
from gts_core.case.resolving.by_year import with_defaults
from gts_core.errors import Fault
from gts_core.model.policies.policy import FIRM_TABLES, GENERATING_TABLES, RESERVOIRS, listed
from gts_core.tabular.cells import quoted
from gts_core.tabular.suggestions import suggest

# An exporting zone may generate some times its demand. Beyond that, a percentage was meant.
_RANGES = {
    "min_share": (0, 4),
    "max_unserved": (0, 1),
    "firm_margin": (-1, 4),
    "max_energy": (0, float("inf")),
    "min_energy": (0, float("inf")),
}
_JOINED = "Join several by |, or leave the cell blank for all."


def technologies(draft: Unchecked, tables: Sequence[str] = FIRM_TABLES) -> list[str]:
    """Those of any row in any year, switched on or not."""
    cells = [with_defaults(table, row) for table in tables for row in draft.rows(table)]
    named = [each["technology"] for each in cells if "technology" in each]
    for entry in (each.cells for each in draft.rows("by_year")):
        if entry.get("table") in tables and entry.get("column") == "technology":
            named.append(entry.get("value", ""))
    return list(dict.fromkeys(named))


def policy_problems(draft: Unchecked, cells: Mapping[str, Any]) -> Iterator[tuple[str, str, str]]:
    """The column, message and remedy of each fault."""
    zones = [row.name for row in draft.rows("zones")]
    for zone in listed(cells.get("zones")) if "zones" not in draft.unread else ():
        if zone not in zones:
            yield "zones", f"There is no zone {quoted(zone)}.", f"{suggest(zone, zones)} {_JOINED}"
    known = [RESERVOIRS, *technologies(draft)]
    for name in listed(cells.get("technologies")) if not draft.unread & {*FIRM_TABLES} else ():
        if name.casefold() not in map(str.casefold, known):
            message = f"No plant or store has the technology {quoted(name)}."
            yield "technologies", message, f"{suggest(name, known)} {_JOINED}"
    kind, value = cells.get("kind", ""), cells.get("value", 0)
    low, high = _RANGES.get(kind, (value, value))
    if value < low:
        yield "value", f"{value:g} is out of range for {kind}.", f"It must be at least {low}."
    elif value > high:
        remedy = f"It is a share: for {value:g} percent, write {value / 100:g}."
        yield "value", f"{value:g} is out of range for {kind}.", remedy


def policy_doubts(
    draft: Unchecked, standing: Mapping[str, list[tuple[Row, dict[str, Any]]]]
) -> Iterator[Fault]:
    generating = {name.casefold() for name in (RESERVOIRS, *technologies(draft, GENERATING_TABLES))}
    for row, cells in standing["policies"]:
        kind, named = cells["kind"], listed(cells.get("technologies"))
        stores = [name for name in named if name.casefold() not in generating]
        if kind == "max_unserved" and named:
            message = "Technologies mean nothing to a reliability standard."
            yield row.fault(message, "Blank the cell.", "technologies")
        elif kind != "firm_margin" and stores:
            message = f"Storage generates nothing, so {quoted(stores[0])} counts for nothing here."
            remedy = "To have it built, give min_new_mw to a row of limits."
            yield row.fault(message, remedy, "technologies")
        elif kind == "min_share" and not named:
            message = "With no technologies named, every plant counts towards the share."
            yield row.fault(message, "Name those that should, joined by |.", "technologies")
        if kind == "co2_cap" and not any(each["co2_t_per_mwh"] for _, each in standing["thermal"]):
            message = "No plant emits CO2, so this caps nothing."
            yield row.fault(message, "Fill co2_t_per_mwh in thermal.", "kind")
