"""Which candidates may be built. Switching one off never removes a plant that already exists."""

import re
from collections.abc import Collection, Iterable
from functools import lru_cache

import pandas as pd

from gts_core.case import Case, library
from gts_core.case.format.schema import CANDIDATE_COLUMNS
from gts_core.editing.draft import Draft
from gts_core.editing.rows import Rows

_TABLES = ("storage", "renewables", "thermal")


@lru_cache(maxsize=12)
def yearly(case: Case, table: str) -> pd.DataFrame:
    """The table in every planning year, by (year, name). It is shared: do not change it."""
    years = {year: case.table_in(table, year).set_index("name") for year in case.years}
    return pd.concat(years, names=["year"])


@lru_cache(maxsize=12)
def candidates(case: Case, table: str) -> pd.DataFrame:
    """The table's candidates as in the last year, `enabled` where they are in any year. Shared."""
    rows = yearly(case, table)
    names = rows.index.get_level_values("name")
    last = rows[~names.duplicated(keep="last")].droplevel("year")
    last["enabled"] = last.index.isin(names[rows["enabled"]])
    return last[last.index.isin(names[rows["max_new_mw"].notna()])]


def technologies(case: Case) -> list[str]:
    """Those that have candidates, storage first."""
    names = (name for table in _TABLES for name in candidates(case, table)["technology"])
    return list(dict.fromkeys(names))


def allow(case: Case, table: str, names: Collection[str], allowed: bool) -> Case:
    current = candidates(case, table)
    flipped = [name for name in names if current.at[name, "enabled"] != allowed]
    if not flipped:
        return case
    standing = yearly(case, table)["capacity_mw"] > 0
    existing = set(standing.index[standing].get_level_values("name"))
    rows = Rows(case, table)
    for name in flipped:
        if name in existing:
            rows.copy(name, f"{name} (existing)", {each.name: None for each in CANDIDATE_COLUMNS})
            rows.blank(name, ["capacity_mw"])
        rows.set(name, {"enabled": allowed})
    return rows.case()


def switch(case: Case, technology: str, on: bool, history: Iterable[Case] = ()) -> Case:
    """Switching on restores the latest choice of candidates in `history`, or else takes all."""
    if on and _allowed(case, technology):
        return case
    earlier = (_allowed(state, technology) for state in (history if on else ()))
    names = _candidates_of(case, technology)
    everything = {name for listed in names.values() for name in listed.index}
    chosen = next(filter(None, earlier), everything) & everything or everything
    for table, listed in names.items():
        case = allow(case, table, [name for name in listed.index if name in chosen], on)
    return case


def without_and_with(draft: Draft, technology: str) -> tuple[Case, Case]:
    """The draft's case with none of the technology's candidates, and with them."""
    case = named_case(draft)
    without, with_it = (switch(case, technology, on, draft.history()) for on in (False, True))
    if without is not case:
        without = _named(draft, without, _suffixed(case.name, technology, "without"))
    if with_it is not case:
        with_it = _named(draft, with_it, _suffixed(case.name, technology, "with"))
    return without, with_it


def named_case(draft: Draft) -> Case:
    """The draft's case, named so that its run cannot be taken for one of the stored case."""
    case, saved = draft.valid_case(), draft.saved
    if case.fingerprint == saved.fingerprint:
        return case
    name, switched = saved.name, saved
    for technology in technologies(saved):
        on = bool(_allowed(case, technology))
        if on != bool(_allowed(saved, technology)):
            name = _suffixed(name, technology, "with" if on else "without")
            switched = switch(switched, technology, on)
    only_switched = switched.fingerprint == case.fingerprint
    return _named(draft, case, name if only_switched else f"{name} (edited)")


def _candidates_of(case: Case, technology: str) -> dict[str, pd.Series]:
    """For each table, whether each of the technology's candidates is switched on."""
    tables = {table: candidates(case, table) for table in _TABLES}
    return {
        table: rows["enabled"][rows["technology"] == technology] for table, rows in tables.items()
    }


def _allowed(case: Case, technology: str) -> set[str]:
    return {name for on in _candidates_of(case, technology).values() for name in on.index[on]}


def _suffixed(name: str, technology: str, word: str) -> str:
    stem = re.sub(rf",? (with|without|no) {re.escape(technology)}\b", "", name)
    return f"{stem}, {word} {technology}"


def _named(draft: Draft, case: Case, name: str) -> Case:
    """A bundled variant with the same inputs takes the case's place: its runs may exist already."""
    own = draft.entry
    for entry in library.entries() if own.bundled else ():
        if entry.bundled and (entry.base == own.key or entry.key == own.base):
            relative = library.load(entry.key)[0]
            if relative.fingerprint == case.fingerprint:
                return relative
    return case.with_settings(name=name)
