"""One system under other scenarios: another case's, or fresh draws."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gts_core.case.format.unchecked import Findings, Unchecked
from gts_core.case.reading.assembly import names_in, overlaid, without
from gts_core.case.reading.settings import SETTINGS_FILE, read_settings
from gts_core.case.resolving.generated import generated_series
from gts_core.case.resolving.series import SeriesSet
from gts_core.errors import Fault, InputError
from gts_core.tabular import SeriesTable
from gts_core.tabular.cells import quoted

# Weather does not move a series' mean this far, but MW in place of a shape does.
_OTHER_UNIT = 100


def borrowed(draft: Unchecked, own: SeriesSet, other: SeriesSet) -> Unchecked:
    _refuse_other_units(own, other)
    same_steps = (own.steps, own.step_hours) == (other.steps, other.step_hours)
    shared = {
        stem: table
        for stem, table in own.tables.items()
        if not table.scenarios and (same_steps or table.index == "month")
    }
    return materialized(draft, replace(other, tables=overlaid(shared, other.tables)))


def materialized(draft: Unchecked, series: SeriesSet) -> Unchecked:
    settings = {
        "generate": None,
        "scenarios": dict(series.scenarios),
        "step_hours": series.step_hours,
    }
    return _with(draft, settings, series.tables)


def redrawn(draft: Unchecked, series: SeriesSet, count: int, seed: int) -> Unchecked:
    """Series that the scenarios share are kept. With one scenario, that tells nothing."""
    recipe = {"scenarios": count, "draws": count, "seed": seed, "hours": min(series.steps, 8760)}
    findings = Findings()
    settings = read_settings({"generate": recipe}, SETTINGS_FILE, findings)
    if findings.faults:
        raise InputError(findings.faults)
    shared = {stem: table for stem, table in draft.series.items() if not table.scenarios}
    if len(series.scenarios) == 1 and "generate" not in draft.settings.cells:
        shared = without(shared, names_in(generated_series(replace(draft, settings=settings))[0]))
    return _with(draft, {**settings.cells, "scenarios": None}, shared)


def _with(
    draft: Unchecked, settings: Mapping[str, Any], series: Mapping[str, SeriesTable]
) -> Unchecked:
    return replace(draft, settings=draft.settings.changed(settings), series=series)


def _refuse_other_units(own: SeriesSet, other: SeriesSet) -> None:
    faults = []
    for name in filter(other.find, own.names):
        means = [float(np.abs(each.values(name)).mean()) for each in (own, other)]
        if max(means) > _OTHER_UNIT * min(means) > 0:
            message = f"{quoted(name)} averages {means[0]:.4g} here, and {means[1]:.4g} there."
            faults.append(Fault(message, "Give it the same unit in both cases."))
    if faults:
        raise InputError(faults)
