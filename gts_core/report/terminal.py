"""Tables for a terminal."""

import re
import sys
from collections.abc import Iterable

from rich import box
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from gts_core.report.table import Table

_PIPED_WIDTH = 240
_LONGEST_TEXT = 50


def print_tables(tables: Iterable[Table], paragraphs: Iterable[str] = ()) -> None:
    """Prints on standard output. No cell is cut short, however narrow the terminal."""
    console = Console(width=None if sys.stdout.isatty() else _PIPED_WIDTH, highlight=False)
    for paragraph in paragraphs:
        console.print(_text(paragraph), soft_wrap=True)
    for table in (each.readable for each in tables):
        console.print()
        console.print(_text(table.title), style="bold", soft_wrap=True)
        console.print(_grid(table) if table.rows else "None.", crop=False)
        if table.footnote:
            console.print(_text(table.footnote), style="dim", soft_wrap=True)


def _grid(table: Table) -> Grid:
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    rows = table.printed_rows()
    for place, column in enumerate(table.columns):
        words = [
            word for text in (column.heading, *(r[place] for r in rows)) for word in text.split()
        ]
        heading = column.heading
        if column.numeric and column.unit:
            heading = f"{column.name}\n({column.unit})"
        grid.add_column(
            _text(heading),
            justify="right" if column.numeric else "left",
            overflow="fold",
            min_width=min(max(map(len, words), default=0), _LONGEST_TEXT),
            max_width=_LONGEST_TEXT,
        )
    for row in rows:
        grid.add_row(*map(_text, row))
    return grid


def _text(text: str) -> Text:
    """Neither markup nor control codes."""
    return Text(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text))
