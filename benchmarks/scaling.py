"""How the staged solver grows with scenarios and steps, and what more cores give."""

from benchmarks import solves
from benchmarks.cuts import EIGHT, Cut
from benchmarks.measuring import agree, apart, heading, row
from gts_core.runs.cluster import connection
from gts_core.solve.warm_up import warm_up


def scaling(case: str) -> None:
    columns = ("Cut", "Cores", "Seconds", "Iterations", "ms each", "Peak GB")
    heading("8 storage candidates, not screened", *columns)
    measured = []
    for days, scenarios, threads in ((36, 1, 1), (360, 1, 1), (360, 10, 1), (360, 10, 2)):
        cut = Cut(case, days, scenarios, EIGHT)
        timed, peak = apart(solves.staged_lp, cut, threads)
        each = f"{1000 * timed.per_iteration:.1f}"
        row(cut, threads, f"{timed.seconds:.1f}", timed.iterations, each, f"{peak:.2f}")
        measured.append((timed, peak))

    heading("Ratios", "", "Time per iteration", "Memory")
    for what, (small, small_gb), (large, large_gb) in zip(
        ("Ten times the steps", "Ten times the scenarios"), measured, measured[1:], strict=False
    ):
        row(
            what, f"{large.per_iteration / small.per_iteration:.1f}×", f"{large_gb / small_gb:.1f}×"
        )
    (one, _), (two, _) = measured[2:]
    agree(one.cost, two.cost)
    print(f"\nTwo cores against one: {one.seconds / two.seconds:.2f}×")
    _on_dask(Cut(case, 360, 10, EIGHT), two)


def _on_dask(cut: Cut, threaded: solves.Timed) -> None:
    client = connection.connect(connection.LOCAL)
    try:
        client.run(warm_up)
        spread = solves.staged_lp(cut, scheduler=client.scheduler.address)
    finally:
        connection.disconnect()
    agree(spread.cost, threaded.cost)
    each = spread.bytes_moved / spread.iterations / cut.scenarios / 1e3
    print(
        f"Dask workers against threads: {spread.seconds / threaded.seconds:.2f}× the time, "
        f"and {each:.0f} kB moved per scenario and iteration"
    )
