"""The whole study as a user runs it: at full detail, as a preview, and the preview's true cost."""

import time
from collections.abc import Callable
from functools import partial

import gts_core as gts
from benchmarks.measuring import apart, heading, row
from gts_core.solve.warm_up import warm_up
from results_db import Run


def study(case: str) -> None:
    """Stores its runs in the workspace, which must not hold them yet."""
    heading(gts.load_case(case).name, "Run", "Seconds", "Peak GB", "Largest gap", "Id")
    full, full_seconds = _measure("Full detail", partial(gts.solve_case, case))
    preview, seconds = _measure("Preview", partial(gts.solve_case, case, detail="preview"))
    checked, _ = _measure("Its check", partial(gts.check_at_full_detail, preview.id))
    print(f"\nThe preview is {full_seconds / seconds:.1f}× faster.")

    columns = ("Year", "Full detail, bn US$", "Preview's own cost", "Its true cost")
    heading("The preview's plan", *columns)
    for best, *others in zip(full.totals, preview.totals, checked.totals, strict=True):
        above = (f"{other['total_cost'] / best['total_cost'] - 1:+.2%}" for other in others)
        row(best["year"], f"{best['total_cost'] / 1e9:.3f}", *above)
    for name, run in (("full detail", full), ("preview", preview)):
        fleet = run.table("storage_fleet", year=run.years[-1])
        by_class = fleet.groupby(["technology", "duration_h"])["new_mw"].sum() / 1000
        classes = [f"{kind} {hours:g} h {gw:.1f}" for (kind, hours), gw in by_class.items() if gw]
        print(f"\nNew storage, {name}: {by_class.sum():.1f} GW ({', '.join(classes)})")


def _measure(name: str, solve: Callable[[], Run]) -> tuple[Run, float]:
    (run_id, seconds), peak = apart(_timed, solve)
    run = gts.get_run(run_id)
    gap = max(year["gap"] for year in run.totals)
    row(name, f"{seconds:.0f}", f"{peak:.1f}", f"{gap:.0e}", run.id)
    return run, seconds


def _timed(solve: Callable[[], Run]) -> tuple[str, float]:
    warm_up()
    started = time.perf_counter()
    return solve().id, time.perf_counter() - started
