"""Writes an imported series into a case where it lies, and leaves the rest of it untouched."""

import io
import re
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import count
from pathlib import Path, PurePosixPath

import tomlkit

from gts_core.case import library
from gts_core.case.format.unchecked import Unchecked
from gts_core.case.reading.folder import settings_path
from gts_core.case.reading.layer import Layer
from gts_core.case.reading.loading import locate, read_draft
from gts_core.case.reading.settings import SETTINGS_FILE
from gts_core.case.reading.strays import REPLACED_FOLDER, SERIES_FOLDER
from gts_core.case.series_import import SeriesImport
from gts_core.case.storing import shelf
from gts_core.case.storing.saving import series_file
from gts_core.case.storing.swap import write_file, write_folder
from gts_core.errors import Fault, InputError
from gts_core.paths import bundled_cases
from gts_core.tabular import SeriesTable
from gts_core.tabular.archive import open_zip
from gts_core.tabular.cells import header_key
from gts_core.tabular.delimited import decode

_NOT_KEPT = re.compile(r"xl/(drawings/drawing|charts|pivot|media|vbaProject|externalLinks)")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")


@dataclass(frozen=True)
class _Changes:
    """The files or sheets that go, the tables that come by stem, and a new time zone."""

    retired: list[SeriesTable]
    written: dict[str, SeriesTable]
    utc_offset: float | None


def amend(source: str, add: Callable[[Unchecked], SeriesImport]) -> tuple[SeriesImport, list[str]]:
    """Applies `add` to a folder, a zip, a workbook or a saved case. Also says what was written."""
    path = locate(source)
    if path.is_relative_to(bundled_cases().resolve()):
        remedy = f"Make a copy with `gts new my-case --from {path.name}`, and import into that."
        raise InputError(Fault("A bundled case is never changed.", remedy, source))
    revision = library.entry(key).revision if (key := shelf.key_of(path)) else ""
    draft, layer = read_draft(path)
    if "series" in draft.unread or draft.settings.unread:
        raise InputError(draft.faults)
    imported = add(draft)
    changes = _changes(draft, layer, imported)
    if key:
        library.save(key, imported.case, revision)
        return imported, []
    if path.is_dir():
        return imported, _amend_folder(path, changes)
    if path.suffix.lower() == ".zip":
        return imported, _amend_zip(path, layer, changes)
    return imported, _amend_workbook(path, changes)


def _changes(draft: Unchecked, layer: Layer, imported: SeriesImport) -> _Changes:
    """Another file is rewritten only if it held the series too, or has grown."""
    new = imported.draft.series
    grown = {
        stem
        for stem in new
        if (old := draft.series.get(stem))
        and (new[stem].scenarios, new[stem].length) != (old.scenarios, old.length)
    }
    names = {header_key(name) for stem in grown for name in new[stem].values}
    names.add(header_key(imported.name))
    retired = {
        stem: table
        for stem, table in layer.series.items()
        if names.intersection(map(header_key, (*table.values, *table.unusable)))
    }
    stems = {imported.stem, *grown, *retired}
    offset = imported.draft.settings.cells.get("utc_offset")
    return _Changes(
        list(retired.values()),
        {stem: table for stem, table in new.items() if stem in stems},
        None if offset == draft.settings.cells.get("utc_offset") else offset,
    )


def _series_files(
    held: Mapping[str, Callable[[], bytes]], changes: _Changes
) -> tuple[dict[str, bytes], set[str]]:
    """The files to write into series/, and those to take out. A copy of each of those is kept."""
    files = dict(series_file(stem, table.frame(True)) for stem, table in changes.written.items())
    gone = set()
    for table in changes.retired:
        name = PurePosixPath(table.file).name
        gone.add(name)
        copies = (f"{REPLACED_FOLDER}/{number}-{name}" for number in count(1))
        files[next(copy for copy in copies if copy not in held)] = held[name]()
    return files, gone


def _said(files: Mapping[str, bytes]) -> list[str]:
    return [
        f"Kept the earlier file as {SERIES_FOLDER}/{name}."
        if "/" in name
        else f"Wrote {SERIES_FOLDER}/{name}."
        for name in files
    ]


