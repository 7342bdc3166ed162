"""Adding jobs to the queue, following them and stopping them."""

import hashlib
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from gts_core.errors import GtsError, InputError
from gts_core.runs.progress import OnProgress, RunProgress
from gts_core.runs.queue import processes, task_files
from gts_core.runs.queue.job_table import (
    Job,
    JobTable,
    job_file,
    job_table,
    keep_reserve,
    release_reserve,
)
from gts_core.runs.stamp import code_stamp

Task = Callable[[Any, OnProgress], Any]

KEPT_JOBS = 100
_POLL_SECONDS = 0.1
_GRACE_SECONDS = 1.0
_INTERRUPTED = (
    "The worker stopped in the middle of this job: it was killed, it ran out of memory, or the "
    "machine was shut down. Retry to resume after the last finished year."
)


def submit_task(
    function: Task,
    argument: Any,
    *,
    title: str,
    key: str,
    tags: Mapping[str, str] | None = None,
    quick: bool = False,
) -> Job:
    """Queues `function(argument, on_progress)`, whose result must be fit for JSON.

    `function` stands at the top level of a module. The same function and `key` give the same job
    while that is queued or running; after that, they run it again. A `quick` one joins the
    previews, and so waits for no long solve.
    """
    name = f"{function.__module__} {function.__qualname__} {code_stamp()} {key}"
    job_id = hashlib.sha256(name.encode()).hexdigest()[:12]
    return enqueue(
        job_id,
        function,
        argument,
        title=title,
        kind="task",
        lane=processes.QUICK if quick else processes.LONG,
        tags=dict(tags or {}),
    )


def enqueue(job_id: str, function: Task, argument: Any, **columns: Any) -> Job:
    _settle()
    keep_reserve()
    task = task_files.pack(function, argument)
    with job_table(write=True) as table:
        twin = table.get(job_id)
        if twin is None or not twin.active:
            try:
                job_file(job_id, "task").write_bytes(task)
            except OSError:
                job_file(job_id, "task").unlink(missing_ok=True)
                raise
            table.put(id=job_id, state="queued", submitted=time.time(), **columns)
            _forget_oldest(table)
        queued = _existing(table, job_id)
    processes.start_worker(queued.lane)
    return queued


def record_done(job_id: str, result: Any, **columns: Any) -> Job:
    """A job whose result was there before it was asked for."""
    with job_table(write=True) as table:
        twin = table.get(job_id)
        if twin is None or twin.state != "running":
            now = time.time()
            table.put(id=job_id, submitted=now, started=now, finished=now, **columns)
            table.update(job_id, state="done", result=result, progress=RunProgress(1.0))
            job_file(job_id, "task").unlink(missing_ok=True)
            _forget_oldest(table)
        return _existing(table, job_id)


def jobs() -> list[Job]:
    """The jobs of the workspace, newest first."""
    _settle()
    with job_table() as table:
        return table.select()[::-1]


def job(job_id: str) -> Job:
    _settle()
    with job_table() as table:
        return _existing(table, job_id)


def wait(job_id: str, on_progress: OnProgress | None = None, timeout: float | None = None) -> Job:
    """The job once it has ended, or as it stands after `timeout` seconds."""
    deadline = None if timeout is None else time.monotonic() + timeout
    while (current := job(job_id)).active:
        if deadline is not None and time.monotonic() > deadline:
            break
        if on_progress:
            on_progress(current.progress)
        time.sleep(_POLL_SECONDS)
    return current


def outcome(ended: Job) -> Any:
    """An ended job's result. Raises its failure, with the exit status that it had."""
    if ended.state == "done":
        return ended.result
    failure = GtsError(ended.error or f"The job is {ended.state}.")
    failure.exit_status = ended.exit_status or GtsError.exit_status
    raise failure


def cancel(job_id: str) -> Job:
    """Stops a job. Its finished years are kept for a retry."""
    with job_table(write=True) as table:
        state = _existing(table, job_id).state
        if state == "queued":
            table.update(job_id, state="cancelled", finished=time.time())
        elif state == "running":
            table.update(job_id, cancelling=True)
    current = wait(job_id, timeout=_GRACE_SECONDS)
    if current.state != "running" or processes.lane_scheduler(current.lane):
        return current
    # HiGHS cannot be asked to stop. While the table is held, the worker cannot take another job.
    with job_table(write=True) as table:
        current = _existing(table, job_id)
        if current.state == "running" and current.cancelling and current.pid:
            processes.kill_worker(current.pid)
    return wait(job_id, timeout=5)


def retry(job_id: str) -> Job:
    """Queues a failed or cancelled job again."""
    _settle()
    keep_reserve()
    with job_table(write=True) as table:
        old = _existing(table, job_id)
        if old.state in ("failed", "cancelled"):
            kept = {column: getattr(old, column) for column in ("title", "kind", "lane", "tags")}
            table.put(id=job_id, state="queued", submitted=time.time(), **kept)
            processes.start_worker(old.lane)
        return _existing(table, job_id)


def forget(job_id: str) -> None:
    """Takes an ended job off the list. Its run stays in the store."""
    _settle()
    with job_table(write=True) as table:
        if _existing(table, job_id).active:
            raise InputError(f"Job {job_id} has not ended. Cancel it first.")
        table.remove(job_id)


def job_log(job_id: str) -> str:
    log = job_file(job(job_id).id, "log")
    return log.read_text(encoding="utf-8", errors="replace") if log.exists() else ""


def _existing(table: JobTable, job_id: str) -> Job:
    found = table.get(job_id)
    if found is None:
        raise InputError(f"There is no job {job_id!r}. `gts jobs` lists them.")
    return found


def _forget_oldest(table: JobTable) -> None:
    ended = [listed for listed in table.select() if not listed.active]
    for old in ended[:-KEPT_JOBS]:
        table.remove(old.id)


def _settle() -> None:
    """Ends the jobs whose worker has died, and finds a worker for those that wait."""
    with job_table() as table:
        running, queued = table.select(state="running"), table.select(state="queued")
    for listed in running:
        if not processes.is_held(job_file(listed.id, "lock")):
            _end_interrupted(listed)
    for lane in {listed.lane for listed in queued}:
        with suppress(OSError):
            processes.revive_worker(lane)


def _end_interrupted(seen: Job) -> None:
    release_reserve()
    with job_table(write=True) as table:
        current = table.get(seen.id)
        # It may have ended, or even started again, since it was seen.
        if current and current.state == "running" and current.started == seen.started:
            if current.cancelling:
                table.update(seen.id, state="cancelled", finished=time.time())
            else:
                table.update(seen.id, state="failed", finished=time.time(), error=_INTERRUPTED)
