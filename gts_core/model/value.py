"""What a kW of each candidate would earn in a year at given prices, without moving them."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from gts_core.inputs import Floats, Timeline, YearInputs
from gts_core.model.assets import KINDS
from gts_core.model.assets.kind import Market
from gts_core.model.investment import candidates
from gts_core.model.timesteps import coarsen


class ScenarioPrices(NamedTuple):
    """`price` is zones × steps, in US$/MWh, with the zones in the case's order."""

    scenario: str
    probability: float
    timeline: Timeline
    price: Floats


def candidate_values(
    inputs: YearInputs, prices: Iterable[ScenarioPrices], offers: pd.DataFrame | None = None
) -> pd.Series:
    """US$ per kW-year, net of operating costs, for `offers` or else every candidate."""
    offers = candidates(inputs) if offers is None else offers
    scenarios = {scenario.name: scenario for scenario in inputs.scenarios}
    groups = [(KINDS[t], inputs.table(t).loc[own.index]) for t, own in offers.groupby("table")]
    values = pd.Series(0.0, offers.index)
    for solved in prices:
        scenario = coarsen(scenarios[solved.scenario], solved.timeline.start_hour)
        for kind, assets in groups:
            per_mw = kind.value(Market(inputs, scenario, solved.price), assets)
            values[assets.index] += solved.probability * per_mw / 1000
    return values
