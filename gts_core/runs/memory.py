"""What a request will take, and whether it fits."""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import psutil

from gts_core.errors import InputError
from gts_core.runs.cluster import connection
from gts_core.runs.request import Request
from gts_core.solve.estimate import estimate
from gts_core.solve.results import Estimate

GB = 10**9
USABLE_SHARE = 0.9
_CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")


def estimate_run(request: Request) -> Estimate:
    """The time of all years, with none reused, and the memory and solver of the largest."""
    years = [estimate(request.case.year(year), request.options) for year in request.horizon]
    largest = max(years, key=lambda year: year.memory_bytes)
    return replace(largest, seconds=sum(year.seconds for year in years))


def memory_limit() -> float:
    """The bytes that one solve may take on this machine."""
    total = psutil.virtual_memory().total
    with suppress(OSError, ValueError):
        total = min(total, int(_CONTAINER_LIMIT.read_text()))
    text = os.environ.get("GTS_MEMORY_GB")
    if not text:
        return USABLE_SHARE * total
    with suppress(ValueError):
        if float(text) > 0:
            return float(text) * GB
    raise InputError(f"GTS_MEMORY_GB is {text!r}. Set it to a number of GB, or unset it.")


def refuse_if_too_large(request: Request) -> None:
    """Raises unless the request fits this machine, or the Dask workers that it names."""
    largest, scheduler = estimate_run(request), request.options.scheduler
    needed, limit, where = largest.memory_bytes, memory_limit(), "on this machine"
    # HiGHS holds all scenarios at once, so more workers give it no more room.
    if scheduler and scheduler != connection.LOCAL and largest.solver != "highs":
        limit, where = (
            sum(connection.memory_limits(connection.connect(scheduler))),
            "on the Dask workers",
        )
    if needed > limit:
        raise InputError(
            f"This solve needs about {needed / GB:.3g} GB of memory, and the limit {where} is "
            f"{limit / GB:.3g} GB. {_remedy(request, limit)}"
        )


def _remedy(request: Request, limit: float) -> str:
    """The mildest change of options that fits, if there is one."""
    options = request.options
    changes = [("the staged solver", replace(options, solver="staged"))]
    changes += [
        (
            f"a preview with at most {scenarios} scenario{'s' * (scenarios > 1)} and "
            f"{options.steps_per_day} steps a day",
            replace(options, detail="preview", scenarios=scenarios, solver="auto"),
        )
        for scenarios in sorted({options.scenarios, max(1, options.scenarios // 2), 1})[::-1]
    ]
    otherwise = "reduce the case's scenarios, steps or storage candidates, or use a cluster."
    for words, changed in changes:
        needed = estimate_run(replace(request, options=changed)).memory_bytes
        if needed <= limit:
            return f"Use {words} (about {needed / GB:.3g} GB), or {otherwise}"
    return f"Please {otherwise}"
