"""Tables as CSV and as Markdown."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from gts_core.report.export.files import distinct_names, safe_file_name, zipped
from gts_core.report.table import Table

_FORMULA = re.compile(r"(?![-+]?[\d.,]+%?$)(\s*[-+=@]|[\t\r])")


def to_csv(table: Table) -> str:
    """Unrounded numbers. The last column says which detail they came from."""
    source = [table.source] if table.source else []
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(map(_inert, [*table.headings, *(["Source"] if source else [])]))
    writer.writerows(map(_inert, [*row, *source]) for row in table.rows)
    return buffer.getvalue()


def csv_files(tables: Sequence[Table]) -> dict[str, bytes]:
    """Excel reads a CSV file as UTF-8 only if it starts with a byte-order mark."""
    names = distinct_names(safe_file_name(table.key) for table in tables)
    return {
        f"{name}.csv": to_csv(table).encode("utf-8-sig")
        for name, table in zip(names, tables, strict=True)
    }


def csv_zip(tables: Sequence[Table]) -> bytes:
    return zipped(csv_files(tables))


def _inert(cell: object) -> object:
    """CSV cannot mark a cell as text, so one that a spreadsheet would run gets an apostrophe."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def to_markdown(tables: Sequence[Table], paragraphs: Iterable[str] = ()) -> str:
    blocks = [*map(_paragraph, paragraphs)]
    for table in (each.readable for each in tables):
        rule = ["---:" if column.numeric else ":---" for column in table.columns]
        lines = [_line(table.headings), f"|{'|'.join(rule)}|", *map(_line, table.printed_rows())]
        blocks += [f"## {_escaped(table.title)}", "\n".join(lines), _paragraph(table.footnote)]
    return "\n\n".join(filter(None, blocks)) + "\n"


def _line(cells: Iterable[str]) -> str:
    return f"| {' | '.join(map(_escaped, cells))} |"


def _paragraph(text: str) -> str:
    """Escaped, and kept from starting a list or underlining a heading."""
    return re.sub(r"^(\d+(?=[.)] )|(?=[-+=]))", r"\1\\", _escaped(text))


def _escaped(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&~$#]", r"\\\g<0>", " ".join(text.split()))
