"""What a like year that has been solved tells the solve of this one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gts_core.inputs import YearInputs
from gts_core.model.investment import Investment
from gts_core.model.policies.prices import ShadowPrices
from gts_core.model.value import ScenarioPrices, candidate_values


@dataclass(frozen=True, eq=False)
class Outlook:
    """A guess at a year's additions, and at each choice's margin."""

    added_mw: Mapping[str, float]
    margin: pd.Series


def margin_of(value: pd.Series, choices: pd.DataFrame) -> pd.Series:
    """Value less annuity, as a share of the annuity."""
    return (value - choices["annuity"]) / choices["annuity"].abs().clip(lower=1.0)


@dataclass(frozen=True, eq=False)
class Guide:
    """`new_mw` is all the new capacity that stands in it, and `prices` are those of `zones`.

    At full detail a guide only shortens the solve. A preview also takes its steps from it.
    `shadow` has the prices of its policies, if it had any and was free to build.
    """

    new_mw: Mapping[str, float]
    zones: tuple[str, ...]
    prices: Sequence[ScenarioPrices]
    shadow: ShadowPrices | None = None

    def fits(self, inputs: YearInputs) -> bool:
        """Whether its prices are for these zones, and for steps made of these scenarios' steps."""
        own = {scenario.name: scenario.timeline for scenario in inputs.scenarios}
        return self.zones == tuple(inputs.zones.index) and all(
            each.scenario in own
            and np.isin(each.timeline.start_hour, own[each.scenario].start_hour).all()
            and np.isclose(each.timeline.hours.sum(), own[each.scenario].hours.sum())
            for each in self.prices
        )

    def outlook(self, inputs: YearInputs, investment: Investment) -> Outlook:
        choices, installed = investment.choices, investment.installed_mw
        added = {
            str(name): float(np.clip(self.new_mw.get(name, 0) - installed.get(name, 0), 0, room))
            for name, room in choices["room"].items()
        }
        value = 1000 * candidate_values(inputs, self.prices, choices, self.shadow)
        return Outlook(added, margin_of(value, choices))
