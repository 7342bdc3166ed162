"""Each stage's answers against solves at full detail, which truths.json keeps."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import gts_core as gts
from benchmarks.measuring import heading, row
from benchmarks.what_if.edits import SYSTEMS
from gts_core import Case, WhatIf, runs
from gts_core.analysis import candidate_values
from gts_core.analysis.what_ifs import running
from results_db import Run

TRUTHS = Path(__file__).with_name("truths.json")
# A preview without a solved baseline, one with, and the check that a what-if ends on.
STAGES = ("first preview", "preview", "checked")


class Miss(NamedTuple):
    """One year of one answer. The first two are shares of the baseline's total cost."""

    error: float
    uncertainty: float
    wrong_sign: bool


def accuracy(systems: Sequence[str], edits: str) -> None:
    """`edits` is `test` or `calibration`."""
    misses: defaultdict[tuple[str, str], list[Miss]] = defaultdict(list)
    columns = ("Truth in the last year", *STAGES, "Values off", "Storage off", "Ended at")
    heading("Change in cost, million US$ a year", "System", "Edit", *columns)
    for name in systems:
        system = SYSTEMS[name]
        base = system.load()
        cases = {label: change(base) for label, change in getattr(system, edits).items()}
        # Both systems go through every stage, although the smaller is quick enough not to.
        with patch.object(running, "_cheap_in_full", return_value=False):
            with patch.object(running, "optimum_of", return_value=None):
                first = {
                    k: gts.what_if(base, c, system.years, until="preview") for k, c in cases.items()
                }
            optimum = gts.solve_case(base, system.years)
            for label, case in cases.items():
                stages: list[WhatIf] = []
                last = gts.what_if(base, case, system.years, on_stage=stages.append)
                answers = dict(zip(STAGES, (first[label], stages[0], last), strict=True))
                truth = _truth(f"{name}: {label}", case, last)
                for stage, answer in answers.items():
                    misses[name, stage] += _misses(answer, optimum, truth)
                change = truth[-1]["total_cost"] - optimum.totals[-1]["total_cost"]
                said = (_words(answer) for answer in answers.values())
                assert last.run
                ended = f"{last.stage}, {len(stages)} answers"
                row(
                    name,
                    label,
                    f"{change / 1e6:+,.1f}",
                    *said,
                    *_plan_errors(last.run, truth),
                    ended,
                )

    scores = ("Worst error", "Median uncertainty", "Held", "Wrong signs")
    heading("As shares of total cost", "System", "Stage", *scores)
    for (name, stage), found in misses.items():
        held = sum(miss.error <= miss.uncertainty + 1e-6 for miss in found)
        median = sorted(miss.uncertainty for miss in found)[len(found) // 2]
        worst, wrong = max(miss.error for miss in found), sum(miss.wrong_sign for miss in found)
        row(name, stage, f"{worst:.3%}", f"{median:.3%}", f"{held} of {len(found)}", wrong)


def _truth(name: str, case: Case, answer: WhatIf) -> list[dict[str, Any]]:
    """Every year is solved, those that the what-if calls unchanged too."""
    known = json.loads(TRUTHS.read_text("utf-8")) if TRUTHS.exists() else {}
    if name not in known or known[name]["case"] != case.fingerprint:
        assert answer.run
        # A start shortens the solve, and cannot change its verified optimum.
        start = answer.run.tags.get(runs.CHECKS, answer.run.id)
        run = runs.solve(runs.Request(case, answer.run.years, guide=start))
        known[name] = {"case": case.fingerprint, "years": [_figures(run, y) for y in run.years]}
        lines = (f"{json.dumps(key)}: {json.dumps(truth)}" for key, truth in known.items())
        TRUTHS.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")
    return known[name]["years"]


def _figures(run: Run, year: int) -> dict[str, Any]:
    fleet = run.table("storage_fleet", year=year)
    built = fleet.groupby(["technology", "duration_h"])["new_mw"].sum()
    values = candidate_values(run, year).set_index("name")["value_per_kw"]
    return {
        "total_cost": round(run.totals[run.years.index(year)]["total_cost"]),
        "peak_mw": round(run.table("shedding_thresholds", year=year)["threshold_mw"].item() * 1e5),
        "storage_mw": {
            f"{kind} {hours:g} h": round(mw) for (kind, hours), mw in built.items() if mw
        },
        "values": values[fleet["name"]].round(2).to_dict(),
    }


def _misses(answer: WhatIf, optimum: Run, truth: list[dict[str, Any]]) -> Iterator[Miss]:
    for said, before, after in zip(answer.years, optimum.totals, truth, strict=True):
        assert said.cost_difference is not None and said.uncertainty is not None
        total, change = before["total_cost"], after["total_cost"] - before["total_cost"]
        wrong = not said.too_close and said.cost_difference * change < 0
        yield Miss(abs(said.cost_difference - change) / total, said.uncertainty / total, wrong)


def _words(answer: WhatIf) -> str:
    last = answer.years[-1]
    return f"{(last.cost_difference or 0) / 1e6:+,.1f} ± {(last.uncertainty or 0) / 1e6:,.1f}"


def _plan_errors(run: Run, truth: list[dict[str, Any]]) -> tuple[str, str]:
    """The worst error of a storage candidate's value, and of a storage class as a share of what
    is allowed: 15% of it, or 1% of peak demand."""
    values, classes = [0.0], [0.0]
    for year, true in zip(run.years, truth, strict=True):
        found = _figures(run, year)
        values += [
            abs(found["values"][name] / v - 1) for name, v in true["values"].items() if v > 1
        ]
        for name in {*true["storage_mw"], *found["storage_mw"]}:
            right, built = (each["storage_mw"].get(name, 0) for each in (true, found))
            classes.append(abs(built - right) / max(0.15 * right, 0.01 * true["peak_mw"]))
    return f"{max(values):.1%}", f"{max(classes):.2f}"
