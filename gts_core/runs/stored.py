"""The runs of the workspace, with those that come precomputed."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from gts_core.errors import InputError
from gts_core.paths import bundled_cases, workspace
from results_db import Run, Store, StoreError, UnknownRunError

if TYPE_CHECKING:
    from gts_core.runs.request import Request

# Tags that the product itself reads.
PART_OF = "part_of"
CHECKS = "checks"
ANSWERS = "what_if"

LONGEST_NAME = 120


def open_store() -> Store:
    return Store(workspace() / "results", precomputed=[_precomputed()])


def list_runs(parts: bool = False) -> list[Run]:
    """The runs, newest first. With `parts`, those of sweeps and earlier stages too."""
    found = open_store().runs()
    if parts:
        return found
    own = [run for run in found if PART_OF not in run.tags]
    latest = {run.tags.get(ANSWERS, run.id): run.id for run in reversed(own)}
    return [run for run in own if latest[run.tags.get(ANSWERS, run.id)] == run.id]


def ready_runs() -> list[Run]:
    """The bundled study's runs. One that the user has solved since stands in for its summary."""
    return [run for run in list_runs() if (_precomputed() / run.id).is_dir()]


def get_run(run: str | Run) -> Run:
    """The run with this id, or the only one whose id starts so."""
    if isinstance(run, Run):
        return run
    store = open_store()
    try:
        with suppress(UnknownRunError):
            return store.get(run)
        return store.get(_whole_id(store.ids(), run))
    except StoreError as error:
        raise InputError(str(error)) from None


def delete_run(run: str | Run, *others: str | Run) -> None:
    """Removes runs for good, even damaged ones. If one is unknown, none is removed."""
    store = open_store()
    known = store.ids()
    ids = [each.id if isinstance(each, Run) else _whole_id(known, each) for each in (run, *others)]
    try:
        store.delete(*ids)
    except StoreError as error:
        raise InputError(str(error)) from None


def rename_run(run: str | Run, name: str) -> Run:
    """An empty name restores the one that the run was solved under."""
    name = " ".join(name.split())
    if len(name) > LONGEST_NAME:
        raise InputError(f"The name is over {LONGEST_NAME} characters long. Shorten it.")
    return open_store().rename(get_run(run).id, name)


def find_stored(request: Request) -> Run | None:
    """The request's run. A precomputed one lacks most hourly results, so it does not count."""
    found = open_store().find(request.key)
    return None if found is None or found.precomputed else found


def check_of(run: Run) -> Run | None:
    """A preview's plan dispatched at full detail, if that has been done."""
    return next((other for other in list_runs(True) if other.tags.get(CHECKS) == run.id), None)


def _precomputed() -> Path:
    return bundled_cases() / "precomputed"


def _whole_id(known: list[str], start: str) -> str:
    if start in known:
        return start
    matches = sorted(run_id for run_id in known if start and run_id.startswith(start))
    if not matches:
        raise InputError(f"There is no run {start!r}. `gts runs` lists them.")
    if len(matches) > 1:
        raise InputError(f"{start!r} could be any of {', '.join(matches)}. Give more of the id.")
    return matches[0]
