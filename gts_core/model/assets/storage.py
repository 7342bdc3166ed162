"""Storage of any duration."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from gts_core.inputs import Floats, column
from gts_core.model.assets.kind import Market, Plant, Sink, Size
from gts_core.model.audit import Audit

if TYPE_CHECKING:
    from gts_core.model.builder import Model


class Storage(Plant):
    table = "storage"
    quantities = ("charge_mw", "discharge_mw", "level_mwh")
    screened = True
    efforts: ClassVar = {"storage_charge": 1.0, "storage_discharge": 1.0}
    trades = ("discharge_mw", "charge_mw")

    def equations(self, model: "Model", units: pd.DataFrame) -> None:
        """level = previous level + hours × (η⁺ charge − discharge / η⁻), over a cyclic year.

        Charge and discharge are at most the capacity. The variable counts the level above the
        reserve, so it is at most (1 − 2 × reserve) × duration × capacity.
        """
        power = model.capacity(units)
        charge = model.variable("storage_charge", power)
        discharge = model.variable("storage_discharge", power)
        level = model.variable("storage_level", power.times(_usable_hours(units)))

        hours = model.scenario.timeline.hours
        into, out_of = column(units, "charge_efficiency"), column(units, "discharge_efficiency")
        stored = model.times(hours * into, charge) - model.times(hours / out_of, discharge)
        model.constraints["storage_balance"] = level == model.before(level) + stored
        model.inject(discharge, units["zone"])
        model.inject(charge, units["zone"], -1.0)
        model.pay(charge, column(units, "throughput_cost"))
        model.pay(discharge, column(units, "throughput_cost"))

        solved, kept = model.solved, column(units, "reserve") * column(units, "duration_h")

        def idle_loop() -> Floats:
            """A lossless unit that charges and discharges at once does nothing by it."""
            return np.minimum(solved(charge), solved(discharge)) * (into * out_of == 1)

        model.report(self.table, "charge_mw", units, lambda: solved(charge) - idle_loop())
        model.report(self.table, "discharge_mw", units, lambda: solved(discharge) - idle_loop())
        model.report(self.table, "level_mwh", units, lambda: solved(level) + kept * solved(power))

    def check(self, audit: Audit, units: pd.DataFrame) -> None:
        charge, discharge, level = audit.results(*self.quantities)
        into, out_of = column(units, "charge_efficiency"), column(units, "discharge_efficiency")
        change = audit.hours * (into * charge - discharge / out_of)
        audit.within("storage_balance", level - np.roll(level, 1, axis=1), change, change)
        power, reserve = audit.capacity(units), column(units, "reserve")
        energy = power * column(units, "duration_h")
        audit.within("storage_bounds", charge, 0, power)
        audit.within("storage_bounds", discharge, 0, power)
        audit.within("storage_bounds", level, reserve * energy, (1 - reserve) * energy)
        audit.supply(units["zone"], discharge - charge)
        audit.charge("throughput", units, column(units, "throughput_cost") * (charge + discharge))

    def value(self, market: Market, units: pd.DataFrame) -> Floats:
        from gts_core.model.assets.arbitrage import arbitrage_value

        timeline = market.scenario.timeline
        terms = units[["charge_efficiency", "discharge_efficiency", "throughput_cost"]]
        rows = np.hstack([_usable_hours(units), terms.to_numpy(float)])
        hours, prices = np.array(timeline.hours, float), market.at(units["zone"])
        earned = [arbitrage_value(at, hours, *row) for at, row in zip(prices, rows, strict=True)]
        return timeline.year_factor * np.array(earned)

    def size(self, units: pd.DataFrame) -> Size:
        return Size(3 * len(units), states=len(units))

    def sink(self, cells: Mapping[str, Any]) -> Sink:
        kept = cells["round_trip_efficiency"]
        return Sink("charge and discharge at once", "throughput_cost", (1 - kept) / (1 + kept))


def _usable_hours(units: pd.DataFrame) -> Floats:
    return (1 - 2 * column(units, "reserve")) * column(units, "duration_h")
