"""Names the files that look like part of a case, and are not read."""

import difflib
import re
from pathlib import Path

from gts_core.case.format.schema import SCHEMA
from gts_core.case.format.unchecked import Findings
from gts_core.case.reading.settings import SETTINGS_FILE
from gts_core.errors import Fault
from gts_core.tabular.cells import header_key
from gts_core.tabular.files import TABLE_SUFFIXES

SERIES_FOLDER = "series"
REPLACED_FOLDER = "replaced"
_OTHER_SPREADSHEETS = (".xls", ".xlsb", ".ods", ".numbers", ".txt")
_REMARKS = re.compile(
    r"(?i)[._#].*|~\$.*|(read_?me|notes?|licen[cs]e|sources?)\b.*|.*\.md|thumbs\.db|desktop\.ini"
)


def table_stem(path: Path) -> str | None:
    """A table file's name without its ending. Hidden files and Excel's lock files are no tables."""
    ending = next((each for each in TABLE_SUFFIXES if path.name.lower().endswith(each)), None)
    if ending is None or path.name.startswith((".", "~$")) or path.is_dir():
        return None
    return path.name[: -len(ending)]


def name_strays(folder: Path, prefix: str, findings: Findings) -> None:
    """Beside the tables. A table that only such a file holds is a fault."""
    held = {header_key(table_stem(path) or "") for path in folder.iterdir()}
    for path in _unread(folder):
        name, table = prefix + path.name, _table_of(path)
        if path.is_dir():
            if _holds_part_of_a_case(path):
                remedy = f"Tables go beside {SETTINGS_FILE}, and series in {SERIES_FOLDER}/."
                findings.notices.append(Fault("This folder is not read.", remedy, f"{name}/"))
        elif table and table not in held and path.suffix.lower() in _OTHER_SPREADSHEETS:
            findings.faults.append(Fault("This kind of file is not read.", _mend(path), name))
            findings.unread.add(table)
        elif table or path.suffix.lower() in _OTHER_SPREADSHEETS[:-1] or _names_series(path):
            findings.notices.append(
                Fault("This file is not read.", f"If it should be: {_mend(path)}", name)
            )


def name_stray_series(folder: Path, prefix: str, findings: Findings) -> None:
    for path in (path for path in _unread(folder) if path.name != REPLACED_FOLDER):
        remedy = f"Move its files up into {SERIES_FOLDER}/." if path.is_dir() else _mend(path)
        remedy = f"If it holds series: {remedy} Or use `gts import series`."
        findings.notices.append(Fault("This is not read.", remedy, prefix + path.name))


def _mend(path: Path) -> str:
    """Windows hides the .txt that an editor adds."""
    inner = path.with_suffix("")
    return f"Rename it {inner.name}." if table_stem(inner) else "Save it as .xlsx or .csv."


def _unread(folder: Path) -> list[Path]:
    paths = sorted(folder.iterdir())
    return [path for path in paths if not table_stem(path) and not _REMARKS.fullmatch(path.name)]


def _table_of(path: Path) -> str | None:
    table = header_key(path.name.partition(".")[0])
    return table if table in SCHEMA else None


def _names_series(path: Path) -> bool:
    name = path.name.lower()
    near = difflib.get_close_matches(name.partition(".")[0], [SERIES_FOLDER], cutoff=0.7)
    return bool(near) or any(f"{ending}." in name for ending in TABLE_SUFFIXES)


def _holds_part_of_a_case(folder: Path) -> bool:
    """A folder with its own settings is another case."""
    try:
        inside = [] if folder.name.lower() == SERIES_FOLDER else list(folder.iterdir())
    except OSError:
        return False
    tables = [path for path in inside if table_stem(path)]
    if not tables or any(path.name.lower() == SETTINGS_FILE for path in inside):
        return False
    return _names_series(folder) or any(map(_table_of, tables))
