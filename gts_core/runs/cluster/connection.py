"""Connections to Dask, which is imported only when a scheduler is named."""

from __future__ import annotations

import logging
import math
import threading
import warnings
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import psutil

from gts_core.errors import GtsError, InputError
from gts_core.runs.stamp import code_stamp

if TYPE_CHECKING:
    from distributed import Client

LOCAL = "local"
CONNECT_SECONDS = 10
WAIT_FOR_WORKERS_SECONDS = 30.0
# The share of its limit at which Dask restarts a worker.
_RESTARTED_AT = 0.95

_clients: dict[str, Client] = {}
_connecting = threading.Lock()


def connect(scheduler: str) -> Client:
    """This process's client of `scheduler`, whose workers all run our own version."""
    try:
        import distributed  # noqa: F401
    except ImportError:
        raise InputError(
            "A scheduler needs Dask, which is not installed. Install the `cluster` extra: "
            'pip install ".[cluster]"'
        ) from None
    # A year's series travel inside their task, so that Dask can give it to another worker.
    warnings.filterwarnings("ignore", "Sending large graph", module="distributed")
    with _connecting:
        if scheduler not in _clients or _clients[scheduler].status != "running":
            _clients[scheduler] = _start_local() if scheduler == LOCAL else _dial(scheduler)
        client = _clients[scheduler]
    _check_workers(client)
    return client


def disconnect() -> None:
    """Closes every client, and the workers that `local` started."""
    while _clients:
        _, client = _clients.popitem()
        started = client.cluster
        client.close()
        if started:
            # Dask kills a worker that is slow to stop, and on a busy machine tires of waiting.
            with suppress(TimeoutError):
                started.close()


def workers(client: Client) -> dict[str, dict[str, Any]]:
    """What the scheduler knows of each worker, by address."""
    return client.scheduler_info(n_workers=-1)["workers"]


def memory_limits(client: Client) -> list[float]:
    """What each worker may hold, in the order in which they are given scenarios."""
    return [
        _RESTARTED_AT * (worker["memory_limit"] or math.inf)
        for _, worker in sorted(workers(client).items())
    ]


def capacity(scheduler: str) -> int:
    """How many runs to have under way at once: one until the first has connected."""
    with suppress(KeyError, OSError):
        return max(1, len(workers(_clients[scheduler])))
    return 1


def _start_local() -> Client:
    from distributed import Client, LocalCluster

    started = LocalCluster(
        n_workers=max(2, psutil.cpu_count(logical=False) or 2),
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.CRITICAL,
    )
    return Client(started, set_as_default=False)


def _dial(address: str) -> Client:
    from distributed import Client

    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address!r} ({error}). "
            "Give an address like tcp://HOST:8786, or `local`."
        ) from None


def _check_workers(client: Client) -> None:
    try:
        client.wait_for_workers(1, timeout=WAIT_FOR_WORKERS_SECONDS)
    except TimeoutError:
        raise no_workers(client) from None
    stamps = client.run(code_stamp, on_error="return")
    # A worker that has only just died is no odd one: Dask is about to drop it.
    odd = [
        worker
        for worker, stamp in stamps.items()
        if stamp != code_stamp() and not isinstance(stamp, OSError)
    ]
    if odd:
        raise GtsError(
            f"These Dask workers do not run this version of GTS Explorer: {', '.join(odd)}. "
            "Install the same version there and restart them."
        )


def no_workers(client: Client) -> GtsError:
    return GtsError(
        f"The Dask scheduler has had no worker for {WAIT_FOR_WORKERS_SECONDS:.0f} s. "
        f"Start one with `dask worker {client.scheduler.address}` and retry."
    )
