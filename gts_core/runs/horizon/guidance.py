"""What a stored run tells the solves of an edit of its case."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import pandas as pd

from gts_core.case import Case
from gts_core.errors import InputError
from gts_core.inputs import YearInputs
from gts_core.model.investment import candidates
from gts_core.runs.horizon.description import scenario_prices
from gts_core.runs.horizon.retirement import surviving
from gts_core.runs.replay import run_fleet, standing_fleet
from gts_core.runs.request import Request
from gts_core.runs.stored import CHECKS, get_run
from gts_core.solve.guide import SHARP, Guide
from gts_core.solve.unchanged import still_optimal
from results_db import Run, solved_years

# A hidden value is that of one more MW. If it made a candidate free, there would be no last MW.
MOST_HIDDEN = 0.9


def guide_for(request: Request, inputs: YearInputs) -> Guide | None:
    if not request.guide:
        return None
    run, year = get_run(request.guide), inputs.year
    cut_at = [guide_from(get_run(each), year) for each in request.cut_at]
    guide = replace(guide_from(run, year), cut_at=cut_at)
    if len(run.request.get("cut_at", ())) > 1:
        guide = replace(guide, doubt=SHARP)
    hidden = _counted(hidden_values(run, year), candidates(inputs)["annual_cost_per_kw"])
    guide = replace(guide, hidden_value=(1000 * hidden).to_dict())
    return guide if guide.fits(inputs) else None


def mispricing(preview: Run, checked: Run, year: int) -> pd.Series:
    """How far a check moves each candidate's value, as a share of that or of its annuity."""
    hidden = counted_values(preview, year)
    found, foreseen = stored_values(checked, year), stored_values(preview, year)
    annuity = checked.table("assets", year=year).set_index("name")["annual_cost_per_kw"]
    size = pd.concat([found.abs(), annuity], axis=1).max(axis=1).clip(lower=1e-3)
    return ((found - foreseen.add(hidden, fill_value=0)).abs() / size).fillna(0)


def second_preview_of(run: Run) -> Run | None:
    """The preview that `run` checks, if its steps were cut at the prices of both plans."""
    with suppress(InputError):
        if CHECKS in run.tags and "cut_at" in (preview := get_run(run.tags[CHECKS])).request:
            return preview
    return None


def value_corrections(run: Run, year: int) -> pd.Series:
    """What brings a run's stored values nearer to those of the optimum.

    A second preview misses short peaks, and its plan then meets too many: they err either way.
    """
    if preview := second_preview_of(run):
        return ((stored_values(preview, year) - stored_values(run, year)) / 2).dropna()
    return counted_values(run, year)


def counted_values(run: Run, year: int) -> pd.Series:
    """The hidden value of a kW of each candidate, where a preview chose its plan with one."""
    chose = run.detail == "preview" and run.request.get("held_plan") is None and not run.foresight
    if chose and run.request.get("guide"):
        with suppress(InputError):
            hidden = hidden_values(get_run(run.request["guide"]), year)
            assets = run.table("assets", year=year, candidate=True).set_index("name")
            return _counted(hidden, assets["annual_cost_per_kw"])
    return pd.Series(dtype=float)


def _counted(hidden: pd.Series, annuity: pd.Series) -> pd.Series:
    return hidden.clip(upper=MOST_HIDDEN * annuity.clip(lower=0).reindex(hidden.index))


def hidden_values(coarse: Run, year: int) -> pd.Series:
    """What long steps take off each value, if `coarse` holds a full-detail run's plan on them."""
    if coarse.request.get("held_plan") is not None and "cut_at" in coarse.request:
        fine = get_run(coarse.request["cut_at"][0])
        # A held plan puts no price on its policies.
        if not solved_years.records(fine)[year]["result"].get("shadow"):
            return (stored_values(fine, year) - stored_values(coarse, year)).dropna()
    return pd.Series(dtype=float)


def stored_values(run: Run, year: int) -> pd.Series:
    return run.table("candidate_values", year=year).set_index("name")["value_per_kw"]


def guide_from(run: Run, year: int) -> Guide:
    zones = run.table("assets", year=year, kind="zones").sort_values("position")["name"]
    prices = [scenario_prices(*each) for each in solved_years.prices(run, year)]
    free = run.request.get("held_plan") is None and solved_years.RECORDS in run.manifest["files"]
    shadow = solved_years.records(run)[year]["result"].get("shadow") if free else None
    return Guide(standing_fleet(run, year).built_mw, tuple(zones), prices, shadow)


def unchanged_years(
    baseline: Run, base: Case, edited: Case, years: tuple[int, ...]
) -> Iterator[int]:
    """The first years, up to one that the edit may change. `baseline` is the optimum of `base`."""
    records = solved_years.records(baseline)
    for year in years:
        built, added_mw = run_fleet(baseline, before=year), records[year]["result"]["added_mw"]
        if (fleet := surviving(base, built, year)) != surviving(edited, built, year):
            return
        guide = partial(guide_from, baseline, year)
        if not still_optimal(base.year(year), edited.year(year), fleet, added_mw, guide):
            return
        yield year
