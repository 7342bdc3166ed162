"""The case that a PyPSA network is turning into."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gts_core.errors import Fault, InputError
from gts_core.exchange.imported import series_frame
from gts_core.exchange.names import Names
from gts_core.exchange.pypsa.source import Component, Source, same_size
from gts_core.inputs import Floats

HOURS_IN_PYPSA_YEAR = 8760
# Read by a power flow or by a study of several periods, but not by a one-period optimum.
IDLE = ("type", "control", "q_set", "weight", "build_year", "lifetime")
FIXED_COSTS = ("capital_cost", "overnight_cost", "discount_rate", "fom_cost")


class ByYear(NamedTuple):
    """A cell that differs between periods."""

    stated: dict[int, Any]
    otherwise: Any


class Target:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.tables: defaultdict[str, list[dict[str, Any]]] = defaultdict(list)
        self.rows: dict[Component, dict[str, Any]] = {}
        self.series: dict[str, Floats] = {}
        self.zones: dict[str, str] = {}
        self.restated: defaultdict[str, list[str]] = defaultdict(list)
        self.rescaled: set[Component] = set()
        self.sinks: list[Component] = []
        self.shedding_carriers: set[str] = set()
        self.names = Names()
        self.series_names = Names("scenario", "step", "time", "month", "note")
        self.weight = float(source.weights["objective"].mean())
        self.hours = self.weight * source.steps

    def add(self, table: str, component: Component, **cells: Any) -> dict[str, Any]:
        """PyPSA lets a bus and a line share a name, which we do not."""
        name = component.name
        name = self.names.claim(f"{component.kind} {name}" if name in self.names else name)
        row = {"name": name} | {
            column: self.cell(f"{name} {column}", value) for column, value in cells.items()
        }
        self.tables[table].append(row)
        self.rows[component] = row
        return row

    def restate(self, component: Component, how: str) -> None:
        """Note a change of form that leaves the optimum as it is."""
        self.restated[how].append(component.name)

    def investment(self, asset: Component, share: float = 1.0, size: str = "p_nom") -> dict:
        """The candidate columns and `capacity_mw`, where `share` of PyPSA's rating is usable."""
        standing = asset.number(size)
        if share != 1:
            self.rescaled.add(asset)
            self.restate(
                asset,
                f"The usable share of {size} (by its per-unit bounds or sign) became the capacity",
            )
        bounds = [f"{size}_{bound}" for bound in ("min", "max", "set")]
        if not asset.take(f"{size}_extendable"):
            asset.pass_over(*bounds, *FIXED_COSTS, f"{size}_mod")
            if np.isinf(standing) and asset.kind not in ("Link", "Line", "Transformer"):
                self.restate(asset, "An unlimited rating became a free candidate")
                return {"capacity_mw": 0.0, "max_new_mw": np.inf, "annual_cost_per_kw": 0.0}
            return {"capacity_mw": standing * share}
        low, high, fixed = (asset.number(bound) for bound in bounds)
        if not np.isnan(fixed):
            low = high = float(asset.within(fixed, low, high, f"{size}_set"))
        low, high = (standing if same_size(each, standing) else each for each in (low, high))
        high = low if same_size(high, low) else high
        if high < low:
            asset.lose(f"{size}_max is below {size}_min", "the minimum is built")
            high = low
        if low < standing:
            asset.lose(f"{size}_min is below {size}, so capacity may retire", "what stands stays")
        return {
            "capacity_mw": standing * share,
            "min_new_mw": max(low - standing, 0.0) * share,
            "max_new_mw": max(high - standing, 0.0) * share,
            "annual_cost_per_kw": self._cost_per_mw(asset) / share / 1000,
        }

    def series_frames(self) -> dict[str, pd.DataFrame]:
        """Series that all scenarios share, and those that they do not."""
        common = {name: rows[0] for name, rows in self.series.items() if (rows == rows[0]).all()}
        own = {name: rows for name, rows in self.series.items() if name not in common}
        if not self.series:
            # A case takes its number of steps from its series.
            common = {"constant": np.ones(self.source.steps)}
        frames = {"common": series_frame("step", common)} if common else {}
        if own:
            frames["by_scenario"] = series_frame("step", own, list(self.source.scenarios))
        return frames

    def cell(self, name: str, value: Any) -> Any:
        if not isinstance(value, np.ndarray | np.floating):
            return value
        if value.ndim == 0 or value.min() == value.max():
            return float(value.flat[0])
        name = self.series_names.claim(name)
        self.series[name] = np.asarray(value)
        return name

    def _cost_per_mw(self, asset: Component) -> float:
        from pypsa.costs import periodized_cost

        terms = {attribute: asset.number(attribute) for attribute in (*FIXED_COSTS, "lifetime")}
        if not np.isnan(terms["overnight_cost"]) and np.isnan(terms["discount_rate"]):
            message = f"{asset.kind} '{asset.name}' has an overnight_cost but no discount_rate."
            raise InputError(Fault(message, "Give it one, or a capital_cost instead."))
        return float(periodized_cost(**terms, nyears=self.hours / HOURS_IN_PYPSA_YEAR))


def technology(asset: Component, otherwise: str) -> str:
    return asset.take("carrier") or otherwise
