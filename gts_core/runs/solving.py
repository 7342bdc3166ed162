"""From requests to stored runs: now in this process, or later through the queue."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial

from gts_core.errors import GtsError
from gts_core.runs.cluster import connection
from gts_core.runs.horizon.rolling import roll
from gts_core.runs.memory import refuse_if_too_large
from gts_core.runs.progress import Cancelled, OnProgress, RunProgress, ignore_progress, within
from gts_core.runs.queue import processes
from gts_core.runs.queue.control import enqueue, record_done
from gts_core.runs.queue.job_table import Job
from gts_core.runs.request import Request
from gts_core.runs.stored import find_stored
from gts_core.runs.turns import turn
from results_db import Run

_POLL_SECONDS = 0.2


def solve(request: Request, on_progress: OnProgress | None = None, *, spread: bool = True) -> Run:
    """The request's run. If it is stored, or being solved elsewhere, it is not solved again.

    `spread` matters only with a scheduler: see `solve_one_year`.
    """
    report = on_progress or ignore_progress
    if stored := find_stored(request):
        return stored
    waiting = RunProgress(stage="waiting for another process that solves the same request")
    with turn(request.key, lambda: report(waiting)):
        if stored := find_stored(request):
            return stored
        refuse_if_too_large(request, spread=spread)
        return roll(request, report, spread=spread)


def solve_many(
    requests: Sequence[Request],
    on_progress: OnProgress | None = None,
    on_result: Callable[[int, Run | GtsError], None] | None = None,
    solve_one: Callable[[Request, OnProgress], Run] | None = None,
) -> list[Run | GtsError]:
    """Each request's run, or why it has none. With a scheduler, each worker takes one at a time.

    Both callbacks are called in the caller's thread, `on_result` as each request ends.
    `solve_one` stands in for `solve`.
    """
    results: dict[int, Run | GtsError] = {}

    def run_or_error(index: int, report: OnProgress) -> Run | GtsError:
        try:
            return (solve_one or partial(solve, spread=False))(requests[index], report)
        except GtsError as error:
            return error

    def ended(index: int, result: Run | GtsError) -> None:
        results[index] = result
        if on_result:
            on_result(index, result)

    scheduler = next((each.options.scheduler for each in requests if each.options.scheduler), None)
    if scheduler:
        connection.connect(scheduler)
        at_once = connection.capacity(scheduler)
        _side_by_side(run_or_error, len(requests), at_once, on_progress or ignore_progress, ended)
    else:
        for index in range(len(requests)):
            report = within(on_progress, index, len(requests), f"{index + 1} of {len(requests)}")
            ended(index, run_or_error(index, report))
    return [results[index] for index in range(len(requests))]


def submit(request: Request) -> Job:
    """Queues the request. An identical one that is stored, queued or running gives the same job."""
    options = request.options
    if options.scheduler:
        lane = processes.cluster_lane(options.scheduler)
    else:
        lane = processes.QUICK if options.detail == "preview" else processes.LONG
    columns = {"title": request.title, "kind": "run", "lane": lane, "tags": dict(request.tags)}
    if stored := find_stored(request):
        return record_done(request.id, stored.id, **columns)
    if not options.scheduler:
        refuse_if_too_large(request)
    return enqueue(request.id, _solve_queued, request, **columns)


def _solve_queued(request: Request, on_progress: OnProgress) -> str:
    return solve(request, on_progress, spread=False).id


def _side_by_side(
    run_or_error: Callable[[int, OnProgress], Run | GtsError],
    count: int,
    at_once: int,
    on_progress: OnProgress,
    ended: Callable[[int, Run | GtsError], None],
) -> None:
    fractions = [0.0] * count
    stop = threading.Event()

    def work(index: int) -> Run | GtsError:
        def report(now: RunProgress) -> None:
            if stop.is_set():
                raise Cancelled
            fractions[index] = now.fraction

        return run_or_error(index, report)

    pool = ThreadPoolExecutor(at_once)
    try:
        pending = {pool.submit(work, index): index for index in range(count)}
        while pending:
            note = f"{count - len(pending)} of {count} done"
            on_progress(RunProgress(sum(fractions) / count, "solving on Dask", note=note))
            for future in wait(pending, _POLL_SECONDS).done:
                index = pending.pop(future)
                fractions[index] = 1.0
                ended(index, future.result())
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
