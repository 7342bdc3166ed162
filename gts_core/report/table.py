"""A table that is ready to be shown or exported, in any format."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

NO_LIMIT = "no limit"


@dataclass(frozen=True)
class Column:
    """A column of numbers shown to `decimals` places, or of text where that is None."""

    name: str
    unit: str = ""
    decimals: int | None = None
    signed: bool = False
    scientific: bool = False

    @property
    def heading(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    @property
    def numeric(self) -> bool:
        return self.decimals is not None

    def places(self, cell: float) -> int:
        return cell.decimals if isinstance(cell, Rounded) else self.decimals or 0

    def show(self, cell: object) -> str:
        if not isinstance(cell, float):
            return "" if cell is None else str(cell)
        if self.scientific and math.isfinite(cell):
            return f"{cell:.{self.places(cell)}e}" if cell else "0"
        return show_number(cell, self.places(cell), self.signed)


class Rounded(float):
    """A number with decimals of its own, for a column whose rows differ in unit."""

    decimals: int

    def __new__(cls, value: float, decimals: int = 0) -> "Rounded":
        number = super().__new__(cls, value)
        number.decimals = decimals
        return number


@dataclass(frozen=True, init=False)
class Table:
    """Numbers are unrounded, in their column's unit. `source` says which detail they came from.

    In a `grouped` table, formats meant for reading show a repeated first cell only once. They show
    `printed` in its place, if it has one: the same figures in words that a program could not add.
    """

    key: str
    title: str
    columns: tuple[Column, ...]
    rows: tuple[tuple[Any, ...], ...]
    note: str
    source: str
    grouped: bool
    printed: "Table | None"

    def __init__(
        self,
        key: str,
        title: str,
        columns: Iterable[Column],
        rows: Iterable[Sequence[Any]],
        note: str = "",
        source: str = "",
        grouped: bool = False,
        printed: "Table | None" = None,
    ) -> None:
        columns = tuple(columns)
        cells = tuple(
            tuple(_plain(cell, column) for cell, column in zip(row, columns, strict=True))
            for row in rows
        )
        vars(self).update(
            key=key,
            title=title,
            columns=columns,
            rows=cells,
            note=note,
            source=source,
            grouped=grouped,
            printed=printed,
        )

    @property
    def readable(self) -> "Table":
        return self.printed or self

    @property
    def headings(self) -> list[str]:
        return [column.heading for column in self.columns]

    @property
    def footnote(self) -> str:
        source = self.source and self.source.rstrip(".") + "."
        return " ".join(part for part in (self.note, source) if part)

    @property
    def frame(self) -> pd.DataFrame:
        """The unrounded numbers."""
        return pd.DataFrame(list(self.rows), columns=self.headings).fillna(math.nan).infer_objects()

    @property
    def text(self) -> pd.DataFrame:
        """Every cell as a report would print it."""
        return pd.DataFrame(self.readable._shown(), columns=self.readable.headings, dtype=str)

    def of_year(self, year: int) -> "Table":
        """One year's rows, without the column Year."""
        at = [column.name for column in self.columns].index("Year")
        rows = [(*row[:at], *row[at + 1 :]) for row in self.rows if row[at] == year]
        key, title = f"{self.key}-{year}", f"{self.title}, {year}"
        columns = (*self.columns[:at], *self.columns[at + 1 :])
        return Table(key, title, columns, rows, self.note, self.source, self.grouped)

    def printed_rows(self) -> list[list[str]]:
        """`text`, with a grouped table's repeated first cells left blank."""
        rows = self._shown()
        if self.grouped:
            for index in range(len(rows) - 1, 0, -1):
                if rows[index][0] == rows[index - 1][0]:
                    rows[index][0] = ""
        return rows

    def _shown(self) -> list[list[str]]:
        return [list(map(Column.show, self.columns, row)) for row in self.rows]

    def __str__(self) -> str:
        body = self.text.to_string(index=False) if self.rows else "None."
        return "\n".join(part for part in (self.title, body, self.footnote) if part)


def show_number(value: float, decimals: int, signed: bool = False) -> str:
    if math.isnan(value):
        return ""
    if math.isinf(value):
        return NO_LIMIT
    sign = "+" if signed and round(value, decimals) else ""
    return f"{value:{sign}z,.{decimals}f}"


def _plain(cell: Any, column: Column) -> float | int | str | None:
    """None for a blank, a float for a number, and otherwise text, or an int such as a year."""
    if cell is None or pd.isna(cell):
        return None
    if isinstance(cell, str | Rounded):
        return cell
    if pd.api.types.is_bool(cell):
        return "yes" if cell else "no"
    if pd.api.types.is_number(cell):
        if column.numeric:
            return float(cell)
        return int(cell) if float(cell).is_integer() else f"{cell:g}"
    return str(cell)
