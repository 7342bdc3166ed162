"""A hash of everything in a case that affects results."""

import hashlib
import json
from collections.abc import Callable
from functools import cache

from gts_core.case.format.columns import LABELS
from gts_core.case.format.schema import SCHEMA, SETTINGS, columns_of
from gts_core.case.format.unchecked import Row, Unchecked
from gts_core.case.resolving.by_year import with_defaults
from gts_core.case.resolving.series import SeriesSet


def fingerprint(draft: Unchecked, series: SeriesSet) -> str:
    """Series count by their values, so generated ones cover statistics, seed and generator."""

    @cache
    def digest(cell: str) -> str:
        return series.digest(cell) if series.find(cell) else cell

    settings = with_defaults("case", draft.settings)
    tables = {name: sorted(_row(name, row, digest) for row in draft.rows(name)) for name in SCHEMA}
    content = {
        "case": [settings[key] for key in ("years", "voll", "carbon_price")],
        "time": [series.steps, series.step_hours, series.hours_per_year],
        "scenarios": sorted(series.scenarios.items()),
    }
    # What the first release did not know counts only where a case uses it.
    later = [column for column in SETTINGS.values() if column.later]
    content |= {c.name: [settings[c.name]] for c in later if not c.is_silent(settings.get(c.name))}
    if not tables["policies"]:
        del tables["policies"]
    return hashlib.sha256(json.dumps({**tables, **content}).encode()).hexdigest()


def _row(table: str, row: Row, digest: Callable[[str], str]) -> str:
    columns, given = SCHEMA[table].columns, with_defaults(table, row)
    cells = {key: cell for key, cell in given.items() if not columns[key].is_silent(cell)}
    for key, cell in cells.items():
        changes = table == "by_year" and key == "value"
        owner, column = (cells["table"], cells["column"]) if changes else (table, key)
        if isinstance(cell, str) and columns_of(owner)[column].kind == "profile":
            cells[key] = digest(cell)
    return json.dumps({key: cells[key] for key in sorted(cells) if key not in LABELS})
