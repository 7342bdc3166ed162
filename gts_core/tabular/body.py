"""Finds the rows of a series between a publisher's preamble and footer."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from gts_core.tabular.cells import as_text, header_key, is_blank, looks_numeric
from gts_core.tabular.stamps import looks_like_stamp, month_number

SEARCHED_ROWS = 300
_SEARCHED_COLUMNS = 30
_LONGEST_FOOTER = 100
_INDEXES = {"step", "time", "month", "mo", "mes", "mês", "day", "hour", "year"}
_DATE_WORD = re.compile(r"time(?![ _]?zone)|date|datum|(?<![a-z])(data|fecha|mtu|utc|period)")
_TOTAL = re.compile(r"(?i)total|sum|soma|average|mean")

Row = Sequence[Any]


@dataclass(frozen=True)
class Body:
    """Places among the filled rows: the header, the data's first row and one past its last."""

    header: int
    first: int
    end: int


def names_time(header: Any) -> bool:
    key = header_key(header)
    return len(key) < 60 and (key in _INDEXES or bool(_DATE_WORD.search(key)))


def find_body(rows: Sequence[Row]) -> Body | None:
    """The data are the longest run of rows with stamps or numbers. None where there is none."""
    kinds = [_is_data(row) for row in rows[:SEARCHED_ROWS]]
    runs = [list(run) for data, run in groupby(range(len(kinds)), kinds.__getitem__) if data]
    if not runs:
        return None
    start = max(reversed(runs), key=len)[0]
    width = len(_filled(rows[start]))
    above = [place for place in range(start) if not kinds[place]]
    wide = [place for place in above if 2 * len(_filled(rows[place])) > width]
    named = [place for place in above if _heads(rows[place], rows[start])]
    exact = [place for place in named if _INDEXES.intersection(map(header_key, rows[place]))]
    named = [place for place in named if place in exact or place in wide] or named
    if not named and not wide:
        return None
    # A header may be repeated where files were pasted together.
    header = _first_like(rows, named[-1]) if named else _widest_of_last(rows, wide)
    first = kinds.index(True, header)
    return Body(header, first, _end(rows, first, rows[header]))


def stacked_header(rows: Sequence[Row], position: int) -> list[str]:
    """A header that names its stamps alone leaves the other names to the rows above it."""
    header = [as_text(cell) for cell in rows[position]]
    named = _filled(header)
    if not header[0] or header[: len(named)] != named or not all(map(_names_stamps, named[1:])):
        return header
    above = [row for row in rows[:position] if len(_filled(row)) > 1][:3]
    width = max(map(len, above), default=0)
    names = (
        " ".join(as_text(row[place]) for row in above if place < len(row)).strip()
        for place in range(len(named), width)
    )
    return [*named, *names]


def _names_stamps(header: str) -> bool:
    return "timestamp" in header_key(header)


def _filled(row: Row) -> list[Any]:
    return [cell for cell in row[:_SEARCHED_COLUMNS] if not is_blank(cell)]


def _is_value(cell: Any) -> bool:
    text = as_text(cell)
    return looks_numeric(text) or looks_like_stamp(cell) or bool(month_number(text))


def _is_data(row: Row) -> bool:
    cells = _filled(row)
    values = [_is_value(cell) for cell in cells]
    stamped = any(looks_like_stamp(cell) and not looks_numeric(as_text(cell)) for cell in cells)
    # A header may have numbers or months among its names.
    if not cells or (not stamped and any(map(names_time, cells[:2]))):
        return False
    return values[0] or 2 * sum(values) >= len(cells) or (stamped and len(cells) > 2)


def _heads(row: Row, data: Row) -> bool:
    """Whether a row has a word for time above a stamp or a number."""
    pairs = list(zip(row[:_SEARCHED_COLUMNS], data, strict=False))
    if 2 * len(row) <= len(_filled(data)):
        return False
    return any(names_time(cell) and _is_value(below) for cell, below in pairs)


def _first_like(rows: Sequence[Row], position: int) -> int:
    return next(place for place in range(position + 1) if rows[place] == rows[position])


def _widest_of_last(rows: Sequence[Row], wide: list[int]) -> int:
    """Of the last rows of words, the first of the widest: a row of units may follow it."""
    block = [place for back, place in enumerate(reversed(wide)) if place == wide[-1] - back][:2]
    upper = len(block) == 2 and len(_filled(rows[block[1]])) > len(_filled(rows[block[0]]))
    return block[upper]


def _end(rows: Sequence[Row], first: int, header: Row) -> int:
    """A footer's rows have words where the stamps stood. A mistyped stamp starts with a digit."""
    places = [place for place, cell in enumerate(rows[first]) if _is_value(cell)]
    named = [place for place in places if place < len(header) and names_time(header[place])]
    key = (named or places)[0]
    end = len(rows)
    while end - 1 > first and len(rows) - end < _LONGEST_FOOTER:
        row = rows[end - 1]
        cell = row[key] if key < len(row) else ""
        unlabelled = is_blank(cell) and _is_data(row) and not _TOTAL.match(as_text(row[0]))
        if _is_value(cell) or unlabelled or as_text(cell)[:1].isdigit():
            break
        end -= 1
    return end
