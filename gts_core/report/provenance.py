"""Words for where a run's figures came from."""

from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache

from gts_core.runs.stored import CHECKS
from results_db import Run

# Measured in docs/performance.md.
PREVIEW_CAUTION = (
    "A preview's long steps undervalue storage of a few hours, by about 30% for Brazil's 4 h "
    "batteries. Check a what-if, or solve at full detail, before you rule it out."
)


@lru_cache(maxsize=1024)
def detail_words(run: Run, short: bool = False) -> str:
    """Such as "Preview: 4 scenarios, 1,825 steps". `short` words are for a run among others."""
    scenarios = run.table("scenarios")
    parts = [
        _counted(scenarios.groupby("year").size(), "scenario"),
        _counted(scenarios["steps"], "step"),
    ]
    if (given_plan(run) if short else run.request.get("held_plan")) is not None:
        parts.append("plan held fixed")
    elif run.foresight:
        parts.append("perfect foresight")
    if run.precomputed and not short:
        parts.append("precomputed")
    if "price_year" in run.study:
        parts.append(f"money in {run.currency} of {run.study['price_year']}")
    name = "checked preview" if short and CHECKS in run.tags else detail_name(run)
    return f"{name.capitalize()}: {', '.join(parts)}"


def given_plan(run: Run) -> list[dict] | None:
    """The plan that a run was told to hold. A check and a what-if's baseline hold their own."""
    return None if CHECKS in run.tags or "cut_at" in run.request else run.request.get("held_plan")


def detail_name(run: Run) -> str:
    return "preview" if run.detail == "preview" else "full detail"


def year_words(years: Iterable[int]) -> str:
    return ", ".join(map(str, years))


def listed(items: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def _counted(counts: Collection[int], noun: str) -> str:
    least, most = min(counts), max(counts)
    span = f"{least:,}" if least == most else f"{least:,}–{most:,}"
    return f"{span} {noun}{'s' * (most != 1)}"
