"""Tables as a formatted workbook. Its cells hold the unrounded numbers."""

import io
import math
import re
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from functools import cache
from typing import Any

import xlsxwriter

from gts_core.report.export.files import distinct_names
from gts_core.report.table import NO_LIMIT, Column, Rounded, Table
from gts_core.version import VERSION

_ABOUT = "About"
_LONGEST_SHEET_NAME = 31
# Above it stand the title, the footnote and an empty row.
_HEADING_ROW = 3
_NARROWEST, _WIDEST = 9, 70

_TITLE = {"bold": True, "font_size": 14}
_REMARK = {"italic": True, "font_color": "#555555"}
_HEADING = {"bold": True, "text_wrap": True, "valign": "top", "bottom": 1, "bg_color": "#E8EEF4"}


def to_excel(tables: Sequence[Table], provenance: Iterable[str] = ()) -> bytes:
    """A sheet for each table, after one with the lines of `provenance` and a list of contents."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        style = cache(lambda **properties: book.add_format(properties))
        wanted = (_sheet_name(table) for table in tables)
        names = distinct_names([_ABOUT, *wanted], _LONGEST_SHEET_NAME)[1:]
        _write_about(book.add_worksheet(_ABOUT), style, provenance, names, tables)
        for name, table in zip(names, tables, strict=True):
            _write_table(book.add_worksheet(name), style, table)
    return buffer.getvalue()


def _sheet_name(table: Table) -> str:
    words = re.sub(r"[\W_]+", " ", table.key).strip().capitalize() or "Table"
    # Excel keeps the name History for itself.
    return "History table" if words == "History" else words.replace("lrmc", "LRMC")


def _write_about(
    sheet: Any, style: Any, provenance: Iterable[str], names: list[str], tables: Sequence[Table]
) -> None:
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 130)
    sheet.write_string(0, 0, "GTS Explorer results", style(**_TITLE))
    made = f"Exported by GTS Explorer {VERSION} on {datetime.now(UTC):%Y-%m-%d %H:%M} UTC."
    lines = [f"{made} Cells hold unrounded numbers, in the unit of their heading.", *provenance]
    for row, line in enumerate(lines, 2):
        sheet.write_string(row, 0, line, style(text_wrap=True, valign="top"))
    sheet.write_string(len(lines) + 3, 0, "Contents", style(**_HEADING))
    for row, (name, table) in enumerate(zip(names, tables, strict=True), len(lines) + 4):
        sheet.write_url(row, 0, f"internal:'{name}'!A1", string=table.title)


def _write_table(sheet: Any, style: Any, table: Table) -> None:
    sheet.write_string(0, 0, table.title, style(**_TITLE))
    sheet.write_string(1, 0, table.footnote, style(**_REMARK))
    for place, column in enumerate(table.columns):
        align = "right" if column.numeric else "left"
        sheet.write_string(_HEADING_ROW, place, column.heading, style(**_HEADING, align=align))
        cells = [row[place] for row in table.rows]
        width = max(map(len, [*column.heading.split(), *map(column.show, cells)]), default=0)
        width = max(width, len(column.unit) + 2, _NARROWEST)
        sheet.set_column(place, place, min(width + 3, _WIDEST))
        for row, cell in enumerate(cells, _HEADING_ROW + 1):
            if isinstance(cell, float) and math.isfinite(cell):
                sheet.write_number(row, place, cell, style(num_format=_pattern(column, cell)))
            elif isinstance(cell, int):
                sheet.write_number(row, place, cell, style(align=align))
            elif cell is not None:
                text = cell if isinstance(cell, str) else NO_LIMIT
                # The quote prefix keeps it text even when the cell is edited.
                looks = style(align=align, text_wrap=len(text) > _WIDEST, quote_prefix=True)
                sheet.write_string(row, place, text, looks)
    sheet.freeze_panes(_HEADING_ROW + 1, 0)
    sheet.autofilter(_HEADING_ROW, 0, _HEADING_ROW + len(table.rows), len(table.columns) - 1)


def _pattern(column: Column, cell: float) -> str:
    places = column.places(cell)
    digits = "0." + "0" * places if places else "0"
    if column.scientific:
        return f"{digits}E+00"
    if column.signed:
        return f"+#,##{digits};-#,##{digits};#,##{digits}"
    # A year has no thousands.
    return digits if isinstance(cell, Rounded) and abs(cell) < 10_000 else f"#,##{digits}"
