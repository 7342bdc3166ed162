"""Messages in the words of the screen, where the files have column names and row numbers."""

import re
from pathlib import PurePosixPath

from gts_core.case import SCHEMA, SETTINGS, Column
from gts_core.case.reading.settings import SETTINGS_FILE
from gts_core.editing.cells import cell_text
from gts_core.editing.draft import Draft
from gts_core.errors import Fault

# Every column and setting by its name in the files. The first table to have it gives the words.
FIELDS: dict[str, Column] = dict(SETTINGS) | {
    name: column for table in reversed(SCHEMA.values()) for name, column in table.columns.items()
}
# What stands in quotes is the user's own.
_FILE_WORDS = re.compile(r"""(?<![\w"'])([a-z0-9]+(?:_[a-z0-9]+)+|voll)\b(?!["'])""")
_OPTIONS = {
    "a name like --scenario": "a “Scenario” like",
    "A name like --scenario": "A “Scenario” like",
    "give --utc-offset": "fill in “Hours from UTC”",
    "--repeat-others": "“Repeat the other series”",
    "--scale": "“Multiply by”",
    "--column": "“Column”",
}


def screen_words(text: str) -> str:
    def label(match: re.Match[str]) -> str:
        known = FIELDS.get(match[1]) or SCHEMA.get(match[1])
        return f"“{known.label}”" if known else match[0]

    return _FILE_WORDS.sub(label, text)


def upload_words(text: str) -> str:
    """The reader of series speaks of the command's options, which the dialog has as boxes."""
    for option, words in _OPTIONS.items():
        text = text.replace(option, words)
    return text


def fault_table(fault: Fault) -> str | None:
    """The table that a fault is in, whether it names the table or its file."""
    path = PurePosixPath(fault.file or "")
    return path.stem if path.stem in SCHEMA and path.parent.name != "series" else None


def describe(draft: Draft, fault: Fault) -> str:
    table = fault_table(fault)
    if table:
        place, columns = [SCHEMA[table].label, _row(draft, table, fault)], SCHEMA[table].columns
    else:
        in_settings = PurePosixPath(fault.file or "").name == SETTINGS_FILE
        place, columns = ["Settings" if in_settings else fault.file or ""], SETTINGS
    if fault.column:
        place.append(columns[fault.column].label if fault.column in columns else fault.column)
    text = screen_words(f"{fault.message} {fault.remedy}".strip())
    where = ", ".join(filter(None, place))
    return f"{where}: {text}" if where else text


def _row(draft: Draft, table: str, fault: Fault) -> str:
    if fault.row is None:
        return ""
    name = cell_text(draft.table(table)["name"].get(fault.row - 2))
    return f"“{name}”" if name else f"row {fault.row - 1}"
