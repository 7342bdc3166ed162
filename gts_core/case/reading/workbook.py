"""Reads a whole case from one Excel workbook."""

import re
from pathlib import PurePath
from typing import Any

from gts_core.case.format.schema import SCHEMA
from gts_core.case.format.unchecked import Findings
from gts_core.case.reading.layer import Layer
from gts_core.case.reading.rows import TOO_MANY_ROWS, read_rows
from gts_core.case.reading.settings import refuse_other_format
from gts_core.errors import Fault, InputError
from gts_core.tabular import LIMITS, Sheet, read_series
from gts_core.tabular.cells import (
    CellError,
    as_text,
    header_key,
    is_blank,
    looks_numeric,
    quoted,
    refuse_unusable,
)
from gts_core.tabular.files import checked_content
from gts_core.tabular.overlong import refuse_overlong_sheets
from gts_core.tabular.series import SERIES_HEADERS
from gts_core.tabular.sheet import sheet_from_rows
from gts_core.tabular.suggestions import suggest
from gts_core.tabular.workbook import hidden_sheets, workbook_rows

HEADERS = {
    "case": ("setting", "value"),
    "scenarios": ("scenario", "probability"),
    "statistics": ("json",),
} | {name: tuple(table.columns) for name, table in SCHEMA.items()}
_SERIES = re.compile(r"series(?:[_.:-]+(.*))?")
_REMARKS = re.compile(r"(read_?me|notes?|help|about)(_.*)?|[_#].*")
_TEXT_SETTINGS = ("name", "description", "cloned_from", "base", "years")


def read_workbook(data: bytes, file: str) -> Layer:
    findings = Findings()
    sheets: dict[str, Sheet] = {}
    data, file = checked_content(data, file)
    refuse_overlong_sheets(data, file, LIMITS.table_rows, TOO_MANY_ROWS, SCHEMA)
    grids = workbook_rows(data, file)
    hidden = hidden_sheets(data, file)
    for title, rows in grids.items():
        key, place = header_key(title), f"{file}, sheet {title}"
        series = _SERIES.fullmatch(key)
        if key in sheets:
            findings.faults.append(Fault("Another sheet has this name.", "Delete one.", place))
        elif key in HEADERS or series:
            expected, part = (SERIES_HEADERS, "series") if series else (HEADERS[key], key)
            if sheet := findings.attempt(part, sheet_from_rows, rows, place, expected, None):
                sheets[key] = sheet
            if title in hidden and key != "statistics":
                findings.notices.append(Fault("This sheet is hidden, and was read.", "", place))
        elif title in hidden:
            findings.notices.append(Fault("This sheet is hidden, and was ignored.", "", place))
        elif any(map(any, rows)) and not _REMARKS.fullmatch(key):
            remedy = suggest(key, (*HEADERS, "series"), "Start its name with _ to have it ignored.")
            findings.faults.append(Fault(f"There is no table {quoted(title)}.", remedy, place))
    if "case" not in sheets:
        message = "The workbook has no sheet named case, so it is not a whole case."
        fault = Fault(message, "Start from a downloaded case, or from `gts new NAME.xlsx`.", file)
        raise InputError(findings.faults if "case" in findings.unread else fault)
    layer = Layer(_document(sheets), sheets["case"].file, PurePath(file).stem, findings=findings)
    refuse_other_format(layer.document, layer.file)
    for key, sheet in sheets.items():
        if key in SCHEMA:
            layer.tables[key] = findings.attempt(key, read_rows, key, sheet, findings) or ()
        elif key == "statistics":
            layer.statistics = _statistics(sheet)
        elif (named := _SERIES.fullmatch(key)) and not sheet.cells.empty:
            stem = named[1] if named[1] and named[1] not in layer.series else key
            if table := findings.attempt("series", read_series, sheet, True):
                layer.series[stem] = table
    return layer


def _document(sheets: dict[str, Sheet]) -> dict[str, Any]:
    """The sheets `case` and `scenarios` as case.toml would have them."""
    document: dict[str, Any] = {}
    for setting, value in _pairs(sheets["case"], *HEADERS["case"]).items():
        table, _, key = header_key(setting).rpartition(".")
        part = document.setdefault("generate", {}) if table == "generate" else document
        if not is_blank(value):
            part[key if table == "generate" else header_key(setting)] = value
    if "scenarios" in sheets and not sheets["scenarios"].cells.empty:
        document["scenarios"] = _pairs(sheets["scenarios"], *HEADERS["scenarios"])
    return document


def _pairs(sheet: Sheet, key_column: str, value_column: str) -> dict[str, Any]:
    keys, header = sheet.text(key_column), sheet.find(value_column)
    if header is None:
        raise InputError(sheet.fault("This column is missing.", "Add it.", column=value_column))
    pairs: dict[str, Any] = {}
    for (row, key), value in zip(keys.items(), sheet.cells[header].tolist(), strict=True):
        try:
            if key in pairs or (not key and not is_blank(value)):
                raise CellError("The name is blank or repeated.", "Give each row its own.")
            refuse_unusable(value)
            if looks_numeric(as_text(value)) and header_key(key) not in _TEXT_SETTINGS:
                value = sheet.number(value, header)
        except CellError as error:
            raise InputError(sheet.fault(error.message, error.remedy, row, header)) from None
        if key:
            pairs[key] = value
    return pairs


def _statistics(sheet: Sheet) -> str:
    """The file, cut into cells. Each piece stands in brackets, so that its spaces survive."""
    return "".join(piece[1:-1] for piece in sheet.text("json"))
