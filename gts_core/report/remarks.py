"""What cases say beside their figures: where zones lie, what they are, and the sources."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from gts_core.case.format.schema import SCHEMA
from gts_core.case.reading.loading import read_unchecked
from gts_core.case.storing import shelf
from gts_core.errors import InputError
from gts_core.runs import get_run
from results_db import Run

# Each table's rows, as their filled cells. The table `case` has one row: the settings.
Cells = Mapping[str, list[Mapping[str, Any]]]
Place = tuple[float, float]


def solved_cells(run: Run) -> Cells:
    """The case as it was solved. A precomputed run has no copy, because its case is bundled."""
    return _cells(run.case_folder, "") if run.case_folder else _in_library(run.case_name)


def zone_places(run: Run) -> dict[str, Place]:
    """The latitude and longitude of the zones that have both."""
    places = _of_zones(run, "latitude", "longitude")
    return {zone: (latitude, longitude) for zone, (latitude, longitude) in places.items()}


def zone_notes(run: Run) -> dict[str, str]:
    return {zone: note for zone, (note,) in _of_zones(run, "note").items()}


def _of_zones(run: Run, *columns: str) -> dict[str, list[Any]]:
    zones = set(run.table("zone_results")["zone"])
    found: dict[str, list[Any]] = {}
    for cells in _relatives(run):
        for row in cells.get("zones", ()):
            if row.get("name") in zones and all(column in row for column in columns):
                found.setdefault(row["name"], [row[column] for column in columns])
        if len(found) == len(zones):
            break
    return found


def _relatives(run: Run) -> Iterator[Cells]:
    """The case as it is today comes first: labels added to it do not make a new run."""
    yield _in_library(run.case_name)
    yield (solved := solved_cells(run))
    if "baseline" in run.tags:
        with suppress(InputError):
            yield _in_library(get_run(run.tags["baseline"]).case_name)
    for settings in solved.get("case", ()):
        yield _in_library(settings.get("cloned_from", ""))


def _in_library(key_or_name: str) -> Cells:
    entry = next((each for each in shelf.entries() if key_or_name in (each.key, each.name)), None)
    path = shelf.paths().get(entry.key) if entry else None
    return _cells(path, entry.revision) if entry and path else {}


@lru_cache(maxsize=32)
def _cells(path: Path, revision: str) -> Cells:
    """A case that cannot be read has nothing to say. The run's figures stand without it."""
    try:
        draft = read_unchecked(path)
    except InputError:
        return {}
    return {table: [row.cells for row in draft.rows(table)] for table in ("case", *SCHEMA)}
