"""Plants whose output is used or lost."""

from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd

from gts_core.inputs import Floats, column
from gts_core.model.assets.kind import Market, Plant, Size
from gts_core.model.audit import Audit

if TYPE_CHECKING:
    from gts_core.model.builder import Model


class Renewables(Plant):
    table = "renewables"
    quantities = ("generation_mw", "curtailment_mw")
    weather: ClassVar = {"output": "capacity_factor"}
    # Water is spilt before output is curtailed, but no energy is moved to avoid curtailing.
    efforts: ClassVar = {"renewable": -0.5}

    def equations(self, model: "Model", plants: pd.DataFrame) -> None:
        """0 ≤ generation ≤ capacity factor × capacity, and the rest is curtailed at a penalty."""
        available = model.capacity(plants).times(model.scenario.values(plants["capacity_factor"]))
        penalty = column(plants, "curtailment_penalty")
        cost = column(plants, "variable_cost") - penalty
        used = model.dispatch(
            "renewable", self.table, plants, available.times(0.0), available, cost
        )
        model.pay_for_bound(available, penalty)
        model.report(self.table, "generation_mw", plants, used)
        model.report(self.table, "curtailment_mw", plants, lambda: model.solved(available) - used())

    def check(self, audit: Audit, plants: pd.DataFrame) -> None:
        used, curtailed = audit.results(*self.quantities)
        available = audit.values(plants["capacity_factor"]) * audit.capacity(plants)
        audit.within("renewable_bounds", used, 0, available)
        audit.within("renewable_bounds", used + curtailed, available, available)
        audit.supply(plants["zone"], used)
        audit.charge("renewable_om", plants, column(plants, "variable_cost") * used)
        audit.charge("curtailment", plants, column(plants, "curtailment_penalty") * curtailed)

    def value(self, market: Market, plants: pd.DataFrame) -> Floats:
        scenario = market.scenario
        margin = market.at(plants["zone"]) - column(plants, "variable_cost") - market.levy
        margin = np.maximum(margin, -column(plants, "curtailment_penalty"))
        return (margin * scenario.values(plants["capacity_factor"])) @ scenario.timeline.weight

    def size(self, plants: pd.DataFrame) -> Size:
        pools = plants[["zone", "variable_cost", "curtailment_penalty"]].drop_duplicates()
        return Size(len(pools), results=2 * len(plants))
