"""The worker process: `python -m gts_core.runs.queue.worker LANE STARTER_PID [--warm]`.

It takes its lane's jobs in order. When none is left it waits for more, with the solvers still
imported, until it has been idle for a while or the process that started it has gone.
"""

import os
import sys
import threading
import time

import psutil
from filelock import FileLock, Timeout

from gts_core.runs.cluster import connection
from gts_core.runs.kernels import choose_cache
from gts_core.runs.queue.execution import Execution
from gts_core.runs.queue.job_table import job_file, job_table, queue_folder, release_reserve
from gts_core.runs.queue.processes import lane_lock, lane_scheduler

IDLE_SECONDS = 300.0
_POLL_SECONDS = 0.1


def serve(lane: str, starter: int, *, warm: bool) -> None:
    home = queue_folder()
    lock = FileLock(lane_lock(lane), timeout=0.3)
    while True:
        try:
            lock.acquire()
        except Timeout:
            return
        try:
            if warm:
                _start_compiling()
                warm = False
            _take_jobs(lane, starter)
        finally:
            lock.release()
        # Whoever queued a job while the lock was still held has started no worker for it.
        if not home.is_dir() or not _has_queued(lane):
            return


def _start_compiling() -> None:
    choose_cache()
    # Imported here, not in the thread: two threads that import one package can see half of it.
    import gts_core.runs.horizon.rolling
    import gts_core.solve.year  # noqa: F401
    from gts_core.solve.warm_up import warm_up

    threading.Thread(target=warm_up, daemon=True).start()


def _take_jobs(lane: str, starter: int) -> None:
    idle_seconds = float(os.environ.get("GTS_WORKER_IDLE_SECONDS", IDLE_SECONDS))
    scheduler = lane_scheduler(lane)
    running: list[threading.Thread] = []
    busy_at = time.monotonic()
    home = queue_folder()
    while home.is_dir():
        running = [thread for thread in running if thread.is_alive()]
        room = connection.capacity(scheduler) if scheduler else 1
        if len(running) < room and (execution := _claim(lane)):
            if scheduler:
                running.append(threading.Thread(target=execution.run, daemon=True))
                running[-1].start()
            else:
                execution.run()
            busy_at = time.monotonic()
            continue
        if running:
            busy_at = time.monotonic()
        elif time.monotonic() - busy_at > idle_seconds or not psutil.pid_exists(starter):
            return
        time.sleep(_POLL_SECONDS)


def _has_queued(lane: str) -> bool:
    with job_table() as table:
        return bool(table.select(lane=lane, state="queued"))


def _claim(lane: str) -> Execution | None:
    if not _has_queued(lane):
        return None
    try:
        with job_table(write=True) as table:
            for job in table.select(lane=lane, state="queued"):
                lock = FileLock(job_file(job.id, "lock"), thread_local=False)
                lock.acquire()
                table.update(job.id, state="running", started=time.time(), pid=os.getpid())
                return Execution(job.id, lock)
    except OSError:
        # With the reserve's space, the next worker can at least record that the disk is full.
        release_reserve()
        raise
    return None


if __name__ == "__main__":
    serve(sys.argv[1], int(sys.argv[2]), warm="--warm" in sys.argv)
    connection.disconnect()
    sys.stderr.flush()
    # The interpreter cannot be shut down in good order under a thread that is still compiling.
    os._exit(0)
