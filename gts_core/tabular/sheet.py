"""A table as it was written: raw cells under their headers, and where each one lies."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from gts_core.errors import Fault, InputError
from gts_core.tabular import cells as cell_rules
from gts_core.tabular.body import Body, find_body, stacked_header
from gts_core.tabular.cells import (
    AmbiguousNumberError,
    CellError,
    as_text,
    header_key,
    is_blank,
    is_missing,
    looks_numeric,
    quoted,
)
from gts_core.tabular.stamps import read_stamps

HEADER_ROWS = 40
_MOST_FAULTS = 10
_SAMPLED = 1000
_MANY = 50
_LABELS = {"name", "note", "source", "scenario", "technology", "zone", "from_zone", "to_zone"}
_TWO_WAYS = r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}"


@dataclass(frozen=True, eq=False)
class Sheet:
    """`cells` is indexed by row, as a spreadsheet counts. `unnamed` columns had no header.

    `usual_decimal` is the decimal mark to assume where nothing in the sheet speaks against it.
    `preamble` has the rows of words around the header.
    """

    file: str
    cells: pd.DataFrame
    usual_decimal: str | None = "."
    unnamed: tuple[str, ...] = ()
    notices: tuple[Fault, ...] = ()
    preamble: tuple[tuple[str, ...], ...] = ()
    _marks: dict[str, set[str]] = field(default_factory=dict, repr=False)

    @classmethod
    def of(cls, frame: pd.DataFrame, file: str) -> "Sheet":
        """A frame from memory, numbered as if its header were row 1."""
        headers = [as_text(header) for header in frame.columns]
        _refuse_repeats(headers, file, 1)
        return cls(file, frame.set_axis(headers, axis=1).set_axis(range(2, len(frame) + 2)))

    @property
    def columns(self) -> list[str]:
        return list(self.cells.columns)

    def find(self, name: str) -> str | None:
        """The header that is `name` but for case and spacing."""
        key = header_key(name)
        return next((header for header in self.columns if header_key(header) == key), None)

    def rows(self, index: pd.Index) -> "Sheet":
        return replace(self, cells=self.cells.loc[index], _marks={})

    def text(self, column: str) -> pd.Series:
        codes, distinct = pd.factorize(self._column(column), use_na_sentinel=False)
        texts = np.array([as_text(cell) for cell in distinct], dtype=object)
        return pd.Series(texts[codes], index=self.cells.index, dtype="str", name=column)

    def number(self, cell: Any, column: str) -> float:
        """One filled cell of a column as a number. Raises `CellError`."""
        try:
            return cell_rules.as_number(cell, None)
        except AmbiguousNumberError:
            return cell_rules.as_number(
                cell, self._decimal(column, "," if "," in str(cell) else ".")
            )

    def numbers(self, column: str, gaps: bool = False, rows: pd.Index | None = None) -> pd.Series:
        """A column as floats, NaN where blank or, with `gaps`, marked like N/A."""
        cells = self._column(column) if rows is None else self._column(column)[rows]
        if cells.dtype == object:
            cells = cells.infer_objects()
        if cells.dtype.kind in "fiu":
            return cells.astype(float)
        values = self._plain_numbers(cells)
        rest = np.flatnonzero(np.isnan(values))
        faults = []
        empty = is_missing if gaps else is_blank
        for position, cell in zip(rest, cells.iloc[rest].tolist(), strict=True):
            try:
                values[position] = np.nan if empty(cell) else self.number(cell, str(cells.name))
            except CellError as error:
                faults.append(
                    self.fault(error.message, error.remedy, cells.index[position], column)
                )
                if len(faults) == _MOST_FAULTS:
                    break
        if faults:
            raise InputError(faults)
        return pd.Series(values, index=cells.index, name=column)

    def times(self, column: str) -> pd.Series:
        """A column as naive time stamps. Those with an offset are put in standard time."""
        return read_stamps(self._column(column), self.file).in_standard_time()

    def dotted_thousands(self, column: str) -> list[Fault]:
        """A notice where 1.200 was read as 1.2, and nothing in its column bears that out."""
        cells = self._column(column)
        sample = [cell for cell in cells.head(_SAMPLED).tolist() if isinstance(cell, str)]
        dotted = [cell for cell in sample if "." in cell and re.fullmatch(_TWO_WAYS, cell.strip())]
        if not dotted or self._marks_in(str(cells.name)) or self._decimal(column, ".") != ".":
            return []
        padded = [cell for cell in dotted if cell.strip().endswith("0")]
        if not padded and any(map(self._marks_in, self.columns)):
            return []
        cell = (padded or dotted)[0]
        message = f"{quoted(cell)} was read as {float(cell):g}."
        remedy = f"If it means {float(cell) * 1000:.0f}, write the column without separators."
        return [self.fault(message, remedy, (cells == cell).idxmax(), column)]

    def fault(self, message: str, remedy: str, row: Any = None, column: Any = None) -> Fault:
        return Fault(message, remedy, self.file, None if row is None else int(row), column)

    def _column(self, column: str) -> pd.Series:
        header = column if column in self.cells.columns else self.find(column)
        if header is None:
            raise InputError(self.fault("This column is missing.", "Add it.", column=column))
        return self.cells[header]

    def _plain_numbers(self, cells: pd.Series) -> np.ndarray:
        """The quick path for the bulk of a long column. It leaves NaN where a cell needs care."""
        values = np.full(len(cells), np.nan)
        if isinstance(cells.dtype, pd.StringDtype):
            text = cells.fillna("").str.strip()
            plain = text.str.fullmatch(r"-?[0-9]+(?:[.,][0-9]+)?(?:[eE][+-]?[0-9]{1,2})?")
            two_ways = text.str.fullmatch(_TWO_WAYS + r"(?:[eE].*)?")
            plain &= ~two_ways
            for mark in ".," if two_ways.any() else "":
                if self._decimal(str(cells.name), mark) == mark:
                    plain |= text.str.fullmatch(_TWO_WAYS) & text.str.contains(mark, regex=False)
            chosen = pa.array(text[plain].str.replace(",", ".", regex=False))
            values[plain.to_numpy(bool)] = chosen.cast(pa.float64()).to_numpy()
        return values

    def _decimal(self, column: str, written: str) -> str | None:
        """The decimal mark that a column's other cells show, or else the rest of the sheet.

        Habit can say that the `written` mark is a decimal one, but never that it groups thousands.
        """
        marks = self._marks_in(column)
        if not marks:
            others = (header for header in self.columns if header_key(header) not in _LABELS)
            marks = set().union(*map(self._marks_in, others))
            marks |= {written} if written == self.usual_decimal else set()
        return next(iter(marks)) if len(marks) == 1 else None

    def _marks_in(self, column: str) -> set[str]:
        if column not in self._marks:
            written = [cell for cell in self.cells[column].tolist() if isinstance(cell, str)]
            text = pd.Series([as_text(cell) for cell in set(written)], dtype="str")
            dot, comma = (text.str.fullmatch(cell_rules.NOTATIONS[mark]) for mark in ".,")
            shown = {".": (dot & ~comma).any(), ",": (comma & ~dot).any()}
            marks = {mark for mark, found in shown.items() if found}
            self._marks[column] = marks or _marks_by_grouping(text)
        return self._marks[column]


def _marks_by_grouping(text: pd.Series) -> set[str]:
    """Decimals are padded in every cell or in none, so many like 1,200 beside 512 are thousands."""
    two_ways = text[text.str.fullmatch(_TWO_WAYS)]
    if len(two_ways) < _MANY or not two_ways.str.endswith("0").any():
        return set()
    if not text.str.fullmatch("-?[1-9][0-9]{2}").any() or text.str.fullmatch("-?[0-9]{4,}").any():
        return set()
    return {"." if "," in cell else "," for cell in two_ways}


def find_header(rows: Sequence[Sequence[Any]], expected: Collection[str]) -> tuple[int, int]:
    """The position of the header among the first rows, and how many expected names it holds."""
    wanted = {header_key(name) for name in expected}
    filled = [[cell for cell in row if not is_blank(cell)] for row in rows[:HEADER_ROWS]]
    found = [len(wanted.intersection(map(header_key, row))) for row in filled]
    widest = max(map(len, filled), default=0)
    wide = [position for position, row in enumerate(filled) if 2 * len(row) > widest]
    if any(found):
        best = [position for position, count in enumerate(found) if count == max(found)]
        return next((position for position in best if position in wide), best[0]), max(found)
    # A title with a separator in it is narrower than the header, which has no numbers.
    worded = [
        each for each in wide if not any(looks_numeric(as_text(cell)) for cell in filled[each])
    ]
    above_data = [each for each, due in zip(worded, wide, strict=False) if each == due]
    if 0 < len(above_data) < len(wide):
        return max(above_data, key=lambda each: len(filled[each])), 0
    return (wide[0] if wide else 0), 0


def sheet_from_rows(
    rows: Sequence[Sequence[Any]], file: str, expected: Collection[str], decimal: str | None
) -> Sheet:
    """Finds the header, and drops the title above it and empty rows and columns."""
    numbered = [(n, row) for n, row in enumerate(rows, 1) if not all(map(is_blank, row))]
    if not numbered:
        return Sheet(file, pd.DataFrame())
    filled = [row for _, row in numbered]
    # Only series are indexed by step. Their publishers put much more than a title around them.
    found = find_body(filled) if "step" in expected else None
    position = found.header if found else find_header(filled[:HEADER_ROWS], expected)[0]
    span = found or Body(position, position + 1, len(filled))
    header_row, header = numbered[position]
    body = numbered[span.first : span.end]
    if found:
        body = [(number, row) for number, row in body if row != header]
        header = stacked_header(filled, position)
    width = max(len(header), max((len(row) for _, row in body), default=0))
    grid = np.full((len(body), width), "", dtype=object)
    for line, (_, row) in enumerate(body):
        grid[line, : len(row)] = row
    headers = [as_text(cell) for cell in header] + [""] * (width - len(header))
    _refuse_repeats([each for each in headers if each], file, header_row)
    columns, unnamed = {}, []
    for place, name in enumerate(headers):
        if not name and all(map(is_blank, grid[:, place])):
            continue
        if not name:
            unnamed.append(name := f"no. {place + 1}")
        columns[name] = grid[:, place]
    cells = pd.DataFrame(columns, index=[number for number, _ in body])
    around = (*filled[:position], *filled[position + 1 : span.first])
    preamble = tuple(tuple(map(as_text, row)) for row in around)
    skipped = _skipped([number for number, _ in numbered], span, file)
    return Sheet(file, cells, decimal, tuple(unnamed), skipped, preamble)


def _skipped(numbers: list[int], body: Body, file: str) -> tuple[Fault, ...]:
    remarks = (
        (body.header > 0, body.header, "What stands above this header was skipped as a title."),
        (body.first > body.header + 1, body.header + 1, "Words below the header were skipped."),
        (body.end < len(numbers), body.end, "From here on, the rows were skipped as a footer."),
    )
    return tuple(Fault(text, "", file, numbers[place]) for holds, place, text in remarks if holds)


def unnamed_faults(sheet: Sheet, known: Collection[str] = ()) -> list[Fault]:
    """Values under no header, but for the row numbers that pandas writes in a first column."""
    faults = []
    for column in (column for column in sheet.unnamed if column not in known):
        text = sheet.text(column)
        if not (column == sheet.columns[0] and text.str.fullmatch("[0-9]+").all()):
            remedy = "Give it a header or delete it. A decimal comma may have split a number."
            row = (text != "").idxmax()
            faults.append(sheet.fault("This value is under no header.", remedy, row, column))
    return faults


def _refuse_repeats(headers: Sequence[str], file: str, row: int) -> None:
    repeated = pd.Index(headers)[pd.Index(headers).duplicated()].unique()
    if len(repeated):
        raise InputError(
            Fault("This header appears twice.", "Rename or delete one.", file, row, header)
            for header in repeated
        )
