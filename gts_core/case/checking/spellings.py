"""Warns of labels that are two to the model, and one to a reader."""

import re
import unicodedata
from collections.abc import Iterable, Iterator

from gts_core.case.format.schema import ASSET_TABLES
from gts_core.case.format.unchecked import Row, Unchecked
from gts_core.case.resolving.series import SeriesSet
from gts_core.errors import Fault
from gts_core.tabular.cells import quoted

_REMEDY = "If they are one, spell them alike."


def spellings(draft: Unchecked, series: SeriesSet) -> Iterator[Fault]:
    assets = [row for table in ASSET_TABLES for row in draft.rows(table)]
    yield from _in_column(assets, "technology", "technologies, each edited and reported alone")
    for table in ("zones", "limits"):
        yield from _in_column(draft.rows(table), "name", table)
    for first, other in _alike(series.scenarios):
        yield Fault(f"{quoted(first)} and {quoted(other)} are two scenarios.", _REMEDY, "series/")


def _in_column(rows: Iterable[Row], column: str, what: str) -> Iterator[Fault]:
    firsts: dict[str, Row] = {}
    for row in (row for row in rows if column in row.cells):
        firsts.setdefault(row.cells[column], row)
    for first, other in _alike(firsts):
        message = f"{quoted(first)} and {quoted(other)} are two {what}."
        yield firsts[other].fault(message, _REMEDY, column)


def _alike(labels: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Pairs that differ only in case, accents, spaces, hyphens or underscores."""
    seen: dict[str, str] = {}
    for label in labels:
        key = re.sub(r"[\s_\u0300-\u036f–-]", "", unicodedata.normalize("NFKD", label).casefold())
        if seen.setdefault(key, label) != label:
            yield seen[key], label
