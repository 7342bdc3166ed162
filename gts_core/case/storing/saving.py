"""Writes a case so that it stands alone and reads back exactly: a folder, a zip or a workbook."""

import io
import os
import re
import unicodedata
import zipfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Literal

import pandas as pd
import tomlkit

from gts_core.case.case import Case
from gts_core.case.format.schema import SCHEMA, SETTINGS, STATISTICS_FILE
from gts_core.case.reading.folder import settings_path
from gts_core.case.reading.settings import KEYS, SETTINGS_FILE
from gts_core.case.reading.strays import SERIES_FOLDER, table_stem
from gts_core.case.storing.swap import recover, write_file, write_folder
from gts_core.case.storing.workbook_writing import explain, workbook_bytes
from gts_core.errors import Fault, InputError
from gts_core.paths import bundled_cases
from gts_core.tabular import SeriesTable
from gts_core.tabular.archive import DEVICE_NAME
from gts_core.tabular.delimited import csv_bytes

Packed = Literal["zip", "xlsx"]

_MOST_CSV_CELLS = 200_000


def save_case(case: Case, path: str | os.PathLike[str], overwrite: bool = False) -> Path:
    """Writes all or nothing. `path` is a folder, or ends in .zip or .xlsx."""
    kind = packed_kind(Path(path))
    if kind is None:
        save_folder(case_files(case), Path(path), overwrite)
    else:
        write_file(_target(Path(path), overwrite), case_bytes(case, kind))
    return Path(path)


def packed_kind(path: Path) -> Packed | None:
    kinds: dict[str, Packed] = {".zip": "zip", ".xlsx": "xlsx"}
    return kinds.get(path.suffix.lower())


def save_folder(files: Mapping[str, bytes], path: Path, overwrite: bool = False) -> None:
    target = _target(path, overwrite)
    write_folder(target, files, _is_case_file(target))


def case_bytes(case: Case, kind: Packed) -> bytes:
    """A case as one file, to download."""
    if kind == "xlsx":
        return workbook_bytes(_settings(case), case.tables, _series(case), case.statistics)
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in case_files(case).items():
            archive.writestr(name, data)
    return out.getvalue()


def case_files(case: Case) -> dict[str, bytes]:
    files = {SETTINGS_FILE: _toml(_settings(case)).encode()}
    for name, frame in case.tables.items():
        if len(frame):
            files[f"{name}.csv"] = csv_bytes(_filled_columns(name, frame))
    for stem, frame in _series(case).items():
        name, data = series_file(stem, frame)
        files[f"{SERIES_FOLDER}/{name}"] = data
    if case.statistics:
        files[STATISTICS_FILE] = case.statistics.encode()
    return files


def series_file(stem: str, frame: pd.DataFrame) -> tuple[str, bytes]:
    """Long series go in Parquet, which is many times quicker to write and to read."""
    if frame.size > _MOST_CSV_CELLS:
        return f"{stem}.parquet", frame.to_parquet(compression="zstd")
    return f"{stem}.csv", csv_bytes(frame)


def file_stem(name: str, longest: int = 60) -> str:
    """A name as a file's name that is harmless on any system."""
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    stem = re.sub(r"[^a-z0-9_]+", "-", letters)[:longest].strip("-_") or "case"
    return f"{stem}-case" if DEVICE_NAME.fullmatch(stem) else stem


def _target(path: Path, overwrite: bool) -> Path:
    target = path.expanduser().resolve()
    recover(target)
    occupied = any(target.iterdir()) if target.is_dir() else target.exists()
    problem = None
    if occupied and target.is_relative_to(bundled_cases().resolve()):
        problem = "A bundled case is never overwritten."
    elif occupied and not overwrite:
        problem = "This exists already."
    elif occupied and not packed_kind(target) and not settings_path(target):
        problem = "This is not a case, so it is not overwritten."
    if problem:
        raise InputError(Fault(problem, "Choose another name.", str(path)))
    return target


def _is_case_file(folder: Path) -> Callable[[Path], bool]:
    def picks(path: Path) -> bool:
        place = path.parent.relative_to(folder).as_posix().lower()
        if place == "." and path.name.lower() in (SETTINGS_FILE, STATISTICS_FILE):
            return True
        stem = table_stem(path)
        return stem is not None and (
            place == SERIES_FOLDER or (place == "." and stem.lower() in SCHEMA)
        )

    return picks


def _settings(case: Case) -> dict[str, Any]:
    settings: dict[str, Any] = case.settings | {"name": case.name}
    # Time stamps may have set the step length, and they are written as steps.
    if case.step_hours != SETTINGS["step_hours"].default:
        settings["step_hours"] = case.step_hours
    settings.get("generate", {}).pop("statistics", None)
    return {key: settings[key] for key in KEYS if key in settings}


def _toml(settings: Mapping[str, Any]) -> str:
    document = tomlkit.document()
    for key, value in settings.items():
        whole = isinstance(value, float) and value.is_integer()
        item = tomlkit.item(int(value) if whole else value)
        if key in SETTINGS and key not in ("name", "description"):
            item.comment(explain(SETTINGS[key]))
        document[key] = item
    return tomlkit.dumps(document)


def _filled_columns(name: str, frame: pd.DataFrame) -> pd.DataFrame:
    columns = SCHEMA[name].columns
    return frame[[key for key in frame if columns[key].required or frame[key].notna().any()]]


def _series(case: Case) -> dict[str, pd.DataFrame]:
    """By names that suit files and sheets alike."""
    frames: dict[str, pd.DataFrame] = {}
    for number, (stem, table) in enumerate(case.own_series.items(), 1):
        name = file_stem(stem, 18)
        while name in frames:
            name = f"{name[:17]}-{number}"
            number += 1
        frames[name] = table.frame(stamped=_keeps_its_zone(table))
    return frames


def _keeps_its_zone(table: SeriesTable) -> bool:
    """Without stamps, a series could not follow a later change of the case's time zone."""
    start = table.start
    return start is not None and start.tz is not None and f"{start:%j%H%M}" == "0010000"
