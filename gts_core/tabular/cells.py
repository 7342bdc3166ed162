"""What one cell means: text, a number in any common notation, or yes and no."""

import math
import re
import unicodedata
from datetime import date, time, timedelta
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

_GROUPING = " '’\u00a0\u202f\u2009"
_YES = {"true", "yes", "y", "1", "sim", "s", "si", "sí", "verdadeiro", "verdadero", "on"}
_NO = {"false", "no", "n", "0", "não", "nao", "falso", "off"}
_MISSING = {"n/a", "#n/a", "n/e", "na", "n.a.", "nan", "null", "none", "-", "--", "–", "?"}
_INFINITE = re.compile(r"([+-]?)(inf|infinity|∞)", re.IGNORECASE)
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f\ufeff\u200b\ufffe\uffff\ud800-\udfff]")

# What stands in for a workbook's cell that has no value, with its fault and the remedy.
ERROR_VALUE, NO_RESULT = "#ERROR!", "#FORMULA WITHOUT A RESULT!"
_UNUSABLE = {
    ERROR_VALUE: ("The cell shows an error value.", "Correct its formula, or type the value."),
    NO_RESULT: (
        "The cell has a formula without a stored result.",
        "Open the workbook in a spreadsheet, recalculate it and save it.",
    ),
}


def _notation(decimal: str, group: str) -> str:
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group}{_GROUPING}][0-9]{{3}})+)"
    digits = rf"(?:{whole}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)"
    return rf"[+−-]?{digits}(?:[eE][+-]?[0-9]+|[{_GROUPING}]?%)?"


NOTATIONS = {".": _notation(".", ","), ",": _notation(",", ".")}
_MATCHERS = {mark: re.compile(pattern) for mark, pattern in NOTATIONS.items()}


class CellError(ValueError):
    """A cell that cannot be read. The caller knows where it lies."""

    def __init__(self, message: str, remedy: str = "") -> None:
        super().__init__(message)
        self.message, self.remedy = message, remedy


class AmbiguousNumberError(CellError):
    """A number such as 1,500, whose value depends on the decimal mark."""


def is_blank(cell: Any) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    if isinstance(cell, float | np.floating):
        return math.isnan(cell)
    return cell is None or cell is pd.NA or cell is pd.NaT


def is_missing(cell: Any) -> bool:
    """Blank, or marked as publishers mark a value that they lack."""
    return is_blank(cell) or (isinstance(cell, str) and cell.strip().lower() in _MISSING)


def refuse_unusable(cell: Any) -> None:
    if isinstance(cell, str) and cell in _UNUSABLE:
        raise CellError(*_UNUSABLE[cell])


def as_text(cell: Any) -> str:
    """A cell as a name. A spreadsheet holds the zone `0` as the number 0.0."""
    if is_blank(cell):
        return ""
    if isinstance(cell, float | np.floating) and abs(float(cell)) < 1e15 and cell == int(cell):
        return str(int(cell))
    text = _CONTROL.sub("", str(cell).replace("\u00a0", " "))
    return unicodedata.normalize("NFC", text).strip()


def header_key(header: Any) -> str:
    """A header without its case and spacing."""
    return "_".join(as_text(header).casefold().split())


def quoted(cell: Any) -> str:
    """A cell as a message shows it."""
    text = as_text(cell)
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def looks_numeric(text: str) -> bool:
    return any(matcher.fullmatch(text) for matcher in (*_MATCHERS.values(), _INFINITE))


def as_number(cell: Any, decimal: str | None = ".") -> float:
    """A filled cell as a number. `decimal` settles those that can be read in two ways."""
    if isinstance(cell, Real) and not isinstance(cell, bool):
        try:
            return float(cell)
        except OverflowError:
            raise CellError("The number is too large.", "Check it.") from None
    if isinstance(cell, date | time | timedelta):
        raise CellError(
            f"{quoted(cell)} is a date or a time, where a number is needed.",
            "Format the cell as a number and type it again.",
        )
    refuse_unusable(cell)
    text = as_text(cell)
    if infinite := _INFINITE.fullmatch(text):
        return float(f"{infinite[1]}inf")
    readings: dict[str, float] = {
        mark: _read(text, mark) for mark in NOTATIONS if _MATCHERS[mark].fullmatch(text)
    }
    if not readings:
        raise CellError(f"{quoted(cell)} is not a number.", "Write digits only, without a unit.")
    if len(set(readings.values())) == 1:
        return next(iter(readings.values()))
    if decimal is None:
        small, large = sorted(readings.values())
        raise AmbiguousNumberError(
            f"{quoted(cell)} is ambiguous: it can mean {small:.10g} or {large:.10g}.",
            "Write it without a thousands separator, or with a fourth decimal.",
        )
    return readings[decimal]


def _read(text: str, decimal: str) -> float:
    kept = re.sub(rf"[^0-9eE%+{decimal}-]", "", text.replace("−", "-"))
    return float(kept.replace(decimal, ".").replace("%", "e-2"))


def as_boolean(cell: Any) -> bool:
    word = as_text(cell).casefold()
    if word in _YES or word in _NO:
        return word in _YES
    if re.fullmatch(r"[01][.,]0{1,2}", word):
        return word[0] == "1"
    raise CellError(f"{quoted(cell)} is neither yes nor no.", "Write true or false.")
