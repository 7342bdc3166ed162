"""A stored case with one user's unsaved edits."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from gts_core.case import SCHEMA, SETTINGS, Case, library
from gts_core.case.library import Entry
from gts_core.errors import Fault, InputError


@dataclass(frozen=True, eq=False)
class Draft:
    """Every edit gives a new draft, whose `previous` is the way back.

    Half-finished input is kept too: `case` is the last valid state, and `tables` and `settings`
    hold what has been typed since, until its `faults` are mended.
    """

    entry: Entry
    saved: Case
    case: Case
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    faults: tuple[Fault, ...] = ()
    previous: "Draft | None" = None

    @classmethod
    def open(cls, key: str) -> "Draft":
        case, entry = library.load(key)
        return cls(entry, case, case)

    def table(self, name: str) -> pd.DataFrame:
        return self.tables[name].copy() if name in self.tables else self.case.table(name)

    def setting(self, key: str) -> Any:
        return self.settings[key] if key in self.settings else self.case.setting(key)

    def typed(
        self,
        tables: Mapping[str, pd.DataFrame] | None = None,
        settings: Mapping[str, Any] | None = None,
    ) -> "Draft":
        """With these tables and settings, valid or not."""
        tables, settings = {**self.tables, **(tables or {})}, {**self.settings, **(settings or {})}
        try:
            case = self.case.replace(settings=settings, tables=tables)
        except InputError as error:
            return replace(
                self, tables=tables, settings=settings, faults=error.faults, previous=self
            )
        return Draft(self.entry, self.saved, case, previous=self)

    def valid_case(self) -> Case:
        if self.faults:
            raise InputError("The case has faults. Correct them in the editor, or undo them.")
        return self.case

    def with_case(self, case: Case) -> "Draft":
        """`case` must come from `valid_case`, so that nothing typed is dropped."""
        return Draft(self.entry, self.saved, case, previous=self)

    def discarded(self) -> "Draft":
        """The case as it is stored now. This too can be undone."""
        return replace(Draft.open(self.entry.key), previous=self)

    def history(self) -> Iterator[Case]:
        """The valid states that led here, newest first."""
        draft: Draft | None = self
        while draft:
            yield draft.case
            draft = draft.previous
        yield self.saved

    @cached_property
    def changed(self) -> bool:
        return bool(self.faults) or not _same(self.case, self.saved)

    def save(self) -> "Draft":
        """Raises `library.ConflictError` if someone else has saved since this draft was opened."""
        case = self.valid_case()
        return Draft(library.save(self.entry.key, case, self.entry.revision), case, case)

    def renamed(self, name: str) -> "Draft":
        """Stores the new name at once, and keeps the edits unsaved."""
        if not name.strip():
            raise InputError("Give the case a name.")
        saved = self.saved.with_settings(name=name)
        entry = library.save(self.entry.key, saved, self.entry.revision)
        case = self.case.with_settings(name=name)
        return replace(self, entry=entry, saved=saved, case=case, previous=None)

    def save_as(self, name: str) -> "Draft":
        """A clone that takes the edits, and leaves the original as it was stored."""
        clone = self.valid_case().with_settings(cloned_from=self.entry.key)
        return Draft.open(library.add(clone, name).key)


def _same(one: Case, other: Case) -> bool:
    """The fingerprint leaves out what the model does not read, such as notes."""
    return one is other or (
        one.fingerprint == other.fingerprint
        and all(one.setting(key) == other.setting(key) for key in (*SETTINGS, "generate"))
        and one.series.names == other.series.names
        and all(
            one.table(name, defaults=True).equals(other.table(name, defaults=True))
            for name in SCHEMA
        )
    )
