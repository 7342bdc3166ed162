"""What a plan achieves of each policy, and its risk, from the results alone."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gts_core.inputs import CANDIDATE_TABLES, Floats, Timeline, YearInputs
from gts_core.model.audit import Traces
from gts_core.model.policies.policy import (
    FIRM_TABLES,
    GENERATING_TABLES,
    MANDATE,
    Policy,
    policies_of,
)


class Count(NamedTuple):
    """A policy's quantity in one scenario, and the demand that it is held against."""

    amount: float
    demand: float


class Outcome(NamedTuple):
    """`achieved` compares with the policy's value, and is None for a share of no demand.

    `excess` is by how much each scenario is on the wrong side of the target, in the policy's
    unit. It is the same in all where the policy holds in expectation.
    """

    achieved: float | None
    excess: Floats


def counts(
    inputs: YearInputs, timeline: Timeline, traces: Traces, new_mw: Mapping[str, float]
) -> dict[str, Count]:
    """One scenario's count for every policy, by key."""

    def energy(policy: Policy, table: str, quantity: str, per_mwh: str | None = None) -> float:
        names, values = traces[table, quantity]
        assets = inputs.table(table).loc[list(names)]
        mwh = values @ timeline.weight * (assets[per_mwh].to_numpy(float) if per_mwh else 1.0)
        return float(mwh[policy.covers(table, assets)].sum())

    def capacity(policy: Policy, table: str) -> float:
        assets = inputs.table(table)
        assets = assets[policy.covers(table, assets)]
        new = np.array([new_mw.get(name, 0.0) for name in assets.index])
        if policy.kind == MANDATE:
            return float(new.sum())
        return float(((assets["capacity_mw"] + new) * assets["firm_share"]).sum())

    def count(policy: Policy) -> Count:
        if policy.on_capacity:
            tables = CANDIDATE_TABLES if policy.kind == MANDATE else FIRM_TABLES
            return Count(sum(capacity(policy, table) for table in tables), policy.peak_mw)
        if policy.kind == "co2_cap":
            amount = energy(policy, "thermal", "generation_mw", "co2_t_per_mwh")
        elif policy.kind == "max_unserved":
            amount = energy(policy, "zones", "unserved_mw")
        else:
            amount = sum(energy(policy, table, "generation_mw") for table in GENERATING_TABLES)
        return Count(amount, energy(policy, "zones", "demand_mw"))

    return {policy.key: count(policy) for policy in policies_of(inputs)}


def outcome(policy: Policy, counted: Sequence[Count], probability: Floats) -> Outcome:
    amount, demand = np.array(counted, float).T
    if not policy.every_scenario:
        amount, demand = (np.full(len(amount), probability @ each) for each in (amount, demand))
    sign, floor = policy.rule.sign, 1.0 if policy.kind == "firm_margin" else 0.0
    base = demand if policy.rule.share else np.ones_like(demand)
    figures = amount[base > 0] / base[base > 0] - floor
    worst = float(sign * (sign * figures).max()) if len(figures) else None
    return Outcome(worst, sign * (amount - (floor + policy.value) * base))


def tail_cost(costs: Floats, probability: Floats, tail: float) -> float:
    """CVaR: the mean cost of the dearest `tail` of probability."""
    order = np.argsort(-costs)
    taken = np.diff(np.cumsum(probability[order]).clip(max=tail), prepend=0.0)
    return float(taken @ costs[order] / taken.sum())
