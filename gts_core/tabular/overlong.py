"""Refuses a table of far too many rows from its bytes, before any cell is built."""

import re
from collections.abc import Collection
from contextlib import suppress
from itertools import islice
from xml.etree import ElementTree

import pyarrow as pa
import pyarrow.parquet as pq

from gts_core.tabular.archive import open_zip
from gts_core.tabular.cells import header_key
from gts_core.tabular.limits import refuse_beyond
from gts_core.tabular.workbook import sheet_parts

# Lines only estimate rows. Up to this many times the limit, an exact count is cheap.
_MARGIN = 4
_HEAD = 200_000
_FILLED_LINE = re.compile(rb'[^\s,;|"\0][^\r\n]*')
_FILLED_ROW = re.compile(rb"</(?:v|is)></c>(?:<c [^>]*/>)*</row>")


def refuse_overlong(data: bytes, file: str, most: int, remedy: str, unless: str = "") -> None:
    """Text or Parquet. A file that may have the header `unless` is let through."""
    rows = 0
    if data.startswith(b"PAR1"):
        with suppress(pa.ArrowException, OSError):
            table = pq.ParquetFile(pa.BufferReader(data))
            exempt = unless and unless in map(header_key, table.schema.names)
            rows = 0 if exempt else table.metadata.num_rows
    elif not data.startswith(b"PK\x03\x04"):
        exempt = unless and unless.encode() in data[:_HEAD].replace(b"\0", b"").lower()
        lines = max(data.count(b"\n"), data.count(b"\r"))
        if not exempt and lines > _MARGIN * most and _has(_FILLED_LINE, data, _MARGIN * most):
            rows = lines - 1
    if rows > _MARGIN * most:
        refuse_beyond(most, rows, "rows", remedy, file)


def refuse_overlong_sheets(
    data: bytes, file: str, most: int, remedy: str, titles: Collection[str]
) -> None:
    """A workbook's sheets of these titles, or its only one."""
    if not data.startswith(b"PK\x03\x04") or len(data) < most:
        return
    with suppress(ElementTree.ParseError, LookupError), open_zip(data, file) as opened:
        parts = sheet_parts(opened)
        for title in (each for each in parts if header_key(each) in titles or len(parts) == 1):
            xml = opened.read(parts[title])
            if _has(_FILLED_ROW, xml, _MARGIN * most):
                refuse_beyond(
                    most, xml.count(b"</row>") - 1, "rows", remedy, f"{file}, sheet {title}"
                )


def _has(pattern: re.Pattern[bytes], data: bytes, count: int) -> bool:
    return next(islice(pattern.finditer(data), count, None), None) is not None
