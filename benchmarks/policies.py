"""What policies and aversion to risk add to a year's solve, and a capped race with PyPSA.

The policies are set from the plain plan so that all three bind: a third less CO2, five points more
of solar power, and five points more of firm margin. The race is under the CO2 cap alone, which
holds in every scenario there because PyPSA has no cap on the mean.
"""

import time
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from benchmarks import solves
from benchmarks.cuts import Cut
from benchmarks.measuring import heading, row
from benchmarks.peers import PYPSA_SECONDS, race
from gts_core.case import Case, load_case
from gts_core.inputs import YearInputs
from gts_core.model.policies.outcomes import counts, outcome
from gts_core.model.policies.policy import policies_of
from gts_core.solve.options import Detail, SolveOptions
from gts_core.solve.results import Operation, YearResult
from gts_core.solve.warm_up import warm_up
from gts_core.solve.year import solve_year

SOLAR = "Solar PV"


def stated(case: Case, values: list[float], **cells: object) -> Case:
    rows = [
        {"name": "CO2", "kind": "co2_cap"},
        {"name": "Solar", "kind": "min_share", "technologies": SOLAR},
        {"name": "Margin", "kind": "firm_margin"},
    ]
    given = zip(rows, values, strict=False)
    return case.with_table("policies", [each | {"value": value} | cells for each, value in given])


def timed(inputs: YearInputs, detail: Detail) -> tuple[YearResult, float, float, list[Operation]]:
    """With seconds on the clock, seconds of processor time and the dispatch."""
    operations: list[Operation] = []
    clock, processor = time.perf_counter(), time.process_time()
    options = SolveOptions(detail, "staged")
    result = solve_year(inputs, options=options, on_operation=operations.append)
    if result.solver != "staged":
        raise SystemExit(result.warnings[0])
    return result, time.perf_counter() - clock, time.process_time() - processor, operations


def achieved(inputs: YearInputs, result: YearResult, operations: list[Operation]) -> list[float]:
    """What a plan that knew nothing of these policies comes to for each."""
    counted = [counts(inputs, each.timeline, each.traces, result.added_mw) for each in operations]
    probability = np.array([each.probability for each in operations])
    return [
        outcome(policy, [own[policy.key] for own in counted], probability).achieved or 0.0
        for policy in policies_of(inputs)
    ]


def ratios(case: Case, detail: Detail) -> None:
    year = case.years[-1]
    warm_up()
    columns = ("Case", "Seconds", "CPU, s", "CPU ÷ plain", "Iterations", "Gap", "Prices")
    heading(f"{case.name}, {year} alone, {detail}", *columns)
    plain, seconds, plain_cpu, operations = timed(case.year(year), detail)
    row("Plain", f"{seconds:.0f}", f"{plain_cpu:.0f}", "", plain.iterations, f"{plain.gap:.0e}", "")
    tonnes, share, margin = achieved(stated(case, [0, 0, 0]).year(year), plain, operations)
    for name, other in {
        "Cap, share and margin": stated(case, [tonnes * 2 / 3, share + 0.05, margin + 0.05]),
        "Risk": case.with_settings(risk_weight=0.5, risk_tail=0.2),
    }.items():
        result, seconds, cpu, _ = timed(other.year(year), detail)
        prices = ", ".join(f"{each['name']} {each['price']:,.1f}" for each in result.policies)
        times = (f"{seconds:.0f}", f"{cpu:.0f}", f"{cpu / plain_cpu:.2f}×")
        row(name, *times, result.iterations, f"{result.gap:.0e}", prices)


@dataclass(frozen=True)
class Capped(Cut):
    tonnes: float = 1e12

    def inputs(self) -> YearInputs:
        inputs = super().inputs()
        case = stated(load_case(self.case), [self.tonnes], holds="every_scenario")
        return replace(inputs, policies=case.year(inputs.year).policies)


def capped_race(case: str, days: Iterable[int], method: str) -> None:
    def capped(count: int) -> Capped:
        free = solve_year(Capped(case, count).inputs())
        return Capped(case, count, tonnes=free.policies[0]["achieved"] * 2 / 3)

    peer = partial(solves.pypsa_end_to_end, method=method)
    race("PyPSA, under a CO2 cap", map(capped, days), solves.ours_end_to_end, peer, PYPSA_SECONDS)
