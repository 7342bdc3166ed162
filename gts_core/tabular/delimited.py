"""CSV and its relatives, in any common encoding and with any common separator."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import islice

import pandas as pd

from gts_core.errors import Fault, InputError
from gts_core.tabular.body import SEARCHED_ROWS
from gts_core.tabular.limits import refuse_large_grid
from gts_core.tabular.sheet import HEADER_ROWS, Sheet, find_header, sheet_from_rows

_SEPARATORS = "\t;,|"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Bytes that cp1252 lacks, UTF-8's accents and mark, or a whole word of another alphabet.
_NOT_CP1252 = re.compile(
    rb"[\x81\x8d\x8f\x90\x9d]|\xc3[\x80-\xbf]|^\xef\xbb\xbf|[\x80-\x9f\xa1-\xff]{4}"
    rb"|(?:[\x83-\x8c][\x40-\x7e]){2}"
)
# A spreadsheet runs text that starts like a formula, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*[=+@-]")
_COMMENTS = re.compile(r"\A(?:[ \t]*(?:(?:#|//)[^\r\n]*)?(?:\r\n?|\n)){1,200}")
_QUOTING_LINE = re.compile(r'(?m)^[^\r\n"]*"[^\r\n]*')


def decode(data: bytes, file: str) -> str:
    """UTF-8, UTF-16 or UTF-32 where the bytes say so, and otherwise Windows' cp1252."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and data[:200].count(0) > len(data[:200]) // 4:
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        doubt = _NOT_CP1252.search(data)
        if encoding != "utf-8-sig" or doubt:
            row = data.count(b"\n", 0, error.start) + 1
            message = "The text is in no known encoding, or in a mix of them."
            raise InputError(Fault(message, "Save the file as UTF-8.", file, row)) from None
        text = data.decode("cp1252")
    if "\0" in text:
        raise InputError(Fault("This is not a text file.", "Save it as UTF-8 text.", file))
    return text


def read_delimited(
    data: bytes, file: str, expected: Collection[str], only: Sequence[bool] = ()
) -> Sheet:
    """`only` marks the columns to keep, where a wide file's others would take too long."""
    text = decode(data, file)
    one_byte_accents = len(text) == len(data) and not text.isascii()
    # A comment may hold JSON, whose quotation marks are not those of CSV.
    if comments := _COMMENTS.match(text):
        text = _QUOTING_LINE.sub(_single_quoted, comments[0]) + text[comments.end() :]
    if declared := re.match(r'"?sep=([;,|\t])"?(?=[\r\n])', text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda each: _fit(text[:1_000_000], each, expected))
    lines = max(text.count("\n"), text.count("\r"), 1)
    refuse_large_grid(lines, text.count(separator) // lines + 1, file)
    rows: list[list[str]] = []
    try:
        read = _reader(_trim_after_quotes(text, separator), separator, strict=True)
        rows.extend(_thinned(read, only) if only else read)
    except csv.Error:
        message = "A quotation mark is not closed, or a cell is far too long."
        raise InputError(Fault(message, "Correct it.", file, len(rows) + 1)) from None
    refuse_large_grid(len(rows), max(map(len, rows), default=0), file)
    if "'" in text:
        rows = [[_unguarded(cell) for cell in row] for row in rows]
    sheet = sheet_from_rows(rows, file, expected, "." if separator == "," else None)
    notices = [*sheet.notices, *_ragged(rows, sheet)]
    if one_byte_accents:
        message = "It is not UTF-8, and was read as Western European (cp1252)."
        notices.append(Fault(message, "If accents look wrong, save it as UTF-8.", file))
    return replace(sheet, notices=tuple(notices))


def _thinned(rows: Iterator[list[str]], only: Sequence[bool]) -> Iterator[list[str]]:
    """A preamble's short rows stay whole, and so do cells beyond the last column."""
    places = [place for place, kept in enumerate(only) if kept]
    for number, row in enumerate(rows):
        if number < SEARCHED_ROWS and 2 * len(row) <= len(only):
            yield row
        else:
            yield [row[place] for place in places if place < len(row)] + row[len(only) :]


def _single_quoted(line: re.Match[str]) -> str:
    """A header may start with a column named #, and then its quotation marks are CSV's."""
    return line[0] if re.match(r"#[,;|\t]", line[0]) else line[0].replace('"', "'")


def _ragged(rows: list[list[str]], sheet: Sheet) -> list[Fault]:
    """A separator too many or too few moves a row's values into other columns."""
    widths = {number: len(rows[number - 1]) for number in sheet.cells.index.tolist()}
    if len(set(widths.values())) < 2:
        return []
    counts = Counter(widths.values())
    usual = max(counts, key=lambda width: (width == len(sheet.columns), counts[width]))
    row = next(number for number, width in widths.items() if width != usual)
    message = f"This row has {widths[row]} cells, and others have {usual}."
    return [sheet.fault(message, "Check that its values are under the right headers.", row)]


def _reader(text: str, separator: str, strict: bool = False) -> Iterator[list[str]]:
    # StringIO would take four bytes for each character.
    data = io.BytesIO(text.encode())
    lines = io.TextIOWrapper(data, "utf-8", newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _trim_after_quotes(text: str, separator: str) -> str:
    return re.sub(rf'(?<!")" +(?=[{separator}\r\n]|$)', '"', text) if '" ' in text else text


def _fit(text: str, separator: str, expected: Collection[str]) -> tuple[int, int, bool]:
    """How well a separator splits the first rows: into known headers, and into equal widths."""
    try:
        rows = list(islice((row for row in _reader(text, separator) if any(row)), HEADER_ROWS))
    except csv.Error:
        return -1, 0, False
    widths = Counter(len(row) for row in rows if len(row) > 1)
    steady = max(widths.values(), default=0)
    return find_header(rows, expected)[1], steady, not steady and separator == ","


def _unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _guarded(cell: object) -> object:
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, float):
        return "" if cell != cell else repr(cell).removesuffix(".0")
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """A table that reads back exactly. Excel shows its accents, and runs none of its text."""
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(map(_guarded, frame.columns))
    writer.writerows(zip(*(map(_guarded, frame[name].tolist()) for name in frame), strict=True))
    text = out.getvalue()
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")
