"""What policies and aversion to risk add to a year's solve, as ratios of processor time.

    python -m benchmarks.policies [--case brazil] [--year 2050] [--detail full] [--pypsa DAYS]

The policies are set from the plain plan so that all three bind: a third less CO2, five points more
of solar power, and five points more of firm margin. `--pypsa` races so many days under the CO2 cap
alone, which holds in every scenario there because PyPSA has no cap on the mean.
"""

import argparse
import time
from dataclasses import dataclass, replace

from benchmarks import solves
from benchmarks.cuts import Cut
from benchmarks.measuring import agree, apart, heading, row
from gts_core.case import Case, load_case
from gts_core.inputs import YearInputs
from gts_core.solve.options import SolveOptions
from gts_core.solve.results import YearResult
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


def ratios(case: Case, year: int, options: SolveOptions) -> None:
    def timed(each: Case) -> tuple[YearResult, float]:
        inputs, started = each.year(year), time.process_time()
        result = solve_year(inputs, options=options)
        assert result.solver == "staged", result.warnings
        return result, time.process_time() - started

    warm_up()
    heading(f"{case.name}, {year}", "Case", "CPU, s", "Ratio", "Iterations", "Gap", "Prices")
    # At a penalty of zero, a policy is measured but stays out of the LP.
    plain, plain_seconds = timed(stated(case, [0, 0, 0], penalty=0))
    row("Plain", f"{plain_seconds:.1f}", "", plain.iterations, f"{plain.gap:.0e}", "")
    tonnes, share, margin = (each["achieved"] for each in plain.policies)
    for name, other in {
        "Cap, share and margin": stated(case, [tonnes * 2 / 3, share + 0.05, margin + 0.05]),
        "Risk": case.with_settings(risk_weight=0.5, risk_tail=0.2),
    }.items():
        result, seconds = timed(other)
        prices = ", ".join(f"{each['name']} {each['price']:,.1f}" for each in result.policies)
        figures = (f"{seconds:.1f}", f"{seconds / plain_seconds:.2f}×", result.iterations)
        row(name, *figures, f"{result.gap:.0e}", prices)


@dataclass(frozen=True)
class Capped(Cut):
    tonnes: float = 1e12

    def inputs(self) -> YearInputs:
        inputs = super().inputs()
        case = stated(load_case(self.case), [self.tonnes], holds="every_scenario")
        return replace(inputs, policies=case.year(inputs.year).policies)


def against_pypsa(case: str, days: int) -> None:
    free = solve_year(Capped(case, days).inputs())
    cut = Capped(case, days, tonnes=free.policies[0]["achieved"] * 2 / 3)
    ours = apart(solves.ours_end_to_end, cut).value
    theirs = apart(solves.pypsa_end_to_end, cut, "hipo").value
    heading("PyPSA, under a CO2 cap", "Cut", "Ours, s", "Peer, s", "Ratio", "Costs apart")
    times = (
        f"{ours.seconds:.1f}",
        f"{theirs.seconds:.0f}",
        f"{theirs.seconds / ours.seconds:.0f}×",
    )
    row(cut, *times, agree(ours.cost, theirs.cost))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--case", default="brazil")
    parser.add_argument("--year", type=int, default=2050)
    parser.add_argument("--detail", default="preview", choices=["preview", "full"])
    parser.add_argument("--pypsa", type=int, metavar="DAYS")
    arguments = parser.parse_args()
    if arguments.pypsa:
        against_pypsa(arguments.case, arguments.pypsa)
    else:
        ratios(load_case(arguments.case), arguments.year, SolveOptions(arguments.detail, "staged"))


if __name__ == "__main__":
    main()
