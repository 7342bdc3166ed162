"""The inputs in which runs differ from the baseline, as the model read them."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from gts_core.case import SCHEMA, SETTINGS
from gts_core.report.comparison import Comparison
from gts_core.report.provenance import given_plan, year_words
from gts_core.report.table import NO_LIMIT, Column, Rounded, Table
from gts_core.report.units import power
from results_db import Run

# Each year's cells: (kind, name) -> field -> value.
Rows = Mapping[tuple[str, str], Mapping[str, str]]

_KINDS = {"case": "Settings", "scenarios": "Scenarios", "series": "Series"}
_FIELDS = {"steps": "Steps in a year", "probability": "Probability"}
_IN_MODEL = "In the model"
_VALUES = "Values"
# This many rows of one technology that change alike make one line.
_MANY = 4


class _Change(NamedTuple):
    kind: str
    technology: str
    name: str
    field: str
    before: str
    after: str


def inputs(comparison: Comparison) -> Table:
    """To read: rows that change alike make one line."""
    return _table(comparison, _lines)


def input_cells(comparison: Comparison) -> Table:
    """To calculate with: a line for each cell, and numbers as numbers."""
    return _table(comparison, _cells)


def _table(
    comparison: Comparison, lines: Callable[[Sequence[_Change], Rows], Iterator[tuple[Any, ...]]]
) -> Table:
    base = _read(comparison.baseline_run) if comparison.others else {}
    rows: list[tuple[Any, ...]] = []
    for label, run in comparison.others.items():
        own = _read(run)
        common = [year for year in own if year in base]
        years_of = defaultdict(list)
        for year in common:
            for line in lines(list(_changes(base[year], own[year])), own[year]):
                years_of[line].append(year)
        for (*what, before, after), years in years_of.items():
            when = "All" if years == common else year_words(years)
            rows.append((label, *what, when, before, after))
        rows += [(label, *line) for line in _given_plans(comparison.baseline_run, run)]
    decimals = 0 if lines is _cells else None
    columns = [*map(Column, ("Run", "Table", "Item", "Input", "Years"))]
    columns += [Column(name, decimals=decimals) for name in ("Baseline", "This run")]
    note = "In the years that both runs have."
    title = "Inputs that differ from the baseline"
    # One run's name would only repeat the heading of whatever shows the table.
    unnamed = Table("inputs", title, columns[1:], [row[1:] for row in rows], note)
    printed = unnamed if len(comparison.others) == 1 else None
    note = f"Against {comparison.baseline_label}, in the years that both runs have."
    return Table("inputs", "Inputs that differ", columns, rows, note, grouped=True, printed=printed)


def _read(run: Run) -> dict[int, Rows]:
    years: dict[int, dict] = {year: {} for year in run.years}
    frame = run.table("inputs")
    for year, kind, name, field, value in zip(*(frame[c].tolist() for c in frame), strict=True):
        years[year].setdefault((kind, name), {})[field] = value
    return dict(years)


def _changes(base: Rows, own: Rows) -> Iterator[_Change]:
    for kind, name in {**base, **own}:
        before, after = base.get((kind, name)), own.get((kind, name))
        if before == after:
            continue
        row = (kind, (after or before or {}).get("technology", ""), name)
        if before is None or after is None:
            # A series comes and goes with the cell or row that names it.
            if kind != "series":
                yield _Change(*row, _IN_MODEL, *(("yes", "no") if before else ("no", "yes")))
        elif kind == "series":
            if before["checksum"] != after["checksum"]:
                yield _Change(*row, _VALUES, before["mean"], after["mean"])
        else:
            for field in {**before, **after}:
                if before.get(field) != after.get(field):
                    yield _Change(*row, field, before.get(field, ""), after.get(field, ""))


def _lines(changes: Sequence[_Change], own: Rows) -> Iterator[tuple[str, ...]]:
    alike = defaultdict(list)
    for change in changes:
        if change.field == _VALUES:
            was, now = (f"mean {_shown(mean, 4)}" for mean in (change.before, change.after))
            change = change._replace(before=was, after=f"other values, {now}")
        how = _ratio(change) or (change.before, change.after)
        alike[change.kind, change.technology, change.field, how].append(change)
    for (kind, technology, field, how), group in alike.items():
        table, what = _table_name(kind), _heading(kind, field)
        if len(group) < _MANY:
            for change in group:
                yield table, change.name, what, *_pair(change.before, change.after)
            continue
        rest = {
            name
            for (other, name), row in own.items()
            if other == kind and row.get("technology", "") == technology
        }.difference(change.name for change in group)
        names = ", ".join(change.name for change in group)
        item = names if rest else f"All {len(group)} {technology or 'rows'}"
        if len({change.before for change in group}) == 1:
            yield table, item, what, *_pair(group[0].before, group[0].after)
        else:
            least, *_, most = sorted((change.before for change in group), key=float)
            yield table, item, what, f"{_shown(least)} to {_shown(most)}", f"× {how}"


def _cells(changes: Sequence[_Change], own: Rows) -> Iterator[tuple[Any, ...]]:
    for kind, _, name, field, *values in changes:
        columns = SCHEMA[kind].columns if kind in SCHEMA else SETTINGS
        is_text = field in columns and columns[field].kind == "text"
        what = "Mean of the values" if field == _VALUES else _heading(kind, field)
        yield _table_name(kind), name, what, *(v if is_text else _number(v) for v in values)


def _number(value: str) -> float | str | None:
    """The name of a series stays text."""
    try:
        number = float(value)
    except ValueError:
        return value or None
    return Rounded(number, len(f"{number:.6f}".rstrip("0").partition(".")[2]))


def _table_name(kind: str) -> str:
    return _KINDS.get(kind) or SCHEMA[kind].label


def _ratio(change: _Change) -> str | None:
    try:
        ratio = float(change.after) / float(change.before)
    except (ValueError, ZeroDivisionError):
        return None
    return f"{ratio:.9g}" if 0 < abs(ratio) < float("inf") else None


def _heading(kind: str, field: str) -> str:
    columns = SCHEMA[kind].columns if kind in SCHEMA else SETTINGS
    return columns[field].heading if field in columns else _FIELDS.get(field, field)


def _pair(before: str, after: str) -> tuple[str, str]:
    """Both values, with as many digits as it takes to tell them apart."""
    digits = 6 if _shown(before) != _shown(after) else 12
    return _shown(before, digits), _shown(after, digits)


def _shown(value: str, digits: int = 6) -> str:
    if value == "inf":
        return NO_LIMIT
    try:
        number = float(value)
    except ValueError:
        return value or "blank"
    # Text that merely looks like a number, such as a zone named 007, stays as it is.
    if value != f"{number:.12g}":
        return value
    return f"{number:,.0f}" if abs(number) >= 10**digits else f"{number:,.{digits}g}"


def _given_plans(baseline: Run, run: Run) -> Iterator[tuple[str, ...]]:
    def words(vintages: list[dict] | None) -> str:
        mw = sum(vintage["mw"] for vintage in vintages or ())
        return "none" if vintages is None else f"{power(mw).text(mw)} in all"

    plans = {
        "Built before the run": [each.request.get("start_fleet") for each in (baseline, run)],
        "Plan held fixed": [given_plan(each) for each in (baseline, run)],
    }
    for what, (before, after) in plans.items():
        if before != after:
            yield "Request", "", what, "All", words(before), words(after)
