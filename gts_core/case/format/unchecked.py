"""A case as it was read: typed cells that know their place, not yet checked as a whole."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from gts_core.errors import Fault, InputError
from gts_core.tabular import SeriesTable

Result = TypeVar("Result")


@dataclass(frozen=True)
class Row:
    """`cells` holds the filled ones. `unread` names those whose fault is already reported."""

    cells: Mapping[str, Any]
    file: str
    number: int | None = None
    unread: frozenset[str] = frozenset()

    @property
    def name(self) -> str:
        return self.cells.get("name", "")

    def fault(self, message: str, remedy: str = "", column: str | None = None) -> Fault:
        return Fault(message, remedy, self.file, self.number, column)

    def changed(self, cells: Mapping[str, Any]) -> "Row":
        """With these cells, of which None blanks."""
        merged = {**self.cells, **cells}
        return replace(self, cells={key: cell for key, cell in merged.items() if cell is not None})


@dataclass(frozen=True, eq=False)
class Unchecked:
    """`unread` names the tables, and "series", that could not be read: others may refer to them."""

    settings: Row
    tables: Mapping[str, tuple[Row, ...]] = field(default_factory=dict)
    series: Mapping[str, SeriesTable] = field(default_factory=dict)
    statistics: str | None = None
    faults: tuple[Fault, ...] = ()
    notices: tuple[Fault, ...] = ()
    unread: frozenset[str] = frozenset()

    def rows(self, table: str) -> tuple[Row, ...]:
        return (self.settings,) if table == "case" else self.tables.get(table, ())

    def with_rows(self, table: str, rows: list[Row]) -> "Unchecked":
        if table == "case":
            return replace(self, settings=rows[0])
        return replace(self, tables={**self.tables, table: tuple(rows)})


@dataclass
class Findings:
    """Gathers what is wrong, so that all of it is reported at once."""

    faults: list[Fault] = field(default_factory=list)
    notices: list[Fault] = field(default_factory=list)
    unread: set[str] = field(default_factory=set)

    def attempt(self, part: str, read: Callable[..., Result], *arguments: Any) -> Result | None:
        try:
            return read(*arguments)
        except InputError as error:
            self.faults += error.faults
            self.unread.add(part)
            return None

    def added_to(self, draft: Unchecked) -> Unchecked:
        return replace(
            draft,
            faults=(*draft.faults, *self.faults),
            notices=(*draft.notices, *self.notices),
            unread=draft.unread | self.unread,
        )
