"""The kinds of policy, and the assets that one covers."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from gts_core.inputs import Floats, YearInputs

GENERATING_TABLES = ("renewables", "thermal", "hydro")
FIRM_TABLES = (*GENERATING_TABLES, "storage")
# Every reservoir answers to this technology, beside its own.
RESERVOIRS = "hydro"
HOLDS = ("expected", "every_scenario")
MANDATE = "mandate"


class Rule(NamedTuple):
    """`sign` is 1 for at most and -1 for at least. `unit` is what a miss and a price count in.

    Where `share` is set, the policy's value is a share of demand and not an amount.
    """

    label: str
    sign: int
    unit: str
    share: bool = False


RULES = {
    "co2_cap": Rule("CO2 cap", 1, "t"),
    "min_share": Rule("Minimum share", -1, "MWh", share=True),
    "max_energy": Rule("Maximum energy", 1, "MWh"),
    "min_energy": Rule("Minimum energy", -1, "MWh"),
    "max_unserved": Rule("Reliability standard", 1, "MWh", share=True),
    "firm_margin": Rule("Firm margin", -1, "MW", share=True),
    MANDATE: Rule("Mandate", -1, "MW"),
}


def value_words(kind: str, value: float) -> str:
    """A policy's value as it is said: 20 Mt, 80%, 1.5 TWh."""
    rule = RULES[kind]
    if rule.share:
        return f"{100 * value:.6g}%"
    units = {"t": ("t", "kt", "Mt"), "MWh": ("MWh", "GWh", "TWh"), "MW": ("MW", "GW")}[rule.unit]
    thousands = sum(abs(value) >= 1000**power for power in range(1, len(units)))
    return f"{value / 1000**thousands:,.6g} {units[thousands]}"


def listed(cell: object) -> tuple[str, ...]:
    """The names in a cell that joins them by `|`."""
    parts = cell.split("|") if isinstance(cell, str) else ()
    return tuple(name for part in parts if (name := part.strip()))


@dataclass(frozen=True)
class Policy:
    """A row of `policies`, or a limit's mandate. Empty lists stand for all."""

    name: str
    kind: str
    value: float
    zones: tuple[str, ...] = ()
    technologies: tuple[str, ...] = ()
    every_scenario: bool = False
    penalty: float | None = None
    peak_mw: float = 0.0

    @property
    def key(self) -> str:
        """A mandate may share a policy's name."""
        return f"{self.kind}:{self.name}"

    @property
    def rule(self) -> Rule:
        return RULES[self.kind]

    @property
    def on_capacity(self) -> bool:
        return self.rule.unit == "MW"

    def covers(self, table: str, assets: pd.DataFrame) -> np.ndarray:
        if self.kind == MANDATE:
            return np.asarray(assets.get("limit", pd.Series("", assets.index)) == self.name, bool)
        if table == "lines":
            return np.zeros(len(assets), bool)
        zones = assets.index if table == "zones" else assets["zone"]
        covered = np.array([not self.zones or zone in self.zones for zone in zones], bool)
        wanted = {name.casefold() for name in self.technologies}
        if table == "zones" or not wanted or (table == "hydro" and RESERVOIRS in wanted):
            return covered
        return covered & np.array(
            [name.casefold() in wanted for name in assets["technology"]], bool
        )

    def per_mwh(self, table: str, assets: pd.DataFrame) -> Floats:
        """What it counts for a MWh that each plant generates, or that each zone goes without."""
        if self.kind == "co2_cap" and table == "thermal":
            return self.covers(table, assets) * assets["co2_t_per_mwh"].to_numpy(float)
        tables = ("zones",) if self.kind == "max_unserved" else GENERATING_TABLES
        if self.rule.unit == "MWh" and table in tables:
            return self.covers(table, assets).astype(float)
        return np.zeros(len(assets))

    def per_mw(self, table: str, assets: pd.DataFrame) -> Floats:
        """What it counts for a new MW of each asset."""
        if self.kind == "firm_margin" and table in FIRM_TABLES:
            return self.covers(table, assets) * assets["firm_share"].to_numpy(float)
        if self.kind == MANDATE:
            return self.covers(table, assets).astype(float)
        return np.zeros(len(assets))


def policies_of(inputs: YearInputs) -> list[Policy]:
    """The year's policies, then its mandates."""
    if not inputs.has_policies:
        return []
    stated = [
        Policy(
            str(name),
            row["kind"],
            row["value"],
            listed(row["zones"]),
            listed(row["technologies"]),
            row["holds"] == "every_scenario",
            None if math.isnan(row["penalty"]) else row["penalty"],
            row["peak_mw"],
        )
        for name, row in inputs.policies.to_dict("index").items()
    ]
    mandates = inputs.limits["min_new_mw"].items()
    return stated + [Policy(str(name), MANDATE, mw) for name, mw in mandates if mw > 0]
