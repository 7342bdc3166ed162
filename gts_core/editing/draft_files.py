"""A draft as a small JSON file. Series are large and seldom change, so they lie in a zip."""

import hashlib
import json
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import pandas as pd

from gts_core.case import SCHEMA, Case, case_bytes, library, load_case
from gts_core.case.library import Entry
from gts_core.case.storing.swap import write_file
from gts_core.editing.draft import Draft
from gts_core.errors import Fault, InputError
from gts_core.tabular.cells import is_blank

_FORMAT = 1


def write_draft(path: Path, draft: Draft) -> None:
    """All or nothing. The original is kept too, since someone may save over it or delete it."""
    folder, entry, case = path.parent, draft.entry, draft.case
    same_series = _series_hash(case) == _series_hash(draft.saved)
    document = {
        "format": _FORMAT,
        "entry": asdict(entry),
        "original": None if entry.bundled else _zipped(folder, entry.revision, draft.saved),
        "series": None if same_series else _zipped(folder, _series_hash(case), case),
        "settings": case.settings
        | ({"step_hours": case.step_hours} if case.step_hours != 1 else {}),
        "tables": {name: _rows(frame) for name, frame in case.tables.items()},
        "typed_settings": dict(draft.settings),
        "typed_tables": {name: _rows(frame) for name, frame in draft.tables.items()},
    }
    write_file(path, json.dumps(document, default=lambda number: number.item()).encode())


def read_draft(path: Path) -> Draft:
    try:
        document = json.loads(path.read_bytes())
        if document["format"] != _FORMAT:
            raise ValueError(document["format"])
        return _draft(path.parent, document)
    except (InputError, ValueError, KeyError, TypeError, AttributeError):
        message = "These unsaved edits cannot be read, so the case is as it was saved."
        raise InputError(Fault(message, "The file is left as it is.", path.name)) from None


def _draft(folder: Path, document: dict[str, Any]) -> Draft:
    entry = Entry(**document["entry"])
    if entry.bundled or (entry.key, entry.revision) in {
        (each.key, each.revision) for each in library.entries()
    }:
        saved, entry = library.load(entry.key)
    else:
        saved = load_case(folder / document["original"])
    under = load_case(folder / document["series"]) if document["series"] else saved
    settings = dict.fromkeys(under.settings) | document["settings"]
    draft = Draft(entry, saved, under.replace(settings, document["tables"]))
    typed = {
        name: pd.DataFrame(rows, columns=list(SCHEMA[name].columns), dtype=object)
        for name, rows in document["typed_tables"].items()
    }
    if typed or document["typed_settings"]:
        return replace(draft.typed(typed, document["typed_settings"]), previous=draft)
    return draft


def _rows(frame: pd.DataFrame) -> list[dict[str, Any]]:
    return [
        {str(name): cell for name, cell in row.items() if not is_blank(cell)}
        for row in frame.to_dict("records")
    ]


def _series_hash(case: Case) -> str:
    hashed = hashlib.sha256((case.statistics or "").encode())
    for table in case.own_series.values():
        for name, values in table.values.items():
            hashed.update(repr((name, table.index, table.scenarios, values.shape)).encode())
            hashed.update(values.tobytes())
    return hashed.hexdigest()[:16]


def _zipped(folder: Path, stem: str, case: Case) -> str:
    """Written once. Its time stamp says when a draft last needed it."""
    path = folder / f"{stem}.zip"
    if path.exists():
        path.touch()
    else:
        write_file(path, case_bytes(case, "zip"))
    return path.name
