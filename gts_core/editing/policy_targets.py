"""The policies whose targets a form offers to sweep, in the units that a planner types."""

from collections.abc import Iterator
from typing import NamedTuple

from gts_core.case import Case
from gts_core.editing.policies import WORDINGS, common_policies


class Scale(NamedTuple):
    """One `unit` is worth `size` in the case's terms. `ends` are a range to start from."""

    unit: str
    size: float
    ends: tuple[float, float] | None = None


class Target(NamedTuple):
    """`where` picks the policy, or describes it if the case has not `stated` it."""

    name: str
    where: dict[str, str]
    scale: Scale
    stated: bool


def sweepable_targets(case: Case) -> Iterator[Target]:
    """The case's own policies, and then the common ones that it lacks."""
    own = case.rows_in("policies", case.years[-1])
    for row in own:
        where = {"name": row["name"], "kind": row["kind"]}
        yield Target(row["name"], where, _scale(row["kind"], row["value"]), True)
    for goal in (common.goal for common in common_policies(case)):
        if all(row["kind"] != goal.kind and row["name"] != goal.name for row in own):
            where = {"name": goal.name, "kind": goal.kind}
            where |= {"technologies": "|".join(goal.technologies)} if goal.technologies else {}
            yield Target(goal.name, where, _scale(goal.kind, goal.value), False)


def _scale(kind: str, value: float) -> Scale:
    units = WORDINGS[kind].units
    unit = next((unit for unit, size in units.items() if size <= abs(value)), [*units][-1])
    amount, factors = value / units[unit], (0.8, 1.2) if kind == "min_share" else (0.5, 1.25)
    low, high = (float(f"{factor * amount:.2g}") for factor in factors)
    return Scale(unit, units[unit], (low, high) if amount else None)
