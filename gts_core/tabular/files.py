"""Opens a table in whichever kind of file it comes."""

import gzip
import io
import zlib
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from gts_core.errors import Fault, InputError
from gts_core.tabular.delimited import read_delimited
from gts_core.tabular.limits import LIMITS, refuse_beyond, refuse_large_grid
from gts_core.tabular.sheet import Sheet, find_header, sheet_from_rows
from gts_core.tabular.workbook import hidden_sheets, workbook_rows

TABLE_SUFFIXES = (".csv", ".tsv", ".csv.gz", ".xlsx", ".xlsm", ".parquet")
_SPLIT = "Split it into several files, or use Parquet."


def read_bytes(path: Path, name: str, limit: int = LIMITS.file_bytes) -> bytes:
    """A file's content, refused unread where it is too large."""
    if not path.is_file():
        raise InputError(Fault("There is no such file.", "Check the path.", name))
    try:
        refuse_beyond(limit, path.stat().st_size, "bytes in the file", "Make it smaller.", name)
        return path.read_bytes()
    except OSError as error:
        message = f"The file cannot be read: {error.strerror}."
        raise InputError(Fault(message, "Close any program that has it open.", name)) from None


def read_sheet(
    source: Path | str | bytes, name: str | None = None, expected: Collection[str] = ()
) -> Sheet:
    """The table in a file. `expected` headers help to find it under a title, or among sheets."""
    data, name = checked_content(source, name)
    if data.startswith(b"PAR1") or name.lower().endswith(".parquet"):
        return _read_parquet(data, name)
    if not data.startswith(b"PK\x03\x04") and not name.lower().endswith((".xlsx", ".xlsm")):
        return read_delimited(data, name, expected)
    sheets = {
        title: rows for title, rows in workbook_rows(data, name).items() if any(map(any, rows))
    }
    if not sheets:
        return Sheet(name, pd.DataFrame())
    fitting = [title for title, rows in sheets.items() if find_header(rows, expected)[1]]
    hidden = hidden_sheets(data, name)
    shown = [title for title in sheets if title not in hidden]
    named = [title for title in fitting if title.casefold() == Path(name).stem.casefold()]
    fitting = [title for title in fitting if title in shown] or fitting
    if not fitting and "step" in expected:
        shown.sort(key=lambda title: -len(sheets[title]))
    if len(fitting) > 1 and not named:
        message = f"The sheets {fitting[0]} and {fitting[1]} could both be the table."
        raise InputError(Fault(message, "Keep one table in each file.", name))
    title = (named or fitting or shown or list(sheets))[0]
    sheet = sheet_from_rows(sheets[title], name, expected, None)
    if len(sheets) > 1:
        notice = Fault(f"Of its {len(sheets)} sheets, only {title} was read.", "", name)
        return replace(sheet, notices=(*sheet.notices, notice))
    return sheet


def read_sheets(
    source: Path | str | bytes, name: str | None = None, expected: Collection[str] = ()
) -> dict[str, Sheet]:
    """Every sheet of a workbook, by its title."""
    data, name = checked_content(source, name)
    return {
        title: sheet_from_rows(rows, f"{name}, sheet {title}", expected, None)
        for title, rows in workbook_rows(data, name).items()
    }


def checked_content(source: Path | str | bytes, name: str | None) -> tuple[bytes, str]:
    if isinstance(source, bytes):
        data, name = source, name or "The file"
    else:
        name = name or Path(source).name
        data = read_bytes(Path(source), name)
    if data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(LIMITS.file_bytes + 1)
        except (OSError, EOFError, zlib.error):
            raise InputError(Fault("The file is damaged.", "Compress it again.", name)) from None
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        message = "This is an old Excel file, or one with a password."
        raise InputError(Fault(message, "Save it as a plain .xlsx workbook.", name))
    refuse_beyond(LIMITS.file_bytes, len(data), "bytes or more in the file", _SPLIT, name)
    return data, name


def _read_parquet(data: bytes, name: str) -> Sheet:
    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        refuse_large_grid(file.metadata.num_rows, file.metadata.num_columns, name)
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        expanded = sum(group.total_byte_size for group in groups)
        refuse_beyond(LIMITS.archive_bytes, expanded, "bytes once unpacked", _SPLIT, name)
        if any(pa.types.is_nested(field.type) for field in file.schema_arrow):
            raise ValueError("nested columns")
        frame = file.read().to_pandas()
        return Sheet.of(frame.reset_index() if any(frame.index.names) else frame, name)
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError):
        message = "This is not a Parquet table that can be read."
        raise InputError(Fault(message, "Write it again, with plain columns.", name)) from None
