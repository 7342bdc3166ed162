"""A valid case, as an immutable value."""

import copy
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from gts_core.case.checking.validation import validate
from gts_core.case.edits import apply_edit
from gts_core.case.fingerprint import fingerprint
from gts_core.case.format.schema import FORMAT, SCHEMA, SETTINGS
from gts_core.case.format.unchecked import Findings, Row, Unchecked
from gts_core.case.reading.aligning import aligned
from gts_core.case.reading.assembly import overlaid
from gts_core.case.reading.rows import TableLike, refuse_unknown_table, rows_from_memory
from gts_core.case.reading.settings import SETTINGS_FILE, read_settings
from gts_core.case.resolving import weather
from gts_core.case.resolving.by_year import Horizon, as_frame, with_defaults, worked_out
from gts_core.case.resolving.series import SeriesSet
from gts_core.case.resolving.year import study_settings, year_inputs
from gts_core.errors import Fault, InputError
from gts_core.inputs import YearInputs
from gts_core.tabular import SeriesTable, Sheet, read_series

SeriesLike = Iterable[pd.DataFrame] | Mapping[str, pd.DataFrame]


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """A study's inputs. Every method that changes something returns a new, valid case."""

    _draft: Unchecked
    series: SeriesSet = field(init=False)
    warnings: tuple[Fault, ...] = field(init=False)

    def __post_init__(self) -> None:
        series, warnings = validate(self._draft)
        object.__setattr__(self, "series", series)
        object.__setattr__(self, "warnings", warnings)

    def __repr__(self) -> str:
        size = f"{self.steps} steps, {len(self.scenarios)} scenarios"
        return f"<Case {self.name!r}: years {list(self.years)}, {size}>"

    @property
    def name(self) -> str:
        return self.setting("name") or "Untitled"

    @property
    def description(self) -> str:
        return self.setting("description") or ""

    @property
    def base(self) -> str | None:
        """The key of the bundled or saved case that this one was made from."""
        return self.setting("cloned_from")

    @property
    def years(self) -> tuple[int, ...]:
        return self.setting("years")

    @property
    def scenarios(self) -> dict[str, float]:
        """The probability of each scenario that is solved."""
        return dict(self.series.scenarios)

    @property
    def steps(self) -> int:
        return self.series.steps

    @property
    def step_hours(self) -> float:
        return self.series.step_hours

    @property
    def notices(self) -> tuple[Fault, ...]:
        """What the reader mended or skipped."""
        mended = (notice for table in self.series.tables.values() for notice in table.notices)
        return (*self._draft.notices, *mended)

    @property
    def settings(self) -> dict[str, Any]:
        """The settings that were given, as case.toml has them."""
        given = copy.deepcopy(dict(self._draft.settings.cells))
        return {"format": FORMAT} | given | {"years": list(self.years)}

    def setting(self, key: str) -> Any:
        """A setting, or its default."""
        if key in ("step_hours", "hours_per_year"):
            return getattr(self.series, key)
        default = SETTINGS[key].default if key in SETTINGS else None
        return copy.deepcopy(self._draft.settings.cells.get(key, default))

    @property
    def study(self) -> dict[str, Any]:
        """The settings of the horizon as a whole that are not at their defaults."""
        return study_settings(self._draft)

    @property
    def currency(self) -> str:
        return self.setting("currency")

    @property
    def statistics(self) -> str | None:
        """The text of the statistics file that new years are drawn from, if there is one."""
        return self._draft.statistics

    @property
    def own_series(self) -> dict[str, SeriesTable]:
        """The files of series that are not generated."""
        return dict(self._draft.series)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {name: self.table(name) for name in SCHEMA}

    def table(self, name: str, defaults: bool = False) -> pd.DataFrame:
        """A copy of a table, with every column and every row."""
        refuse_unknown_table(name)
        rows = self._draft.rows(name)
        cells = [with_defaults(name, row) if defaults else dict(row.cells) for row in rows]
        return as_frame(SCHEMA[name].columns.values(), cells)

    def table_in(self, name: str, year: int) -> pd.DataFrame:
        """A table as it stands in a year, with annual costs and efficiencies worked out."""
        refuse_unknown_table(name)
        return as_frame(SCHEMA[name].columns.values(), self.rows_in(name, year))

    def rows_in(self, name: str, year: int) -> list[dict[str, Any]]:
        """The filled cells of `table_in`. The table `case` has one row: the settings."""
        horizon = Horizon(self._draft)
        return [worked_out(horizon.cells(name, row, year)) for row in self._draft.rows(name)]

    def year(self, year: int) -> YearInputs:
        """What the model reads for one year."""
        if year not in self.years:
            return self.with_settings(years=[year]).year(int(year))
        return year_inputs(self._draft, self.series, int(year))

    @cached_property
    def fingerprint(self) -> str:
        """A hash of all that affects results: not the case's name, notes, layout or row order."""
        return fingerprint(self._draft, self.series)

    def edit(
        self,
        table: str,
        where: Mapping[str, Any] | None = None,
        set: Mapping[str, Any] | None = None,
        scale: Mapping[str, float] | None = None,
    ) -> "Case":
        """One edit, as a variant's `[[edit]]` makes it. The table `case` holds the settings."""
        edit = {"table": table, "where": where, "set": set, "scale": scale}
        return Case(apply_edit(self._draft, edit, "edit"))

    def with_table(self, name: str, rows: TableLike) -> "Case":
        return self.replace(tables={name: rows})

    def with_settings(self, **settings: Any) -> "Case":
        """With these settings, of which None restores the default."""
        return self.replace(settings)

    def replace(
        self,
        settings: Mapping[str, Any] | None = None,
        tables: Mapping[str, TableLike] | None = None,
        series: SeriesLike | None = None,
    ) -> "Case":
        """Several changes, checked together. A series replaces the one of its name."""
        return Case(_changed(self._draft, settings or {}, tables or {}, series or ()))

    def with_scenarios_of(self, other: "Case") -> "Case":
        """This system under another case's weather: its series, steps and probabilities."""
        draft = replace(self._draft, statistics=other.statistics)
        return Case(weather.borrowed(draft, self.series, other.series))

    @property
    def can_redraw(self) -> bool:
        return self.statistics is not None

    def redrawn(self, count: int, seed: int) -> "Case":
        """With `count` fresh, equally likely years from the statistics, of the same length."""
        if not self.can_redraw:
            message = f"{self.name} has no statistics to draw new years from."
            remedy = "Fit some with `gts scenarios fit`, or use another case's scenarios."
            raise InputError(Fault(message, remedy))
        return Case(weather.redrawn(self._draft, self.series, count, seed))

    def materialized(self) -> "Case":
        """With generated series as plain ones, which no later generator can change."""
        if "generate" not in self._draft.settings.cells:
            return self
        return Case(weather.materialized(self._draft, self.series))


