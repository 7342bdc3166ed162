"""Writes a whole case as one Excel workbook, with each column's meaning beside it."""

import io
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd
import xlsxwriter

from gts_core.case.format.columns import Column
from gts_core.case.format.schema import GENERATE, SCHEMA, SETTINGS
from gts_core.case.reading.workbook import HEADERS
from gts_core.errors import InputError
from gts_core.tabular.cells import is_blank

_EXCEL_ROWS = 1_048_576
_PIECE = 30_000


class _Exact(float):
    """XlsxWriter prints 16 digits, and a float needs up to 17 to read back the same."""

    def __format__(self, _: str) -> str:
        return float.__repr__(self).removesuffix(".0")


def workbook_bytes(
    settings: Mapping[str, Any],
    tables: Mapping[str, pd.DataFrame],
    series: Mapping[str, pd.DataFrame],
    statistics: str | None,
) -> bytes:
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        _add_sheet(book, "read me", ("Sheet", "What it holds"), _guide())
        _add_sheet(book, "case", (*HEADERS["case"], "note"), _setting_rows(settings))
        if settings.get("scenarios"):
            _add_sheet(book, "scenarios", HEADERS["scenarios"], list(settings["scenarios"].items()))
        for name, frame in tables.items():
            sheet = _add_sheet(book, name, list(frame.columns), _rows(frame))
            for place, header in enumerate(frame.columns):
                sheet.write_comment(0, place, explain(SCHEMA[name].columns[header]), {"x_scale": 2})
        for stem, frame in series.items():
            if len(frame) >= _EXCEL_ROWS:
                raise InputError(f"The series {stem} have too many rows for Excel. Use a zip.")
            _add_sheet(book, f"series {stem}", list(frame.columns), _rows(frame))
        if statistics:
            starts = range(0, len(statistics), _PIECE)
            pieces = [(f"[{statistics[start : start + _PIECE]}]",) for start in starts]
            _add_sheet(book, "statistics", HEADERS["statistics"], pieces)
    return out.getvalue()


def explain(column: Column) -> str:
    takes = " A number, or the name of a series." if column.kind == "profile" else ""
    return f"{column.heading}. {column.help}{takes}"


def _guide() -> list[Sequence[Any]]:
    return [
        ("case", "The name, the planning years and the other settings."),
        *((table.name, table.help) for table in SCHEMA.values()),
        ("series ...", "A column for each series, a row for each step from 1 January 00:00."),
        ("", ""),
        ("Units", "MW, MWh, hours and US$, with fixed costs in US$ per kW."),
        ("Help", "Point at a heading. A blank cell takes its default."),
        ("Not needed?", "Leave the sheet empty. Only case and zones are required."),
    ]


def _setting_rows(settings: Mapping[str, Any]) -> list[Sequence[Any]]:
    given = {**settings, "years": ", ".join(map(str, settings["years"]))}
    rows: list[Sequence[Any]] = [("format", settings["format"], "The version of the case format.")]
    rows += [(key, given.get(key), explain(column)) for key, column in SETTINGS.items()]
    for key, column in GENERATE.items() if "generate" in settings else ():
        rows.append((f"generate.{key}", settings["generate"].get(key), explain(column)))
    return rows


def _rows(frame: pd.DataFrame) -> list[Sequence[Any]]:
    return list(zip(*(frame[name].tolist() for name in frame), strict=True))


def _add_sheet(book: Any, title: str, headers: Sequence[str], rows: Iterable[Sequence[Any]]) -> Any:
    """Text is always written as text, so that none of it becomes a formula or a link."""
    sheet = book.add_worksheet(title)
    sheet.freeze_panes(1, 1)
    bold = book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EEF4"})
    widths = [len(header) for header in headers]
    for place, header in enumerate(headers):
        sheet.write_string(0, place, header, bold)
    for line, row in enumerate(rows, 1):
        for place, cell in enumerate(row):
            if isinstance(cell, bool):
                sheet.write_boolean(line, place, cell)
            elif isinstance(cell, int | float) and math.isfinite(cell):
                sheet.write_number(line, place, _Exact(cell))
            elif not is_blank(cell):
                sheet.write_string(line, place, str(cell))
                widths[place] = max(widths[place], len(str(cell)))
    for place, width in enumerate(widths):
        sheet.set_column(place, place, min(max(width, 8), 80) + 2)
    return sheet
