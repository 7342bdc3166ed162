"""Reads a sheet as one of the schema's tables."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from itertools import pairwise
from typing import Any, TypeAlias

import pandas as pd

from gts_core.case.format.columns import FREE_TEXT, SHARE, Column
from gts_core.case.format.schema import SCHEMA, columns_of
from gts_core.case.format.unchecked import Findings, Row
from gts_core.errors import Fault, InputError
from gts_core.tabular import LIMITS, Sheet
from gts_core.tabular.cells import CellError, as_text, header_key, is_blank, quoted, refuse_unusable
from gts_core.tabular.limits import refuse_beyond
from gts_core.tabular.sheet import unnamed_faults
from gts_core.tabular.suggestions import suggest

TableLike: TypeAlias = pd.DataFrame | Iterable[Mapping[str, Any]]

TOO_MANY_ROWS = "Merge small assets."
_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2},[0-9]{3}(\.[0-9]+)?")
_PLAIN_NUMBER = re.compile(r"-?[0-9.]+")
_MOST_NOTICES = 5


def refuse_unknown_table(name: str, file: str | None = None) -> None:
    if name not in SCHEMA:
        raise InputError(Fault(f"There is no table {quoted(name)}.", suggest(name, SCHEMA), file))


def rows_from_memory(table: str, given: TableLike, findings: Findings) -> tuple[Row, ...]:
    refuse_unknown_table(table)
    frame = given if isinstance(given, pd.DataFrame) else pd.DataFrame(list(given), dtype=object)
    if frame.index.name == "name" and "name" not in frame:
        frame = frame.reset_index()
    return read_rows(table, Sheet.of(frame, table), findings)


def read_rows(table: str, sheet: Sheet, findings: Findings) -> tuple[Row, ...]:
    refuse_beyond(LIMITS.table_rows, len(sheet.cells), "rows", TOO_MANY_ROWS, sheet.file)
    findings.notices += sheet.notices
    findings.faults += unnamed_faults(sheet)
    columns = SCHEMA[table].columns
    headers, misspelt = _headers(columns, sheet, findings)
    for name, header in headers.items():
        numeric = columns[name].kind in ("number", "profile") or name == "value"
        if numeric and columns[name].unit != SHARE:
            findings.notices += sheet.dotted_thousands(header)
    findings.notices += _split_thousands(sheet, headers)
    rows = []
    lines = zip(*(sheet.cells[header].tolist() for header in headers.values()), strict=True)
    for number, line in zip(sheet.cells.index.tolist(), lines, strict=False):
        written = {
            name: cell for name, cell in zip(headers, line, strict=True) if not is_blank(cell)
        }
        cells: dict[str, Any] = {}
        unread = set(misspelt)
        for name in (name for name in columns if name in written):
            number_in = partial(sheet.number, column=headers[name])
            try:
                refuse_unusable(None if name in FREE_TEXT else written[name])
                value = read_cell(table, name, written[name], cells, number_in)
            except CellError as error:
                findings.faults.append(sheet.fault(error.message, error.remedy, number, name))
                unread.add(name)
            else:
                if value is not None and value != "":
                    cells[name] = value
        if written:
            rows.append(Row(cells, sheet.file, number, frozenset(unread)))
    return tuple(rows)


def _split_thousands(sheet: Sheet, headers: Mapping[str, str]) -> list[Fault]:
    """Without quotation marks, 4,000 is two cells, and pushes the rest of its row to the right.

    That shows in a cell like 000, or in a number that has landed among the notes.
    """
    notes = [sheet.columns.index(headers[name]) for name in FREE_TEXT if name in headers]
    notices = []
    lines = sheet.cells.itertuples(name=None) if sheet.usual_decimal == "." else ()
    for number, *cells in lines:
        row = [cell if isinstance(cell, str) else "" for cell in cells]
        pushed = any(_PLAIN_NUMBER.fullmatch(row[place]) for place in notes)
        for place, (left, right) in enumerate(pairwise(row)):
            if (pushed or right[:1] == "0") and _THOUSANDS.fullmatch(f"{left},{right}"):
                message = f"{left},{right} was read as two cells, {left} and {right}."
                remedy = f"If it is one number, write {left}{right}."
                notices.append(sheet.fault(message, remedy, number, sheet.columns[place]))
                break
    return notices[:_MOST_NOTICES]


def read_cell(
    table: str, name: str, cell: Any, row: Mapping[str, Any], number: Callable[[Any], float]
) -> Any:
    """In `by_year`, a value is read as the column that the rest of its row points to."""
    if table != "by_year" or name not in ("table", "column", "value"):
        return columns_of(table)[name].read(cell, number)
    tables = [each for each in ("case", *SCHEMA) if each != "by_year"]
    if name == "table":
        return _one_of(cell, tables, "a table that can change by year")
    if "table" not in row:
        return as_text(cell)
    changing = {key: column for key, column in columns_of(row["table"]).items() if column.by_year}
    if name == "column":
        return _one_of(cell, changing, f"a column of {row['table']} that can change by year")
    return changing[row["column"]].read(cell, number) if "column" in row else as_text(cell)


def _one_of(cell: Any, known: Iterable[str], what: str) -> str:
    if header_key(cell) not in known:
        raise CellError(f"{quoted(cell)} is not {what}.", suggest(header_key(cell), known))
    return header_key(cell)


def _headers(
    columns: Mapping[str, Column], sheet: Sheet, findings: Findings
) -> tuple[dict[str, str], set[str]]:
    """Each column's header, and the columns that an unknown header was probably meant for."""
    headers: dict[str, str] = {}
    misspelt = set()
    for header in sheet.columns:
        key = header_key(header)
        if key in headers:
            message = f"{quoted(headers[key])} is the same column."
            findings.faults.append(sheet.fault(message, "Delete one of them.", column=header))
        elif key in columns:
            headers[key] = header
        elif header not in sheet.unnamed:
            remedy = suggest(key, columns, "Free text goes under note.")
            findings.faults.append(sheet.fault("There is no such column.", remedy, column=header))
            misspelt |= {name for name in columns if remedy == f'Did you mean "{name}"?'}
    return headers, misspelt - set(headers)
