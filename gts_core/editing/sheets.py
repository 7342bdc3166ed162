"""Any table of a case as a grid of text, and the edits made in that grid."""

from collections import Counter
from typing import Any

import pandas as pd

from gts_core.case import SCHEMA, Case, Column
from gts_core.editing.by_year import Cell, cells_by_year, trend_texts
from gts_core.editing.cells import cell_text, filled_rows, typed_cell
from gts_core.editing.draft import Draft
from gts_core.model.policies.policy import listed
from gts_core.tabular.cells import is_blank

# Stands for an overridden cell while faults keep its values from being worked out.
VARIES = "by year"

Row = dict[str, Any]


def sheet(draft: Draft, table: str) -> pd.DataFrame:
    """Text in every column but the tick boxes. Columns that the saved case uses come first.

    A cell that `by_year` overrides shows its trend. As over a formula, typing replaces all years.
    """
    raw, trends = draft.table(table), trend_cells(draft, table)
    shown = {}
    for name, column in SCHEMA[table].columns.items():
        if column.kind == "boolean":
            ticks = [column.default if is_blank(cell) else cell for cell in raw[name]]
            shown[name] = pd.Series(ticks, dtype=bool)
        else:
            cells = zip(raw["name"], raw[name], strict=True)
            texts = [trends.get((row, name)) or cell_text(cell) for row, cell in cells]
            shown[name] = pd.Series(texts, dtype="str")
    return pd.DataFrame(shown)[_column_order(draft.saved, table)]


def trend_cells(draft: Draft, table: str) -> dict[Cell, str]:
    known = {} if "by_year" in draft.tables else trend_texts(draft.case, table)
    return {cell: known.get(cell, VARIES) for cell in cells_by_year(draft.table("by_year"), table)}


def edit_sheet(draft: Draft, table: str, before: pd.DataFrame, after: pd.DataFrame) -> Draft:
    """`before` reads as `sheet(draft, table)`, and a row keeps its index in `after`.

    Cells that were not touched keep their exact values. Other tables follow a renamed row, and a
    deleted row takes its entries by year with it.
    """
    columns = SCHEMA[table].columns
    shown, typed = filled_rows(before), filled_rows(after)
    old = dict(zip(shown, draft.table(table).to_dict("records"), strict=True))
    new: dict[Any, Row] = {}
    varying, overwritten = set(cells_by_year(draft.table("by_year"), table)), set()
    for index, row in typed.items():
        new[index] = dict(old.get(index, {}))
        for name, cell in row.items():
            if index not in old or cell_text(cell) != cell_text(shown[index][name]):
                new[index][name] = _value(columns[name], cell, cell_text(row["name"]))
                if index in old and (old[index]["name"], name) in varying:
                    overwritten.add((old[index]["name"], name))
    if new == old:
        return draft
    tables = {table: _frame(table, list(new.values()))}
    if table != "by_year":
        kept_names = {row["name"] for row in new.values()}
        deleted = {row["name"] for index, row in old.items() if index not in new} - kept_names
        tables |= _followers(draft, table, _renamed(old, new), deleted, overwritten)
    return draft.typed(tables)


def choices(draft: Draft, column: Column) -> list[str]:
    """The names that a column may hold, if it has choices or refers to another table."""
    if not column.refers_to:
        return list(column.choices)
    return list(dict.fromkeys(filter(None, map(cell_text, draft.table(column.refers_to)["name"]))))


def _column_order(saved: Case, table: str) -> list[str]:
    used = saved.table(table).notna().any()
    rank = {
        name: 0 if used[name] or each.required else 1
        for name, each in SCHEMA[table].columns.items()
    }
    if table != "by_year":
        rank |= {"name": -2, "enabled": -1}
    return sorted(rank, key=(rank | {"note": 2, "source": 2}).__getitem__)


def _value(column: Column, cell: Any, row: str) -> Any:
    if is_blank(cell):
        return None
    if column.kind == "boolean":
        return bool(cell)
    if column.kind == "text":
        return cell.strip()
    return typed_cell(cell, f"{column.label} of “{row}”" if row else column.label)


def _frame(table: str, rows: list[Row]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=list(SCHEMA[table].columns), dtype=object)


def _renamed(old: dict[Any, Row], new: dict[Any, Row]) -> dict[str, str]:
    """Only where both names are unique: a slip must not merge two rows' references."""
    were, are = (Counter(row["name"] for row in rows.values()) for rows in (old, new))
    pairs = [(old[index]["name"], row["name"]) for index, row in new.items() if index in old]
    return {
        was: now
        for was, now in pairs
        if was != now and not (is_blank(was) or is_blank(now)) and were[was] == are[now] == 1
    }


def _followers(
    draft: Draft,
    table: str,
    renamed: dict[str, str],
    deleted: set[str],
    overwritten: set[tuple[str, str]],
) -> dict[str, pd.DataFrame]:
    """The other tables that change with an edit of `table`."""
    if not (renamed or deleted or overwritten):
        return {}
    tables = {}
    references = set()
    for other in SCHEMA.values():
        if names := [name for name, column in other.columns.items() if column.refers_to == table]:
            references |= {(other.name, name) for name in names}
            tables[other.name] = draft.table(other.name).replace(dict.fromkeys(names, renamed))

    def in_list(cell: Any) -> str:
        return "|".join(renamed.get(name, name) for name in listed(cell))

    if table == "zones" and len(policies := draft.table("policies")):
        tables["policies"] = policies.assign(zones=policies["zones"].map(in_list))
    entries = []
    for entry in draft.table("by_year").to_dict("records"):
        if entry["table"] == table:
            if entry["name"] in deleted or (entry["name"], entry["column"]) in overwritten:
                continue
            entry["name"] = renamed.get(entry["name"], entry["name"])
        if (entry["table"], entry["column"]) in references:
            entry["value"] = renamed.get(entry["value"], entry["value"])
        if (table, entry["table"], entry["column"]) == ("zones", "policies", "zones"):
            entry["value"] = in_list(entry["value"])
        entries.append(entry)
    return tables | {"by_year": _frame("by_year", entries)}
