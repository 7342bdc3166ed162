"""The prices of policies and risk, as they bear on what a candidate earns."""

from typing import TypedDict

import numpy as np
import pandas as pd

from gts_core.inputs import Floats, YearInputs
from gts_core.model.policies.policy import policies_of


class ShadowPrices(TypedDict, total=False):
    """Plain data, so that it can be stored. Policies stand by their keys.

    `weights` replace the scenarios' probabilities under aversion to risk. `levies` are each
    scenario's prices per t or MWh, and `credits` the prices per MW-year.
    """

    weights: dict[str, float]
    levies: dict[str, dict[str, float]]
    credits: dict[str, float]


def levy(
    inputs: YearInputs, shadow: ShadowPrices, scenario: str, table: str, assets: pd.DataFrame
) -> Floats:
    """What policies add to the cost of each asset's MWh. It is negative where they want more."""
    total = np.zeros(len(assets))
    prices = shadow.get("levies", {}).get(scenario)
    for policy in policies_of(inputs) if prices else ():
        total += (
            policy.rule.sign * (prices or {}).get(policy.key, 0) * policy.per_mwh(table, assets)
        )
    return total


def credit(inputs: YearInputs, shadow: ShadowPrices, table: str, assets: pd.DataFrame) -> Floats:
    """What a new MW of each asset is worth to margins and mandates, in US$ a year."""
    total = np.zeros(len(assets))
    prices = shadow.get("credits", {})
    for policy in policies_of(inputs) if prices else ():
        total += prices.get(policy.key, 0) * policy.per_mw(table, assets)
    return total
