"""A stress test's outcomes, scenario by scenario, and their distribution."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from gts_core.analysis.records import Record
from gts_core.case.format.currency import USD
from gts_core.inputs import Floats
from gts_core.model.policies.policy import RULES
from gts_core.report import units
from gts_core.report.difference import UNSHARED, Doubt, YearDifference
from gts_core.solve.options import SolveOptions

TAIL = 0.05
# What a test's conditions call years that are a sample.
DRAWN = "fresh draw"
NAMES = {
    "total_cost": "Total cost",
    "unserved_mwh": "Energy not served",
    "shedding_hours": "Hours with shedding",
    "emissions_t": "CO2 emissions",
}
MEASURES = tuple(NAMES)
OUTCOMES = (*MEASURES, "operating_cost", "peak_unserved_mw")


@dataclass(frozen=True, eq=False)
class Outcomes:
    """What has been dispatched so far. Costs are US$ a year, annuities included."""

    record: Record

    @property
    def currency(self) -> str:
        return self.record.get("currency", USD)

    @property
    def id(self) -> str:
        return self.record["id"]

    @property
    def year(self) -> int:
        return self.record["year"]

    @property
    def plans(self) -> list[str]:
        return [plan["label"] for plan in self.record["plans"]]

    @property
    def finished(self) -> bool:
        counts = [plan["scenarios"] for plan in self.record["plans"]]
        return all(counts) and len(self.record["scenarios"]) == sum(counts)

    @cached_property
    def scenarios(self) -> pd.DataFrame:
        """A row for each plan and scenario. Where it has no solution, `error` says why."""
        columns = ["plan", "scenario", "probability", *OUTCOMES, "error"]
        frame = pd.DataFrame(self.record["scenarios"], columns=columns)
        return frame.astype(dict.fromkeys(["probability", *OUTCOMES], float))

    @cached_property
    def summary(self) -> pd.DataFrame:
        """Each plan's measures over the scenarios that it can be dispatched in.

        `planned` is the mean that the plan's own run expected. `worst_5_percent` is the mean over
        the worst 5% of probability, each measure ranked by itself.
        """
        rows = []
        for plan in self.record["plans"]:
            solved = self.solved(plan["label"])
            shares = solved["probability"].to_numpy() / solved["probability"].sum()
            for measure in MEASURES if len(solved) else ():
                values = solved[measure].to_numpy()
                low, median, high = (_quantile(values, shares, q) for q in (TAIL, 0.5, 1 - TAIL))
                rows.append(
                    (
                        *(plan["label"], measure, plan["planned"][measure], values @ shares),
                        *(low, median, high, tail_mean(values, shares), values.max()),
                    )
                )
        statistics = ["planned", "mean", "p5", "median", "p95", "worst_5_percent", "worst"]
        return pd.DataFrame(rows, columns=["plan", "measure", *statistics])

    @cached_property
    def policies(self) -> pd.DataFrame:
        """What each plan achieves of each policy: on the mean, or else in the worst scenario."""
        keys = ["plan", "name", "kind", "holds", "target"]
        batches = pd.DataFrame(
            [row | each for row in self.record["scenarios"] for each in row.get("policies", ())],
            columns=[*keys, "achieved", "missed", "probability"],
        ).astype({"achieved": float})
        rows = []
        for key, own in batches.groupby(keys, sort=False):
            sign, achieved = RULES[own["kind"].iloc[0]].sign, own["achieved"]
            mean = np.average(achieved, weights=own["probability"])
            figure = mean if own["holds"].iloc[0] == "expected" else sign * (sign * achieved).max()
            missed = own["missed"].any() and sign * (figure - own["target"].iloc[0]) > 0
            rows.append((*key, figure, bool(missed)))
        return pd.DataFrame(rows, columns=[*keys, "achieved", "missed"])

    @cached_property
    def differences(self) -> dict[str, YearDifference]:
        """Each later plan's mean cost less the first's, where neither leaves a scenario out."""
        first, *others = self.plans
        whole = set(self.plans) - set(self.scenarios.dropna(subset="error")["plan"])
        if not self.finished or first not in whole:
            return {}
        return {plan: self._difference(first, plan) for plan in others if plan in whole}

    def _difference(self, *plans: str) -> YearDifference:
        before, after = (self.solved(plan).set_index("scenario") for plan in plans)
        total, cost = (rows["total_cost"] @ rows["probability"] for rows in (before, after))
        stage = self.record["detail"]
        doubt = UNSHARED if stage == "preview" else Doubt(2 * SolveOptions.gap)
        uncertainty = doubt.about(total, cost - total)
        if DRAWN in self.record["conditions"]:
            if len(before) == 1:
                return YearDifference(self.year, stage, False, cost - total, None)
            # SciPy is slow to import, and only drawn years need it.
            from scipy.special import stdtrit

            # Both plans meet the same draws, so only the spread of their difference counts.
            error = (after["total_cost"] - before["total_cost"]).sem()
            uncertainty += stdtrit(len(before) - 1, 0.975) * error
        return YearDifference(self.year, stage, False, float(cost - total), float(uncertainty))

    def solved(self, plan: str) -> pd.DataFrame:
        rows = self.scenarios
        return rows[(rows["plan"] == plan) & rows["error"].isna()]


def source(result: Outcomes) -> str:
    detail = "Preview steps" if result.record["detail"] == "preview" else "Full detail"
    return f"{detail}, plans held fixed, under {result.record['conditions']}"


def unit_of(result: Outcomes, measure: str) -> units.Unit:
    """One unit for a measure, wherever the report shows it."""
    values = [*result.scenarios[measure], *(p["planned"][measure] for p in result.record["plans"])]
    if measure == "shedding_hours":
        return units.HOURS
    if measure == "total_cost":
        unit = units.money(values)
        return replace(unit, decimals=unit.decimals + 1)
    return units.energy(values) if measure == "unserved_mwh" else units.mass(values)


def tail_mean(values: Floats, probabilities: Floats) -> float:
    """The mean of the highest 5% of probability. The scenario on the edge counts in part."""
    order = np.argsort(-values)
    weights = np.diff(np.minimum(np.cumsum(probabilities[order]), TAIL), prepend=0.0)
    return float(values[order] @ weights / TAIL)


def _quantile(values: Floats, probabilities: Floats, share: float) -> float:
    """The least value that `share` of the probability does not exceed."""
    order = np.argsort(values)
    # Twenty times 0.05 falls short of 1 by a rounding.
    return float(values[order][np.searchsorted(np.cumsum(probabilities[order]), share - 1e-9)])
