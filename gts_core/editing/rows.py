"""Several changes to one table and its entries by year, validated together."""

from collections.abc import Collection, Iterable, Mapping
from itertools import count
from typing import Any

from gts_core.case import SCHEMA, Case


class Rows:
    def __init__(self, case: Case, table: str) -> None:
        self._case, self._table = case, table
        self._rows = {row["name"]: row for row in case.table(table).to_dict("records")}
        self._by_year = case.table("by_year").to_dict("records")
        self._taken = {
            name.casefold()
            for other in SCHEMA
            if other != "by_year"
            for name in case.table(other)["name"]
        }

    def add(self, name: str, cells: Mapping[str, Any]) -> str:
        """Returns the new row's name, which is numbered if `name` is taken."""
        names = (name if number == 1 else f"{name} ({number})" for number in count(1))
        name = next(free for free in names if free.casefold() not in self._taken)
        self._taken.add(name.casefold())
        self._rows[name] = {**cells, "name": name}
        return name

    def copy(self, original: str, name: str, cells: Mapping[str, Any]) -> str:
        """As `add`, with all but `cells` taken from `original`, entries by year included."""
        name = self.add(name, self._rows[original])
        self._by_year += [
            entry | {"name": name} for entry in self._by_year if self._is_of(entry, original)
        ]
        self.set(name, cells)
        return name

    def set(self, name: str, cells: Mapping[str, Any]) -> None:
        """For all years."""
        self._rows[name] |= cells
        self._by_year = [entry for entry in self._by_year if not self._is_of(entry, name, cells)]

    def set_by_year(self, name: str, column: str, values: Mapping[int, float]) -> None:
        self.set(name, {column: values[min(values)]})
        if len(set(values.values())) > 1:
            cell = {"table": self._table, "name": name, "column": column}
            self._by_year += [cell | {"year": year, "value": values[year]} for year in values]

    def remove(self, name: str) -> None:
        del self._rows[name]
        self._by_year = [entry for entry in self._by_year if not self._is_of(entry, name)]

    def blank(self, name: str, columns: Iterable[str]) -> None:
        self.set(name, dict.fromkeys(columns))

    def case(self) -> Case:
        return self._case.replace(
            tables={self._table: list(self._rows.values()), "by_year": self._by_year}
        )

    def _is_of(
        self, entry: Mapping[str, Any], name: str, columns: Collection[str] | None = None
    ) -> bool:
        in_columns = columns is None or entry["column"] in columns
        return in_columns and (entry["table"], entry["name"]) == (self._table, name)
