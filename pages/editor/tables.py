"""Any table of the case, with its faults and warnings under it."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from gts_core.case import SCHEMA, SETTINGS, Column
from gts_core.case.format.currency import relabelled
from gts_core.editing import sheets, words
from gts_core.editing.draft import Draft
from gts_core.errors import Fault
from pages.editor.by_year import by_year_editor
from pages.editor.controls import column_help, grid
from pages.widgets.shell import escape, fault_list

_TABLE_LABELS = {name: table.label for name, table in SCHEMA.items() if name != "by_year"} | {
    "case": "Settings"
}
_BY_YEAR_HELP = {
    "table": "The table that holds the cell, or Settings.",
    "value": "The cell's value in that year, in the column's unit.",
}


def tables_tab(draft: Draft) -> None:
    table = st.segmented_control(
        "Table",
        list(SCHEMA),
        default="zones",
        format_func=lambda name: SCHEMA[name].label,
        required=True,
        key="table",
        persist_state="session",
        label_visibility="collapsed",
    )
    table_editor(draft, table)


def table_editor(draft: Draft, table: str) -> None:
    st.caption(_introduction(draft, table))
    columns = {
        name: _config(draft, table, column) for name, column in SCHEMA[table].columns.items()
    }
    grid(
        draft,
        table,
        sheets.sheet(draft, table),
        columns,
        lambda latest, before, after: sheets.edit_sheet(latest, table, before, after),
        rows="dynamic",
    )
    show_findings(draft, lambda fault: words.fault_table(fault) == table)
    if table != "by_year":
        by_year_editor(draft, table)


def show_findings(draft: Draft, here: Callable[[Fault], bool]) -> None:
    """All faults, since an edit here can cause one elsewhere; else the warnings that are `here`."""
    if draft.faults:
        faults = (words.describe(draft, fault) for fault in draft.faults)
        st.error(fault_list(faults), icon=":material/error:")
    elif warnings := [words.describe(draft, each) for each in draft.case.warnings if here(each)]:
        st.warning(fault_list(warnings), icon=":material/warning:")


def _introduction(draft: Draft, table: str) -> str:
    hints = [
        SCHEMA[table].help,
        "Type or paste as in Excel, and add a row at the bottom. Point at a heading for help.",
    ]
    varying = sheets.trend_cells(draft, table)
    if table == "by_year":
        hints.insert(1, "Numbers are interpolated between their years, and the last one holds.")
    elif varying:
        hints.append(f"Typing over “{sheets.VARIES}” sets one value for all years.")
    if switched := sorted(name for name, column in varying if column == "enabled"):
        hints.append(f"Switched on or off by year: {', '.join(switched)}.")
    return escape(" ".join(hints))


def _config(draft: Draft, table: str, column: Column) -> Any:
    config = st.column_config
    by_year_help = _BY_YEAR_HELP.get(column.name) if table == "by_year" else None
    label = relabelled(column.heading, draft.case.currency)
    shared: dict[str, Any] = {"label": label, "help": by_year_help or column_help(column)}
    if column.kind == "boolean":
        return config.CheckboxColumn(**shared, default=bool(column.default))
    if options := _options(draft, table, column):
        return config.SelectboxColumn(
            **shared, options=options, format_func=lambda value: options[str(value)]
        )
    if column.kind == "text":
        return config.TextColumn(**shared, pinned=column.name == "name" and table != "by_year")
    return config.TextColumn(**shared, alignment="right")


def _options(draft: Draft, table: str, column: Column) -> dict[str, str]:
    """What a drop-down cell may hold, with the words for each."""
    if (table, column.name) == ("by_year", "table"):
        return _TABLE_LABELS
    if (table, column.name) == ("by_year", "column"):
        tables = (*(SCHEMA[name].columns for name in SCHEMA if name != "by_year"), SETTINGS)
        changing = (name for columns in tables for name in columns if columns[name].by_year)
        return {
            name: relabelled(words.FIELDS[name].heading, draft.case.currency) for name in changing
        }
    return {name: name for name in sheets.choices(draft, column)}
