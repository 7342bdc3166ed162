"""A hash of everything in a case that affects results."""

import hashlib
import json
from collections.abc import Callable
from functools import cache

from gts_core.case.format.columns import LABELS
from gts_core.case.format.schema import SCHEMA, columns_of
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
    return hashlib.sha256(json.dumps({**tables, **content}).encode()).hexdigest()


def _row(table: str, row: Row, digest: Callable[[str], str]) -> str:
    cells = with_defaults(table, row)
    for key, cell in cells.items():
        owner, column = (cells["table"], cells["column"]) if key == "value" else (table, key)
        if isinstance(cell, str) and columns_of(owner)[column].kind == "profile":
            cells[key] = digest(cell)
    return json.dumps({key: cells[key] for key in sorted(cells) if key not in LABELS})
