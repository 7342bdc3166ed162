"""Policies and risk in the LP.

A scenario's yearly sum is at most its allowance, which is a first-stage variable. All that spans
scenarios is then a row of the first stage. Sums of an "at least" policy count negatively.
"""

import cvxpy as cp
import numpy as np

from gts_core.inputs import CANDIDATE_TABLES, Floats, YearInputs
from gts_core.model.builder import Model
from gts_core.model.investment import Investment
from gts_core.model.policies.policy import FIRM_TABLES, MANDATE, Policy
from gts_core.model.policies.terms import RISK


def add_yearly_sums(model: Model, cost: cp.Expression) -> None:
    """Σ weight × what a policy counts ≤ allowance, and the same for the operating `cost`."""
    terms = model.investment.terms
    sums = {policy.key: policy.rule.sign * sum(model.counts[policy.key]) for policy in terms.sums}
    if terms.risk_weight:
        sums[RISK] = cost / terms.cost_unit
    for key, total in sums.items():
        allowance = terms.columns["allowance", key][terms.scenarios.index(model.scenario.name)]
        model.constraints[key] = total / terms.hours <= model.first[allowance]


def lower_bounds(investment: Investment) -> Floats:
    """Additions, misses and the tail's excesses are never negative. Nothing else is bounded."""
    terms = investment.terms
    lower = np.zeros(investment.size)
    for (role, _), columns in terms.columns.items():
        lower[columns] = -np.inf if role in ("allowance", "threshold") else 0.0
    return lower


def first_stage_terms(
    inputs: YearInputs, investment: Investment, first: cp.Expression
) -> tuple[list[cp.Expression], list[cp.Constraint]]:
    """The costs and rows that policies and risk add, with the rows as in `Terms.rows`."""
    terms = investment.terms
    probability = np.array([scenario.probability for scenario in inputs.scenarios])

    def part(role: str, key: str) -> cp.Expression:
        columns = terms.columns[role, key]
        return first[columns.start : columns.stop]

    costs, rows = [], []
    for policy in terms.policies:
        miss, price = part("miss", policy.key), terms.miss_price[policy.key] * terms.span(policy)
        if policy.on_capacity:
            per_mw, needed = _capacity_terms(inputs, investment, policy)
            rows.append(per_mw @ first + miss >= needed)
        else:
            target = policy.rule.sign * _targets(inputs, policy) / terms.hours
            over = part("allowance", policy.key) - target
            rows.append((over if policy.every_scenario else probability @ over) <= miss)
        costs.append(price * (probability @ miss if miss.size > 1 else cp.sum(miss)))
    if terms.risk_weight:
        # After Rockafellar and Uryasev: CVaR is the least of threshold + mean excess / tail.
        threshold, excess = part("threshold", RISK)[0], part("excess", RISK)
        rows.append(part("allowance", RISK) - threshold <= excess)
        tail_cost = threshold + probability @ excess / inputs.risk_tail
        costs.append(terms.risk_weight * terms.cost_unit * terms.hours * tail_cost)
    return costs, rows


def _targets(inputs: YearInputs, policy: Policy) -> Floats:
    """Each scenario's target for the year."""
    if not policy.rule.share:
        return np.full(len(inputs.scenarios), policy.value)
    zones = inputs.zones[policy.covers("zones", inputs.zones)]
    demand = [each.demand_mw(zones).sum(axis=0) @ each.timeline.weight for each in inputs.scenarios]
    return policy.value * np.array(demand)


def _capacity_terms(
    inputs: YearInputs, investment: Investment, policy: Policy
) -> tuple[Floats, float]:
    """What each first-stage variable counts for, and the MW that are needed beyond what stands."""
    is_mandate = policy.kind == MANDATE
    per_mw = np.zeros(investment.size)
    needed = policy.value if is_mandate else (1 + policy.value) * policy.peak_mw
    for table in CANDIDATE_TABLES if is_mandate else FIRM_TABLES:
        assets = inputs.table(table)
        counts = policy.per_mw(table, assets)
        existing = 0.0 if is_mandate else assets["capacity_mw"].to_numpy(float)
        needed -= float(counts @ (existing + investment.installed(assets)))
        choice = investment.choices.index.get_indexer(assets.index)
        per_mw[choice[choice >= 0]] = counts[choice >= 0]
    # What earlier years left short by rounding is not asked for again.
    return per_mw, 0.0 if 0 < needed <= 1e-7 * max(policy.peak_mw, policy.value) else needed
