"""Real processes, and waiting for what they do."""

import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil
import pytest

PATIENCE_SECONDS = 180


def eventually(condition, every=0.02):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(every)
    return result


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def kill_family(process):
    with suppress(psutil.NoSuchProcess):
        for member in (process, *process.children(recursive=True)):
            with suppress(psutil.NoSuchProcess):
                member.kill()


@contextmanager
def dask_cluster(**settings):
    """Workers on loopback. Dask kills them at the end, but waits only a second for that."""
    usual = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    cluster = pytest.importorskip("distributed").LocalCluster(**usual | settings)
    try:
        yield cluster
    finally:
        with suppress(TimeoutError):
            cluster.close()


def start_gts(*arguments, **popen):
    return psutil.Popen(
        [sys.executable, "-m", "gts_core", *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        **popen,
    )


def finish(process):
    """The exit status, standard output and standard error."""
    output, errors = process.communicate(timeout=PATIENCE_SECONDS)
    assert "Traceback" not in errors, errors
    return process.returncode, output, errors
