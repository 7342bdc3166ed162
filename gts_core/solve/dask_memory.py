"""Tells a Dask worker that was killed for its memory from one that was lost otherwise."""

import time
from collections.abc import Collection
from contextlib import suppress
from typing import Any

from gts_core.errors import GtsError

# A nanny reports the kill as it makes it, so the loss may be noticed first.
_REPORT_SECONDS = 0.3


def raise_if_out_of_memory(client: Any, workers: Collection[str]) -> None:
    time.sleep(_REPORT_SECONDS)
    kills = []
    with suppress(OSError):
        kills = [event for _, event in client.get_events("worker-restart-memory")]
    for kill in kills:
        if kill["worker"] in workers:
            raise GtsError(
                f"The Dask worker {kill['worker']} ran out of memory, and was killed at "
                f"{kill['rss'] / 1e9:.3g} GB. Raise its --memory-limit, add workers or solve a "
                "preview, then retry: finished years are kept."
            ) from None
