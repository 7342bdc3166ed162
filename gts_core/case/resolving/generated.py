"""The series of a case that has a `[generate]` table, drawn once and kept in the workspace."""

import contextlib
import hashlib
import io
import json
import zipfile
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from gts_core.case.format.schema import GENERATE
from gts_core.case.format.unchecked import Unchecked
from gts_core.case.storing.swap import write_file
from gts_core.errors import InputError
from gts_core.paths import workspace
from gts_core.tabular import SeriesTable
from gts_core.version import source_digest

_MOST_KEPT = 12
_LARGEST_KEPT_BYTES = 50_000_000

Drawn = dict[str, np.ndarray]


def generated_series(draft: Unchecked) -> tuple[dict[str, SeriesTable], dict[str, float]]:
    """The files that the generator stands for, and each scenario's probability."""
    wanted: dict[str, Any] = {key: column.default for key, column in GENERATE.items()}
    wanted |= draft.settings.cells["generate"]
    file = wanted["statistics"]
    if draft.statistics is None:
        remedy = "Write it with `gts scenarios fit`, or delete [generate]."
        raise InputError(draft.settings.fault(f"The file {file} is missing.", remedy, "generate"))
    try:
        drawn = _drawn(draft.statistics, file, wanted["scenarios"], wanted["draws"], wanted["seed"])
    except InputError as error:
        raise InputError(
            fault if fault.file else replace(fault, file=draft.settings.file, column="generate")
            for fault in error.faults
        ) from None
    names = tuple(drawn["scenarios"].tolist())
    hourly = dict(zip(drawn["hourly_names"].tolist(), drawn["hourly"], strict=True))
    hourly = {name: values[:, : wanted["hours"]] for name, values in hourly.items()}
    monthly = dict(zip(drawn["monthly_names"].tolist(), drawn["monthly"], strict=True))
    tables = {
        "generated_hourly": SeriesTable(file, "step", names, hourly, step_hours=1.0),
        "generated_monthly": SeriesTable(file, "month", names, monthly),
    }
    probabilities = dict(zip(names, drawn["probabilities"].tolist(), strict=True))
    return {stem: table for stem, table in tables.items() if table.values}, probabilities


@lru_cache(maxsize=3)
def _drawn(statistics: str, file: str, scenarios: int, draws: int, seed: int) -> Drawn:
    generator = [source_digest("scenarios"), np.__version__]
    recipe = json.dumps([generator, statistics, scenarios, draws, seed])
    name = f"{hashlib.sha256(recipe.encode()).hexdigest()[:32]}.npz"
    # The copy only saves time: a missing or damaged one, or a full disk, must not stop a load.
    with (
        contextlib.suppress(OSError, ValueError, EOFError, zipfile.BadZipFile),
        (workspace() / "generated" / name).open("rb") as kept,
    ):
        return dict(np.load(kept))
    drawn = _draw(statistics, file, scenarios, draws, seed)
    if drawn["hourly"].nbytes <= _LARGEST_KEPT_BYTES:
        with contextlib.suppress(OSError):
            _keep(workspace() / "generated" / name, drawn)
    return drawn


def _draw(statistics: str, file: str, scenarios: int, draws: int, seed: int) -> Drawn:
    # SciPy is slow to import, and most loads do without it.
    from gts_core.scenarios import generate, parse_statistics

    made = generate(parse_statistics(statistics, file), scenarios, draws, seed)
    return {
        "scenarios": np.array(list(made.probabilities)),
        "probabilities": np.array(list(made.probabilities.values())),
        "hourly_names": np.array(list(made.hourly)),
        "hourly": np.array(list(made.hourly.values())),
        "monthly_names": np.array(list(made.monthly)),
        "monthly": np.array(list(made.monthly.values())),
    }


def _keep(path: Path, drawn: dict[str, Any]) -> None:
    out = io.BytesIO()
    np.savez(out, **drawn)
    write_file(path, out.getvalue())
    by_age = sorted(path.parent.glob("*.npz"), key=lambda each: each.stat().st_mtime)
    for old in by_age[:-_MOST_KEPT]:
        old.unlink()
