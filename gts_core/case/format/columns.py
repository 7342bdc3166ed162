"""What the schema says of one column, and how a cell is read under it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from gts_core.tabular.cells import (
    CellError,
    as_boolean,
    as_number,
    as_text,
    header_key,
    looks_numeric,
    quoted,
)
from gts_core.tabular.limits import LIMITS
from gts_core.tabular.suggestions import suggest

Kind = Literal["text", "number", "integer", "boolean", "profile", "any"]
Cell = float | str | bool

LARGEST = 1e15
SHARE = "share"
FREE_TEXT = ("note", "source", "description")
# The model never reads these, so they change no fingerprint and no key of a stored result.
LABELS = (*FREE_TEXT, "latitude", "longitude")
_LONGEST_FREE_TEXT = 10_000


@dataclass(frozen=True)
class Column:
    """A `profile` takes a number or the name of a series. `open_*` bounds are not allowed.

    A `listing` takes several names, joined by `|`. A `later` column came after the first release:
    at its default it is left out of fingerprints, so that stored runs still match their cases.
    """

    name: str
    kind: Kind
    label: str
    unit: str = ""
    help: str = ""
    default: Cell | None = None
    required: bool = False
    minimum: float | None = None
    maximum: float | None = None
    open_minimum: bool = False
    open_maximum: bool = False
    infinite: bool = False
    refers_to: str | None = None
    by_year: bool = True
    choices: tuple[str, ...] = ()
    listing: bool = False
    later: bool = False

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def range(self) -> str:
        """The bounds in words."""
        low = "above" if self.open_minimum else "at least"
        high = "below" if self.open_maximum else "at most"
        bounds = ((low, self.minimum), (high, self.maximum))
        return " and ".join(f"{words} {bound:g}" for words, bound in bounds if bound is not None)

    def read(self, cell: Any, number: Callable[[Any], float] = as_number) -> Cell:
        """A filled cell as its value. Raises `CellError`."""
        if isinstance(cell, list | tuple | set | Mapping):
            raise CellError("One value is needed here.", "Remove the brackets.")
        if self.kind == "boolean":
            return as_boolean(cell)
        text = as_text(cell) if self.kind == "text" or isinstance(cell, str) else ""
        if self.kind == "text" or (self.kind == "profile" and text and not looks_numeric(text)):
            return self._text(text)
        if text.endswith("%") and looks_numeric(text) and self.unit != SHARE:
            raise CellError(f"{quoted(text)} is a percentage.", f"Give {self.unit or 'a number'}.")
        value = number(cell) + 0.0
        self.check(value)
        return value

    def check(self, value: float, subject: str | None = None) -> None:
        """Refuses a number out of bounds."""
        subject = subject or f"{value:.10g}"
        low = -math.inf if self.minimum is None else self.minimum
        high = math.inf if self.maximum is None else self.maximum
        if not low <= value <= high or value in (
            low if self.open_minimum else None,
            high if self.open_maximum else None,
        ):
            remedy = f"It must be {self.range or 'a number'}."
            if self.unit == SHARE and 1 <= value <= 100 and value / 100 <= high:
                remedy += f" For {value:g} percent, write {value / 100:g} or {value:g}%."
            raise CellError(f"{subject} is out of range.", remedy)
        if abs(value) > LARGEST and not (self.infinite and value == math.inf):
            remedy = "Write inf for no limit." if self.infinite else "Give a finite, real figure."
            raise CellError(f"{subject} is too large.", remedy)
        if self.kind == "integer" and not value.is_integer():
            raise CellError(f"{subject} is not a whole number.", "Leave out the decimals.")

    def is_silent(self, cell: object) -> bool:
        return self.later and cell == self.default

    def _text(self, text: str) -> str:
        if self.choices and text.strip():
            if (choice := header_key(text)) not in self.choices:
                raise CellError(f"{quoted(text)} is not known.", suggest(choice, self.choices))
            return choice
        free = self.name in FREE_TEXT
        longest = _LONGEST_FREE_TEXT if free or self.listing else LIMITS.name_length
        if len(text) > longest:
            raise CellError(f"The text is over {longest:,} characters long.", "Shorten it.")
        if text.startswith(("#ERROR!", "#FORMULA WITHOUT")) and not free:
            raise CellError("The cell's formula gives no value.", "Mend it in the spreadsheet.")
        return text if free else " ".join(text.split())


@dataclass(frozen=True)
class Table:
    name: str
    label: str
    help: str
    columns: Mapping[str, Column]

    @property
    def defaults(self) -> dict[str, Cell]:
        columns = self.columns.items()
        return {name: column.default for name, column in columns if column.default is not None}
