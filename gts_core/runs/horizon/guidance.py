"""What a stored run tells the solves of an edit of its case."""

from collections.abc import Iterator
from functools import partial

from gts_core.case import Case
from gts_core.runs.horizon.description import scenario_prices
from gts_core.runs.replay import run_fleet
from gts_core.solve.guide import Guide
from gts_core.solve.unchanged import still_optimal
from results_db import Run, solved_years


def guide_from(run: Run, year: int) -> Guide:
    zones = run.table("assets", year=year, kind="zones").sort_values("position")["name"]
    prices = [scenario_prices(*each) for each in solved_years.prices(run, year)]
    free = run.request.get("held_plan") is None and solved_years.RECORDS in run.manifest["files"]
    shadow = solved_years.records(run)[year]["result"].get("shadow") if free else None
    return Guide(run_fleet(run, before=year + 1).built_mw, tuple(zones), prices, shadow)


def unchanged_years(
    baseline: Run, base: Case, edited: Case, years: tuple[int, ...]
) -> Iterator[int]:
    """The first years, up to one that the edit may change. `baseline` is the optimum of `base`."""
    records = solved_years.records(baseline)
    for year in years:
        fleet, added_mw = run_fleet(baseline, before=year), records[year]["result"]["added_mw"]
        guide = partial(guide_from, baseline, year)
        if not still_optimal(base.year(year), edited.year(year), fleet, added_mw, guide):
            return
        yield year
