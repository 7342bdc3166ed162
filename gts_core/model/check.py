"""A scenario's dispatch held against the model's rules and priced, apart from any solver."""

from collections.abc import Mapping

import pandas as pd

from gts_core.inputs import Scenario, YearInputs
from gts_core.model.assets import KINDS
from gts_core.model.audit import Audit, Traces


def check(
    inputs: YearInputs, scenario: Scenario, new_mw: Mapping[str, float], traces: Traces
) -> tuple[dict[str, float], pd.DataFrame]:
    """The most by which each rule is broken, and US$ a year for each asset and component."""
    audit = Audit(inputs, scenario, new_mw, traces)
    for table, kind in KINDS.items():
        audit.table = table
        kind.check(audit, inputs.table(table).loc[list(traces[table, kind.quantities[0]].names)])
    audit.within("energy_balance", audit.balance, 0, 0)
    return audit.broken, pd.DataFrame(audit.costs, columns=["table", "name", "component", "cost"])
