"""A case's settings as text, and its scenarios as a grid."""

import pandas as pd

from gts_core.case import SETTINGS
from gts_core.editing.cells import cell_text, typed_cell
from gts_core.editing.draft import Draft
from gts_core.editing.sheets import trend_cells


def setting_text(draft: Draft, key: str) -> str:
    if _entries_of(draft, key).any():
        return trend_cells(draft, "case")["", key]
    value = draft.setting(key)
    return ", ".join(map(str, value)) if isinstance(value, tuple) else cell_text(value)


def edit_setting(draft: Draft, key: str, text: str) -> Draft:
    """For all years. Blank text restores the default."""
    column = SETTINGS[key]
    value = typed_cell(text, column.label) if column.kind == "number" else text
    entries = _entries_of(draft, key)
    tables = {"by_year": draft.table("by_year")[~entries].reset_index(drop=True)}
    return draft.typed(tables if entries.any() else None, {key: value})


def edit_generator(draft: Draft, value: int, key: str) -> Draft:
    return draft.typed(settings={"generate": draft.setting("generate") | {key: value}})


def scenario_sheet(draft: Draft) -> pd.DataFrame:
    given = _probabilities(draft)
    texts = [cell_text(probability) for probability in given.values()]
    return pd.DataFrame({"name": list(given), "probability": texts}, dtype="str")


def edit_scenario_sheet(draft: Draft, before: pd.DataFrame, after: pd.DataFrame) -> Draft:
    edited = after[after["probability"] != before["probability"]]
    typed = {
        row.name: typed_cell(row.probability, f"Probability of “{row.name}”") or 0.0
        for row in edited.itertuples()
    }
    return draft.typed(settings={"scenarios": _probabilities(draft) | typed})


def _probabilities(draft: Draft) -> dict[str, float | str]:
    """Those of probability 0 too, which the case leaves out of its scenarios."""
    return dict(draft.setting("scenarios") or draft.case.scenarios)


def _entries_of(draft: Draft, key: str) -> pd.Series:
    entries = draft.table("by_year")
    return (entries["table"] == "case") & (entries["column"] == key)
