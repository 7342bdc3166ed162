"""Starting and stopping worker processes. Each lane of the queue has at most one.

Previews have a lane of their own, so that they never wait behind an hour's solve or a sweep.
Each Dask scheduler has one too.
"""

import hashlib
import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
from filelock import FileLock, Timeout

from gts_core.paths import workspace
from gts_core.runs.queue.job_table import queue_folder

QUICK, LONG = "quick", "long"
_CLUSTER = "cluster "
_WORKER = "gts_core.runs.queue.worker"
_WORKER_OF_RELEASE_0_1 = "gts_core.runs.worker"
_WARM_UP_EVERY_SECONDS = 60

_started: dict[Path, list[subprocess.Popen[bytes]]] = {}
_warmed_at: dict[Path, float] = {}


def cluster_lane(scheduler: str) -> str:
    return _CLUSTER + scheduler


def lane_scheduler(lane: str) -> str | None:
    return lane.removeprefix(_CLUSTER) if lane.startswith(_CLUSTER) else None


def lane_lock(lane: str) -> Path:
    """Held by the lane's worker for as long as it takes jobs."""
    return queue_folder() / f"worker-{hashlib.sha256(lane.encode()).hexdigest()[:8]}.lock"


def is_held(lock: Path) -> bool:
    try:
        with FileLock(lock, blocking=False):
            return False
    except Timeout:
        return True


def start_worker(lane: str, *, warm: bool = False) -> None:
    """Gives the lane a worker unless it has one. The worker outlives this process."""
    lock = lane_lock(lane)
    if is_held(lock):
        return
    # Not `multiprocessing`: its children run Streamlit's script again, and die with their parent.
    flags, new_session = 0, True
    if sys.platform == "win32":
        flags = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
        new_session = False
    with lock.with_suffix(".log").open("wb") as output:
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", _WORKER, lane, str(os.getpid()), *["--warm"] * warm],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            env={
                **os.environ,
                "GTS_WORKSPACE": str(workspace().resolve()),
                # A task's module must be found as it was here.
                "PYTHONPATH": os.pathsep.join(str(Path(entry).resolve()) for entry in sys.path),
            },
            creationflags=flags,
            start_new_session=new_session,
        )
    _started[lock] = [*_living(lock), process]


def revive_worker(lane: str) -> None:
    """As `start_worker`, for callers that poll: a worker on its way up is not started again."""
    if not _living(lane_lock(lane)):
        start_worker(lane)


def kill_worker(pid: int) -> None:
    with suppress(psutil.NoSuchProcess):
        worker = psutil.Process(pid)
        if {_WORKER, _WORKER_OF_RELEASE_0_1}.isdisjoint(worker.cmdline()):
            return
        for process in (worker, *worker.children(recursive=True)):
            with suppress(psutil.NoSuchProcess):
                process.kill()


def warm_up_in_background() -> None:
    """Has a worker import the solvers and compile their kernels before the first solve needs them.

    It returns at once, and is cheap enough to call on every page.
    """
    now = time.monotonic()
    if now - _warmed_at.get(workspace(), -_WARM_UP_EVERY_SECONDS) >= _WARM_UP_EVERY_SECONDS:
        _warmed_at[workspace()] = now
        # Results can still be read from a workspace that is full or read-only.
        with suppress(OSError):
            start_worker(QUICK, warm=True)


def _living(lock: Path) -> list[subprocess.Popen[bytes]]:
    return [process for process in _started.get(lock, []) if process.poll() is None]
