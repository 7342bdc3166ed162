"""The form for one input of a sweep."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from gts_core.analysis.sweeps.inputs import SweptInput, sweepable_columns
from gts_core.case import SCHEMA, Case
from gts_core.case.format.columns import SHARE, Column

_MOST_POINTS = 21
_BY_SHARE, _TO_VALUES = "Change it by", "Set it to"
_TABLES = (
    *("storage", "case", "policies", "thermal", "renewables", "zones", "hydro", "lines", "limits"),
)
# What each further input starts as: its table, its column and, if it is set, its range.
_USUAL = (
    ("storage", "annual_cost_per_kw"),
    ("case", "carbon_price"),
    ("thermal", "variable_cost"),
    ("zones", "demand_scale"),
)
_USUAL_RANGES = {"carbon_price": (0.0, 200.0), "duration_h": (2.0, 12.0)}


def input_form(case: Case, key: str, place: int) -> Callable[[], SweptInput]:
    """Draws the form. The function that it returns makes the input, or raises its faults."""
    columns = {
        (table, name): column
        for table in _TABLES
        if table == "case" or len(case.table(table))
        for name, column in sweepable_columns(table).items()
    }
    choices, usual = list(columns), _USUAL[place % len(_USUAL)]

    def words(choice: tuple[str, str]) -> str:
        label = columns[choice].label
        return label if choice[0] == "case" else f"{SCHEMA[choice[0]].label}: {label.lower()}"

    with st.container(border=True, horizontal=True):
        index = choices.index(usual) if usual in choices else 0
        table, name = st.selectbox(
            f"Input {place + 1}", choices, index, words, key=f"what-{key}", width=270
        )
        key = f"{key}-{table}-{name}"
        where = {} if table == "case" else _rows(case, table, key)
        points = _points(columns[table, name], key)
        share = None
        if name == "duration_h":
            share = st.number_input(
                "Cost that grows with it (%)",
                *(0, 100, 82),
                key=f"share-{key}",
                help="The share of today's fixed cost that is for energy rather than power.",
                width=200,
            )
    energy_share = None if share is None else share / 100
    return partial(SweptInput, table, name, where, energy_share=energy_share, **points)


def _rows(case: Case, table: str, key: str) -> dict[str, str]:
    rows = case.table(table, defaults=True)
    technologies = rows["technology"].unique().tolist() if "technology" in rows else []
    options: dict[str, dict[str, str]] = {
        f"All {name}": {"technology": name} for name in technologies
    }
    options["Every row"] = {}
    options |= {f"Only {name}": {"name": name} for name in rows["name"]}
    usual = "All PSH" if "All PSH" in options else "Every row"
    if table == "policies":
        # Their values are in different units.
        usual = f"Only {rows['name'].iloc[0]}"
    return options[
        st.selectbox("Of", list(options), list(options).index(usual), key=f"of-{key}", width=190)
    ]


def _points(column: Column, key: str) -> dict[str, Any]:
    usual = _USUAL_RANGES.get(column.name)
    how = st.selectbox(
        "How", [_BY_SHARE, _TO_VALUES], int(bool(usual)), key=f"how-{key}", width=150
    )
    in_percent = how == _BY_SHARE or column.unit == SHARE
    unit = "%" if in_percent else column.unit
    if how == _BY_SHARE:
        usual = (-10.0, 10.0) if column.unit == SHARE else (-40.0, 40.0)
    low, high = (
        st.number_input(
            f"{end} ({unit})".replace("$", r"\$") if unit else end,
            value=value,
            step=1.0,
            format="%g",
            key=f"{end}-{how}-{key}",
            width=135,
        )
        for end, value in zip(("From", "To"), usual or (None, None), strict=True)
    )
    count = st.number_input("Points", 2, _MOST_POINTS, 5, key=f"points-{key}", width=120)
    if low is None or high is None:
        st.caption("Give both ends of the range.")
        st.stop()
    points = np.linspace(low, high, count) / (100 if in_percent else 1) + (how == _BY_SHARE)
    tidy = [round(p) if column.kind == "integer" else float(f"{p:.6g}") for p in points]
    return {"scale" if how == _BY_SHARE else "values": tidy}