def _with_offset(settings: bytes, utc_offset: float) -> bytes:
    document = tomlkit.parse(decode(settings, SETTINGS_FILE).replace("\u00a0", " "))
    document["utc_offset"] = int(utc_offset) if utc_offset % 1 == 0 else utc_offset
    return tomlkit.dumps(document).encode()


def _amend_folder(folder: Path, changes: _Changes) -> list[str]:
    """The case's own folder stays in place: a shell may stand in it."""
    inner = (each for each in folder.iterdir() if each.name.lower() == SERIES_FOLDER)
    series = next(inner, folder / SERIES_FOLDER).resolve()
    held = {each.relative_to(series).as_posix(): each.read_bytes for each in series.rglob("*")}
    files, gone = _series_files(held, changes)
    settings = settings_path(folder) or folder / SETTINGS_FILE
    before = settings.read_bytes()
    if changes.utc_offset is not None:
        write_file(settings, _with_offset(before, changes.utc_offset))
    try:
        if len(files) == 1:
            write_file(series / next(iter(files)), next(iter(files.values())))
        else:
            write_folder(series, files, lambda path: path.parent == series and path.name in gone)
    except BaseException:
        if changes.utc_offset is not None:
            write_file(settings, before)
        raise
    return _said(files)


def _amend_zip(path: Path, layer: Layer, changes: _Changes) -> list[str]:
    with open_zip(path, path.name) as opened:
        members = {name.replace("\\", "/"): opened.read(name) for name in opened.namelist()}
    found = [name for name in members if PurePosixPath(name).name.lower() == SETTINGS_FILE]
    if len(found) > 1:
        found = [name for name in found if PurePosixPath(name).parent.name == layer.title]
    if len(found) != 1:
        raise InputError(
            Fault("Its case cannot be changed in place.", "Unpack it first.", path.name)
        )
    series = found[0][: -len(SETTINGS_FILE)] + f"{SERIES_FOLDER}/"
    series = next(
        (name[: len(series)] for name in members if name.lower().startswith(series.lower())), series
    )
    held = {
        name.removeprefix(series): data.__bytes__
        for name, data in members.items()
        if name.startswith(series)
    }
    files, gone = _series_files(held, changes)
    for name in gone:
        del members[series + name]
    members |= {series + name: data for name, data in files.items()}
    if changes.utc_offset is not None:
        members[found[0]] = _with_offset(members[found[0]], changes.utc_offset)
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    write_file(path, out.getvalue())
    return _said(files)


def _amend_workbook(path: Path, changes: _Changes) -> list[str]:
    import openpyxl

    with open_zip(path, path.name) as opened:
        sheets = (opened.read(name) for name in opened.namelist() if "worksheets/" in name)
        if any(map(_NOT_KEPT.match, opened.namelist())) or any(map(_FORMULA.search, sheets)):
            message = "Only a spreadsheet can save this workbook's formulas, charts or macros."
            remedy = f"Import into a folder made of it: `gts new my-case --from {path.name}`."
            raise InputError(Fault(message, remedy, path.name))
    book, said = openpyxl.load_workbook(path, rich_text=True), []
    for table in changes.retired:
        old = book[table.file.removeprefix(f"{path.name}, sheet ")]
        old.title = f"_{old.title}"[:29]
        said.append(f"Kept the earlier sheet as {old.title}.")
    for stem, table in changes.written.items():
        sheet = book.create_sheet(f"series {stem}"[:30] if stem != "series" else stem)
        frame = table.frame(stamped=True)
        for row in (frame.columns, *frame.itertuples(index=False)):
            sheet.append(list(row))
        for cell in (*sheet[1], *sheet["A"]):
            cell.data_type = "s" if isinstance(cell.value, str) else cell.data_type
        said.append(f"Wrote the sheet {sheet.title}.")
    if changes.utc_offset is not None:
        settings = next(sheet for sheet in book if header_key(sheet.title) == "case")
        cells = {header_key(cell.value): cell for row in reversed(list(settings)) for cell in row}
        row = cells["utc_offset"].row if "utc_offset" in cells else settings.max_row + 1
        settings.cell(row, cells["setting"].column, "utc_offset")
        settings.cell(row, cells["value"].column, changes.utc_offset)
    out = io.BytesIO()
    book.save(out)
    write_file(path, out.getvalue())
    return said
