"""What a request will take, and whether it fits."""

import math
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import psutil

from gts_core.errors import InputError
from gts_core.inputs import YearInputs
from gts_core.runs.cluster import connection
from gts_core.runs.request import Request
from gts_core.solve.estimate import estimate
from gts_core.solve.options import SolveOptions
from gts_core.solve.results import Estimate

GB = 10**9
USABLE_SHARE = 0.9
# How many times as long years take together as in turn.
_AT_ONCE = 1.5
_OWN_CGROUPS, _CGROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def estimate_run(request: Request) -> Estimate:
    """The time of all years, with none reused, and the memory and solver of the largest."""
    solves = [estimate(*each) for each in _solves(request)]
    largest = max(solves, key=lambda each: each.memory_bytes)
    slower = _AT_ONCE if request.at_once else 1.0
    return replace(largest, seconds=slower * sum(each.seconds for each in solves))


def _solves(request: Request) -> list[tuple[YearInputs, SolveOptions]]:
    """Years that are solved at once are as large as one with the scenarios of them all."""
    years, options = list(map(request.case.year, request.horizon)), request.options
    if not request.at_once:
        return [(inputs, options) for inputs in years]
    largest = max(years, key=lambda inputs: estimate(inputs, options).memory_bytes)
    joined = replace(largest, scenarios=largest.scenarios * len(years))
    return [(joined, replace(options, scenarios=options.scenarios * len(years)))]


def memory_limit() -> float:
    """The bytes that one solve may take on this machine."""
    total = min([psutil.virtual_memory().total, *_container_limits()])
    text = os.environ.get("GTS_MEMORY_GB")
    if not text:
        return USABLE_SHARE * total
    with suppress(ValueError):
        if float(text) > 0:
            return float(text) * GB
    raise InputError(f"GTS_MEMORY_GB is {text!r}. Set it to a number of GB, or unset it.")


def _container_limits() -> Iterator[int]:
    """Those of this process's control groups and of all above them, in cgroup v1 and v2."""
    groups = ["::/", ":memory:/"]
    with suppress(OSError):
        groups += _OWN_CGROUPS.read_text().splitlines()
    for _, controllers, path in (group.split(":", 2) for group in groups):
        if controllers and "memory" not in controllers.split(","):
            continue
        file = "memory.limit_in_bytes" if controllers else "memory.max"
        own = PurePosixPath(path.lstrip("/"))
        for group in (own, *own.parents):
            # A container shows only its own part of the tree, and "max" is no limit.
            with suppress(OSError, ValueError):
                yield int((_CGROUPS / controllers / group / file).read_text())


def goes_to_one_worker(
    inputs: YearInputs, options: SolveOptions, workers: Sequence[float], spread: bool
) -> bool:
    """Whether Dask gets a year whole. It may give it to any worker, so it must fit the smallest."""
    return not spread and estimate(inputs, options).memory_bytes <= min(workers, default=math.inf)


class _Need(NamedTuple):
    bytes: float
    limit: float
    where: str


def refuse_if_too_large(request: Request, *, spread: bool = True) -> None:
    """Raises unless each year fits where `solve_one_year` will put it."""
    scheduler = request.options.scheduler
    workers = connection.memory_limits(connection.connect(scheduler)) if scheduler else []
    need = _tightest(request, workers, spread)
    if need.bytes > need.limit:
        raise InputError(
            f"This solve needs about {need.bytes / GB:.3g} GB of memory, and the limit "
            f"{need.where} is {need.limit / GB:.3g} GB. {_remedy(request, workers, spread)}"
        )


def _tightest(request: Request, workers: Sequence[float], spread: bool) -> _Need:
    spread = spread or request.at_once
    needs = (need for each in _solves(request) for need in _needs(*each, workers, spread))
    return max(needs, key=lambda need: need.bytes / need.limit)


def _needs(
    inputs: YearInputs, options: SolveOptions, workers: Sequence[float], spread: bool
) -> Iterator[_Need]:
    """What each process will hold. `workers` are their limits, in the order that they are used."""
    whole, count = estimate(inputs, options), len(inputs.scenarios)
    if options.detail == "preview":
        count = min(count, options.scenarios)
    here = _Need(whole.memory_bytes, memory_limit(), "on this machine")
    if not workers or options.scheduler == connection.LOCAL:
        yield here
    if not workers:
        return
    if goes_to_one_worker(inputs, options, workers, spread):
        yield _Need(whole.memory_bytes, min(workers), "on a Dask worker")
    elif whole.solver == "highs" or count == 1:
        yield here._replace(where="on this machine, as Dask cannot share this solve out,")
    else:
        used = workers[:count]
        for place, limit in enumerate(used):
            held = math.ceil((count - place) / len(used))
            share = replace(inputs, scenarios=inputs.scenarios[:held])
            needed = estimate(share, replace(options, solver="staged")).memory_bytes
            yield _Need(needed, limit, f"on the Dask worker with {held} of its {count} scenarios")


def _remedy(request: Request, workers: Sequence[float], spread: bool) -> str:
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
    cluster = "add Dask workers or memory" if workers else "use a cluster"
    otherwise = f"reduce the case's scenarios, steps or storage candidates, or {cluster}."
    if request.at_once:
        otherwise = (
            f'plan for fewer years, set foresight = "myopic", {otherwise} Perfect foresight holds '
            "all years in memory at once, but the check of a preview's plan takes them in turn."
        )
    for words, changed in changes:
        need = _tightest(replace(request, options=changed), workers, spread)
        if need.bytes <= need.limit:
            return f"Use {words} (about {need.bytes / GB:.3g} GB), or {otherwise}"
    return f"Please {otherwise}"
