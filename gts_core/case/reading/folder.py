"""Reads one case's own files from a folder."""

import re
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gts_core.case.format.schema import SCHEMA, STATISTICS_FILE
from gts_core.case.format.unchecked import Findings, Row
from gts_core.case.reading.layer import Layer
from gts_core.case.reading.rows import TOO_MANY_ROWS, read_rows
from gts_core.case.reading.settings import SETTINGS_FILE, refuse_other_format
from gts_core.case.reading.strays import SERIES_FOLDER, name_stray_series, name_strays, table_stem
from gts_core.case.storing.swap import recover
from gts_core.errors import Fault, InputError
from gts_core.tabular import LIMITS, SeriesTable, read_series, read_sheet
from gts_core.tabular.cells import header_key, quoted
from gts_core.tabular.delimited import decode
from gts_core.tabular.files import checked_content, read_bytes
from gts_core.tabular.limits import refuse_beyond
from gts_core.tabular.overlong import refuse_overlong, refuse_overlong_sheets
from gts_core.tabular.series import SERIES_HEADERS, TOO_MANY_STEPS
from gts_core.tabular.suggestions import suggest


def parse_toml(data: bytes, file: str) -> dict[str, Any]:
    try:
        return tomllib.loads(re.sub("\r\n?", "\n", decode(data, file)).replace("\u00a0", " "))
    except (ValueError, RecursionError) as error:
        remedy = 'Put text in "quotes", and write numbers with a decimal point, like 1666.5.'
        raise InputError(Fault(f"This is not valid TOML: {error}.", remedy, file)) from None


def settings_path(folder: Path) -> Path | None:
    """A folder's case.toml, in any letter case."""
    paths = folder.iterdir() if folder.is_dir() else ()
    return next(
        (each for each in paths if each.name.lower() == SETTINGS_FILE and each.is_file()), None
    )


def read_document(folder: Path, file: str) -> dict[str, Any]:
    path = settings_path(folder) or folder / SETTINGS_FILE
    return parse_toml(read_bytes(path, file, LIMITS.settings_bytes), file)


def read_folder(folder: Path, prefix: str = "") -> Layer:
    """`prefix` tells a base's files from those of its variant."""
    file = prefix + SETTINGS_FILE
    document = read_document(folder, file)
    refuse_other_format(document, file)
    layer = Layer(document, file, folder.name)
    findings = layer.findings
    for stem, path in _table_files(folder, prefix):
        name, table = prefix + path.name, header_key(stem)
        if table not in SCHEMA:
            remedy = suggest(table, SCHEMA, f"Series go in {SERIES_FOLDER}/.")
            findings.faults.append(Fault(f"There is no table {quoted(stem)}.", remedy, name))
            findings.unread |= {each for each in SCHEMA if remedy == f'Did you mean "{each}"?'}
        elif table in layer.tables:
            findings.faults.append(Fault(f"Another file holds {table} too.", "Delete one.", name))
        else:
            layer.tables[table] = findings.attempt(table, _table, table, path, name, findings) or ()
    name_strays(folder, prefix, findings)
    recover(folder / SERIES_FOLDER)
    inners = (each for each in folder.iterdir() if each.name.lower() == SERIES_FOLDER)
    for inner in filter(Path.is_dir, inners):
        inside = f"{prefix}{inner.name}/"
        for stem, path in _table_files(inner, inside):
            if series := findings.attempt("series", _series, path, inside + path.name):
                layer.series[path.name if stem in layer.series else stem] = series
        name_stray_series(inner, inside, findings)
    layer.statistics = _statistics(folder, document, prefix)
    return layer


def _table_files(folder: Path, prefix: str) -> Iterator[tuple[str, Path]]:
    paths = sorted(folder.iterdir())
    refuse_beyond(LIMITS.archive_files, len(paths), "files", "Merge some.", prefix or folder.name)
    return ((stem, path) for path in paths if (stem := table_stem(path)))


def _table(table: str, path: Path, name: str, findings: Findings) -> tuple[Row, ...]:
    data, _ = checked_content(path, name)
    refuse_overlong(data, name, LIMITS.table_rows, TOO_MANY_ROWS)
    refuse_overlong_sheets(data, name, LIMITS.table_rows, TOO_MANY_ROWS, [table])
    sheet = read_sheet(data, name, SCHEMA[table].columns)
    if not sheet.columns:
        raise InputError(Fault("The file is empty.", "Export it again, or delete it.", name))
    return read_rows(table, sheet, findings)


def _series(path: Path, name: str) -> SeriesTable:
    data, _ = checked_content(path, name)
    refuse_overlong(data, name, LIMITS.steps, TOO_MANY_STEPS, unless="scenario")
    return read_series(read_sheet(data, name, SERIES_HEADERS), lenient=True)


def _statistics(folder: Path, document: dict[str, Any], prefix: str) -> str | None:
    """Only a file that lies in the folder itself, so that an upload cannot name any other."""
    generate = document.get("generate")
    wanted = (
        generate.get("statistics", STATISTICS_FILE)
        if isinstance(generate, dict)
        else STATISTICS_FILE
    )
    path = next((path for path in folder.iterdir() if path.name == wanted), None)
    return None if path is None else decode(read_bytes(path, prefix + wanted), prefix + wanted)
