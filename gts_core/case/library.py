"""The cases that a user can open by name: the bundled ones, and their own in the workspace."""

import secrets
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from threading import Lock

from filelock import FileLock

from gts_core.case.case import Case
from gts_core.case.reading.loading import load_case, load_upload
from gts_core.case.storing import shelf
from gts_core.case.storing.saving import case_bytes, file_stem
from gts_core.case.storing.shelf import Entry, entries
from gts_core.case.storing.swap import write_file
from gts_core.errors import Fault, InputError
from gts_core.tabular import LIMITS
from gts_core.tabular.cells import as_text, quoted
from gts_core.tabular.files import read_bytes
from gts_core.tabular.suggestions import suggest

_MOST_CACHED = 8
_cache: OrderedDict[tuple[Path, str], Case] = OrderedDict()
_cache_lock = Lock()


class ConflictError(InputError):
    """The case was saved or deleted elsewhere since it was opened."""


def entry(key: str) -> Entry:
    return _entry(key, _path(key))


def load(key: str) -> tuple[Case, Entry]:
    """A case, with the entry of the very revision that was read."""
    path = _path(key)
    data = None if path.is_dir() else read_bytes(path, path.name)
    found = _entry(key, path, data)
    with _cache_lock:
        case = _cache.get((path, found.revision))
    if case is None:
        case = load_case(path) if data is None else load_upload(path.name, data)
    with _cache_lock:
        _cache[path, found.revision] = case
        _cache.move_to_end((path, found.revision))
        if len(_cache) > _MOST_CACHED:
            _cache.popitem(last=False)
    return case, found


def base_of(case: Case) -> Case | None:
    """The case that this one was made from, as it is now, if it can still be opened."""
    try:
        return load(case.base)[0] if case.base else None
    except InputError:
        return None


def upload(filename: str, data: bytes) -> Case:
    """Reads a user's zip or workbook. `add` then keeps it."""
    return load_upload(filename.replace("\\", "/").rpartition("/")[2], data)


def free_name(name: str) -> str:
    """`name`, or where that is taken `name (2)` and so on."""
    name, taken = _tidy(name), _taken()
    numbered = (f"{name[: LIMITS.name_length - 8]} ({number})" for number in count(2))
    if name.casefold() not in taken:
        return name
    return next(each for each in numbered if each.casefold() not in taken)


def add(case: Case, name: str | None = None) -> Entry:
    """Keeps a new case, under a name that no other has."""
    case = case.with_settings(name=_tidy(case.name if name is None else name))
    # The random part keeps a new case from being taken for a deleted one of the same name.
    key = f"{file_stem(case.name, 40)}-{secrets.token_hex(3)}"
    with _locked():
        return _write(key, case)


def clone(key: str, name: str) -> Entry:
    """A copy that stands alone: later changes to either leave the other as it is."""
    return add(load(key)[0].with_settings(cloned_from=key), name)


def save(key: str, case: Case, revision: str) -> Entry:
    """Replaces a saved case, if it still is at the `revision` that the caller opened."""
    with _locked():
        if key not in shelf.paths():
            message = f"{quoted(case.name)} was deleted since you opened it."
            raise ConflictError(Fault(message, "Save your version under a new name."))
        if _own(key).revision != revision:
            message = f"{quoted(case.name)} was saved elsewhere since you opened it."
            raise ConflictError(Fault(message, "Save yours under a new name, or reload theirs."))
        return _write(key, case)


def rename(key: str, name: str) -> Entry:
    with _locked():
        _own(key)
        return _write(key, load(key)[0].with_settings(name=_tidy(name)))


def delete(key: str) -> None:
    """Stored runs keep their own copy of the case."""
    with _locked():
        _own(key)
        _path(key).unlink()


@contextmanager
def _locked() -> Iterator[None]:
    shelf.saved_folder().mkdir(exist_ok=True)
    with FileLock(shelf.saved_folder() / ".lock"):
        for cut_off in shelf.saved_folder().glob(".*.partial"):
            cut_off.unlink()
        yield


def _write(key: str, case: Case) -> Entry:
    if _taken().get(case.name.casefold(), key) != key:
        raise InputError(
            Fault(f"There is a case {quoted(case.name)} already.", "Choose another name.")
        )
    write_file(shelf.saved_folder() / f"{key}.zip", case_bytes(case, "zip"))
    return entry(key)


def _taken() -> dict[str, str]:
    return {name.casefold(): each.key for each in entries() for name in (each.key, each.name)}


def _tidy(name: str) -> str:
    if not as_text(name):
        raise InputError(Fault("The name is blank.", "Give the case a name."))
    return " ".join(as_text(name).split())


def _own(key: str) -> Entry:
    found = entry(key)
    if found.bundled:
        message = f"{quoted(found.name)} is a bundled case, which never changes."
        raise InputError(Fault(message, "Clone it, and change the clone."))
    return found


def _path(key: str) -> Path:
    """Keys are looked up and never joined to a path, so no key can lead elsewhere."""
    known = shelf.paths()
    if key not in known:
        raise InputError(Fault(f"There is no case {quoted(key)}.", suggest(key, known)))
    return known[key]


def _entry(key: str, path: Path, data: bytes | None = None) -> Entry:
    found = shelf.entry_at(key, path, data)
    if found is None:
        raise InputError(Fault(f"The case {quoted(key)} was just deleted.", "Open another."))
    return found
