"""Each plan's capacity beside the baseline's, by technology or by project."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from gts_core.report.comparison import Comparison

KINDS = ("renewables", "hydro", "storage", "thermal", "lines")
_MW = ["existing_mw", "new_mw", "total_mw"]
# A difference below this share of the largest capacity is the solver's noise.
_NOISE = 1e-5
_FILLERS = {"new", "candidate", "h", "hour", "hours"}


def beside_baseline(comparison: Comparison, keys: Sequence[str]) -> pd.DataFrame:
    """Capacity summed by run, year and `keys`, with the baseline's as `base_new_mw` and so on.

    What only some runs have is 0 in the others. A year that the baseline lacks has no figure of
    the baseline. `change_mw` is the difference in new capacity, and `total_change_mw` in all.
    A run that is not like for like with the baseline has neither.
    """
    assets = comparison.table("capacity")
    is_line = assets["kind"] == "lines"
    # Lines' limits differ by direction and may be endless, so only their reinforcements add up.
    assets.loc[is_line, "existing_mw"] = 0.0
    assets.loc[is_line, "total_mw"] = assets["new_mw"]
    assets["place"] = assets["zone"].mask(is_line, assets["zone"] + " – " + assets["to_zone"])
    assets = assets.sort_values("kind", key=lambda kinds: kinds.map(KINDS.index), kind="stable")
    runs = zip(comparison.labels, comparison.runs, strict=True)
    solved = pd.DataFrame([(n, y) for n, run in runs for y in run.years], columns=["run", "year"])
    index = ["run", "year", *keys]
    rows = solved.merge(assets[list(keys)].drop_duplicates(), how="cross")
    rows = rows.merge(assets.groupby(index, as_index=False)[_MW].sum(), how="left")
    rows[_MW] = rows[_MW].fillna(0.0)
    base = rows[rows["run"] == comparison.baseline_label].drop(columns="run")
    rows = rows.merge(base.rename(columns={mw: f"base_{mw}" for mw in _MW}), how="left")
    noise = _NOISE * rows["total_mw"].max()
    unlike = [label for label in comparison.others if not comparison.like_for_like(label)]
    for change, mw in (("change_mw", "new_mw"), ("total_change_mw", "total_mw")):
        rows[change] = (rows[mw] - rows[f"base_{mw}"]).mask(lambda d: d.abs() <= noise, 0.0)
        rows[change] = rows[change].mask(rows["run"].isin(unlike))
    return rows


def unlike_note(comparison: Comparison) -> str:
    """Why `beside_baseline` leaves differences blank, if it does."""
    if all(map(comparison.like_for_like, comparison.others)):
        return ""
    return "A preview is not subtracted from full detail until it is checked."


def shown_runs(comparison: Comparison, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of the runs that are held against the baseline, or of the one run."""
    return rows[rows["run"].isin(list(comparison.others) or comparison.labels)]


def has_own_name(asset: Mapping[Any, Any]) -> bool:
    """True of "Snowy 2.0", and false of "PSH 12h SE", which only says what and where it is."""
    described = _words(f"{asset['technology']} {asset['zone']}")
    return bool(_words(asset["name"]) - described - _FILLERS)


def _words(text: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+", text.casefold()))
