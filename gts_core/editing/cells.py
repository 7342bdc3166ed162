"""Cells as an analyst reads and types them.

Grids hold numbers as text. A browser's number field drops the comma of "1,5" without a word, and
cannot take "inf"; the case reader understands both.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import pandas as pd

from gts_core.case import Column
from gts_core.errors import InputError
from gts_core.tabular.cells import CellError, as_number, is_blank, looks_numeric

_PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)


def cell_text(cell: Any) -> str:
    if is_blank(cell):
        return ""
    return cell if isinstance(cell, str) else f"{cell:.10g}"


def typed_cell(text: Any, what: str) -> float | str | None:
    """A point is a decimal point, as the app shows it. Other text is left to the case reader.

    The reader would settle "1,500" by the other cells, which say nothing of how this user types.
    """
    if is_blank(text):
        return None
    text = str(text).strip()
    if _PLAIN_NUMBER.fullmatch(text):
        return float(text)
    if looks_numeric(text):
        with _naming(what):
            as_number(text, None)
    return text


def typed_number(text: Any, column: Column, what: str = "") -> float:
    """What was typed for one value of `column`, outside a table. Messages call it `what`."""
    what = what or column.label
    cell = typed_cell(text, what)
    if cell is None:
        raise InputError(f"{what} is blank. Type a number.")
    with _naming(what):
        return float(column.read(cell))


def typed_numbers(text: str, column: Column) -> list[float]:
    """A list, in which "2,5" is two and a half, and "2, 5" two numbers."""
    return [typed_number(item, column) for item in re.split(r",?[\s;]+", text.strip(" ,;"))]


def same_sheet(one: pd.DataFrame, other: pd.DataFrame) -> bool:
    """Whether two grids mean the same: 80% is 0.8, and empty rows do not count."""
    return list(one.columns) == list(other.columns) and _readings(one) == _readings(other)


def filled_rows(sheet: pd.DataFrame) -> dict[Any, dict[str, Any]]:
    """The rows by index, without those that hold nothing but tick boxes."""
    return {
        index: row
        for index, row in sheet.to_dict("index").items()
        if not all(isinstance(cell, bool) or is_blank(cell) for cell in row.values())
    }


@contextmanager
def _naming(what: str) -> Iterator[None]:
    try:
        yield
    except CellError as error:
        raise InputError(f"{what}: {error.message} {error.remedy}") from None


def _readings(sheet: pd.DataFrame) -> list[list[str]]:
    return [[_reading(cell) for cell in row.values()] for row in filled_rows(sheet).values()]


def _reading(cell: Any) -> str:
    text = cell_text(cell).strip()
    if _PLAIN_NUMBER.fullmatch(text):
        return cell_text(float(text))
    with suppress(CellError):
        return cell_text(as_number(text, None)) if looks_numeric(text) else text
    return text
