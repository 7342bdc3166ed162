"""The form for one input of a sweep."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from gts_core.analysis.sweeps.inputs import SweptInput, sweepable_columns
from gts_core.case import SCHEMA, Case
from gts_core.case.format.columns import SHARE
from gts_core.case.format.currency import relabelled
from gts_core.editing.policy_targets import Scale, Target, sweepable_targets

_MOST_POINTS = 21
_BY_SHARE, _TO_VALUES = "Change it by", "Set it to"
_TARGET = "target"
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
        if (table, name) != ("policies", "value")
    }
    targets = {target.name: target for target in sweepable_targets(case)}
    choices = [*((_TARGET, name) for name in targets), *columns]
    usual = _USUAL[place % len(_USUAL)]

    def words(choice: tuple[str, str]) -> str:
        if choice[0] == _TARGET:
            return f"Policy: {choice[1]}"
        label = columns[choice].label
        return label if choice[0] == "case" else f"{SCHEMA[choice[0]].label}: {label.lower()}"

    with st.container(border=True, horizontal=True):
        index = choices.index(usual) if usual in choices else len(targets)
        table, name = st.selectbox(
            f"Input {place + 1}", choices, index, words, key=f"what-{key}", width=270
        )
        key = f"{key}-{table}-{name}"
        if table == _TARGET:
            return _target_form(targets[name], key)
        where = {} if table == "case" else _rows(case, table, key)
        column = columns[table, name]
        unit = relabelled(column.unit, case.currency)
        scale = Scale("%", 0.01) if unit == SHARE else Scale(unit, 1.0, _USUAL_RANGES.get(name))
        points = _points(scale, key, whole=column.kind == "integer")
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


def _target_form(target: Target, key: str) -> Callable[[], SweptInput]:
    points = _points(target.scale, key, by_share=target.stated)
    return partial(SweptInput, "policies", "value", target.where, **points)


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
        # Their penalties are in different units.
        usual = f"Only {rows['name'].iloc[0]}"
    return options[
        st.selectbox("Of", list(options), list(options).index(usual), key=f"of-{key}", width=190)
    ]


def _points(scale: Scale, key: str, whole: bool = False, by_share: bool = True) -> dict[str, Any]:
    ways = [_BY_SHARE, _TO_VALUES][not by_share :]
    how = st.selectbox("How", ways, len(ways) - 1 if scale.ends else 0, key=f"how-{key}", width=150)
    if how == _BY_SHARE:
        scale = Scale("%", 0.01, (-10.0, 10.0) if scale.unit == "%" else (-40.0, 40.0))
    low, high = (
        st.number_input(
            f"{end} ({scale.unit})".replace("$", r"\$") if scale.unit else end,
            value=value,
            step=1.0,
            format="%g",
            key=f"{end}-{how}-{key}",
            width=135,
        )
        for end, value in zip(("From", "To"), scale.ends or (None, None), strict=True)
    )
    count = st.number_input("Points", 2, _MOST_POINTS, 5, key=f"points-{key}", width=120)
    if low is None or high is None:
        st.caption("Give both ends of the range.")
        st.stop()
    points = np.linspace(low, high, count) * scale.size + (how == _BY_SHARE)
    tidy = [round(p) if whole else float(f"{p:.6g}") for p in points]
    return {"scale" if how == _BY_SHARE else "values": tidy}