def build_case(
    settings: Mapping[str, Any],
    tables: Mapping[str, TableLike],
    series: SeriesLike = (),
    statistics: str | None = None,
) -> Case:
    """A case from memory. Settings are as in case.toml, and series as the files of series/."""
    empty = Unchecked(Row({}, SETTINGS_FILE), statistics=statistics)
    return Case(_changed(empty, settings, tables, series))


def _changed(
    draft: Unchecked,
    settings: Mapping[str, Any],
    tables: Mapping[str, TableLike],
    series: SeriesLike,
) -> Unchecked:
    findings = Findings()
    read = read_settings(settings, SETTINGS_FILE, findings)
    merged = draft.settings.changed(dict.fromkeys(settings) | dict(read.cells))
    draft = replace(draft, settings=replace(merged, file=SETTINGS_FILE, unread=read.unread))
    for name, given in tables.items():
        rows = findings.attempt(name, rows_from_memory, name, given, findings)
        draft = draft.with_rows(name, list(rows or ())) if name in SCHEMA else draft
    if isinstance(series, pd.DataFrame):
        series = [series]
    if not isinstance(series, Mapping):
        series = {f"series_{number}": frame for number, frame in enumerate(series, 1)}
    files = {}
    for stem, frame in series.items():
        if table := findings.attempt("series", _series_from_memory, stem, frame):
            files[stem] = table
    return findings.added_to(aligned(replace(draft, series=overlaid(draft.series, files))))


def _series_from_memory(stem: str, frame: pd.DataFrame) -> SeriesTable:
    frame = frame.reset_index() if any(frame.index.names) else frame
    return read_series(Sheet.of(frame, f"series/{stem}"))
