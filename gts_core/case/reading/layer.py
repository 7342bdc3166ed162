"""One case's own files, and how they are laid over its base."""

from dataclasses import dataclass, field, replace
from typing import Any

from gts_core.case.edits import apply_edit
from gts_core.case.format.unchecked import Findings, Row, Unchecked
from gts_core.case.reading.assembly import overlaid
from gts_core.case.reading.settings import read_settings
from gts_core.case.resolving.by_year import Horizon, row_key, target_of
from gts_core.errors import Fault
from gts_core.tabular import LIMITS, SeriesTable
from gts_core.tabular.cells import quoted
from gts_core.tabular.limits import refuse_beyond


@dataclass
class Layer:
    """`document` is case.toml, which `file` names. `title` is the name where it gives none."""

    document: dict[str, Any]
    file: str
    title: str
    tables: dict[str, tuple[Row, ...]] = field(default_factory=dict)
    series: dict[str, SeriesTable] = field(default_factory=dict)
    statistics: str | None = None
    findings: Findings = field(default_factory=Findings)

    def over(self, base: Unchecked | None, base_key: str | None = None) -> Unchecked:
        """`base_key` is the base's key, where it is a bundled or a saved case."""
        base = base or Unchecked(Row({}, self.file))
        other_files = {stem: each for stem, each in base.series.items() if stem not in self.series}
        generate = self.document.get("generate")
        named = isinstance(generate, dict) and "statistics" in generate
        draft = replace(
            base,
            settings=self._settings(base, base_key),
            tables={**base.tables, **self.tables},
            series=overlaid(other_files, self.series),
            statistics=self.statistics or (None if named else base.statistics),
            unread=base.unread | self.findings.unread,
        )
        if "by_year" not in self.tables:
            draft = self._without_stale_entries(draft, base)
        edits = self.document.get("edit", [])
        edits = edits if isinstance(edits, list) else [edits]
        refuse_beyond(LIMITS.edits, len(edits), "edits", "Merge some.", self.file)
        for number, edit in enumerate(edits, 1):
            place = f"{self.file}, edit {number}"
            draft = self.findings.attempt("edit", apply_edit, draft, edit, place) or draft
        if "by_year" not in self.tables:
            self.findings.notices += self._overruled_settings(draft)
        return self.findings.added_to(draft)

    def _settings(self, base: Unchecked, base_key: str | None) -> Row:
        given = {key: value for key, value in self.document.items() if key not in ("base", "edit")}
        own = read_settings(given, self.file, self.findings)
        cells: dict[str, Any] = {"name": self.title, "description": None, "cloned_from": base_key}
        if "generate" in own.cells:
            cells["scenarios"] = None
        cells |= own.cells
        if "generate" in own.cells:
            cells["generate"] = base.settings.cells.get("generate", {}) | own.cells["generate"]
        merged = base.settings.changed(cells)
        return replace(merged, file=self.file, unread=merged.unread | own.unread)

    def _without_stale_entries(self, draft: Unchecked, base: Unchecked) -> Unchecked:
        """The base's `by_year` may change rows that a table of the variant's own leaves out."""
        gone = {row_key(table, row) for table in self.tables for row in base.rows(table)} - {
            row_key(table, row) for table, rows in self.tables.items() for row in rows
        }
        entries = draft.rows("by_year")
        stale = {target_of(entry): entry for entry in entries if target_of(entry) in gone}
        for (table, name), entry in stale.items():
            message = f"The variant's {table} has no {quoted(name)}, so its entries are dropped."
            self.findings.notices.append(entry.fault(message))
        return draft.with_rows("by_year", [each for each in entries if target_of(each) not in gone])

    def _overruled_settings(self, draft: Unchecked) -> list[Fault]:
        return [
            draft.settings.fault(
                f"The base's by_year overrules this setting from {entries[0].cells['year']:.0f}.",
                'For one value in every year, use an edit with table = "case" and set.',
                key,
            )
            for key, entries in Horizon(draft).changes("case", draft.settings).items()
            if key in self.document
        ]
