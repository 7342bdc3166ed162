"""Perfect foresight beside the myopic study, from the case to the stored run.

    python -m benchmarks.foresight [--case brazil] [--detail full] [--alone] [--keep DIR]

The ratio is of processor time. `--alone` leaves the myopic study out.
"""

import argparse
import os
import time
from tempfile import TemporaryDirectory

import gts_core as gts
from benchmarks.measuring import apart, heading, row
from gts_core.solve.options import Detail
from gts_core.solve.warm_up import warm_up


def timed(case: str, foresight: str, detail: Detail) -> tuple[str, float, float]:
    warm_up()
    processor, clock = time.process_time(), time.perf_counter()
    run = gts.solve_case(gts.load_case(case).with_settings(foresight=foresight), detail=detail)
    return run.id, time.process_time() - processor, time.perf_counter() - clock


def race(case: str, detail: Detail, foresights: list[str]) -> None:
    columns = ("Foresight", "CPU, s", "Ratio", "Seconds", "Peak GB", "Gap", "Present value, bn")
    heading(f"{case}, {detail}", *columns)
    first = None
    for foresight in foresights:
        (run_id, processor, clock), peak = apart(timed, case, foresight, detail)
        run, first = gts.get_run(run_id), first or processor
        gap = max(year["gap"] for year in run.totals)
        figures = (f"{processor:.0f}", f"{processor / first:.2f}×", f"{clock:.0f}", f"{peak:.1f}")
        row(foresight, *figures, f"{gap:.0e}", f"{run.present_value / 1e9:.3f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--case", default="brazil")
    parser.add_argument("--detail", default="preview", choices=["preview", "full"])
    parser.add_argument("--alone", action="store_true")
    parser.add_argument("--keep", metavar="DIR", help="An empty workspace for the runs.")
    arguments = parser.parse_args()
    with TemporaryDirectory() as scratch:
        os.environ["GTS_WORKSPACE"] = arguments.keep or scratch
        race(arguments.case, arguments.detail, ["myopic"] * (not arguments.alone) + ["perfect"])


if __name__ == "__main__":
    main()
