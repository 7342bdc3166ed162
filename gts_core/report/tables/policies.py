"""What each policy asked, what the plan achieves and at what price, and what risk adds."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from gts_core.errors import InputError
from gts_core.model.policies.policy import MANDATE, RULES, value_words
from gts_core.report import units
from gts_core.report.comparison import Comparison
from gts_core.report.difference import stage_of
from gts_core.report.provenance import listed
from gts_core.report.table import Column, Rounded, Table
from gts_core.report.tables.layouts import Measure, finish, in_order, listing, run_column
from gts_core.runs.stored import CHECKS, get_run
from results_db import Run

_OF = {"min_share": "% of demand", "max_unserved": "% of demand", "firm_margin": "% above peak"}
_PRICES = {
    "t": units.Unit("US$/t"),
    "MWh": units.PRICE,
    "MW": units.Unit("US$/kW-yr", 1000),
}
OUTCOME_COLUMNS = [Column(name, decimals=1) for name in ("Target", "Outcome", "Missed by")]


def value_unit(kind: str, values: Any) -> units.Unit:
    """The unit of a policy's target and outcome."""
    if RULES[kind].share:
        return units.Unit(_OF[kind], 0.01, 4 if kind == "max_unserved" else 1)
    return {"t": units.mass, "MWh": units.energy, "MW": units.power}[RULES[kind].unit](values)


def price_unit(kind: str) -> units.Unit:
    return _PRICES[RULES[kind].unit]


def rule_words(kind: str, holds: str, unit: units.Unit) -> str:
    each = " in every scenario" * (holds == "every_scenario" and RULES[kind].unit != "MW")
    return f"{RULES[kind].label}{each} ({unit.label})"


def outcome_cells(row: Any, unit: units.Unit) -> list[Rounded | None]:
    """The cells of OUTCOME_COLUMNS for a row of the view `policies`."""
    short = RULES[row.kind].sign * (row.achieved - row.target) if row.missed else 0.0
    figures = (row.target, row.achieved, short if short > 0 else None)
    return [None if pd.isna(each) else Rounded(unit.of(each), unit.decimals) for each in figures]


def outcomes(comparison: Comparison) -> pd.DataFrame:
    """The view `policies`, without the prices that are only one of many."""
    frame, runs = (
        comparison.table("policies"),
        dict(zip(comparison.labels, comparison.runs, strict=True)),
    )
    rows = frame[["run", "year", "name", "kind"]].to_numpy()
    frame["price"] = pd.Series([planned_price(runs[run], *row) for run, *row in rows], dtype=float)
    return frame.assign(price=firm_prices(frame))


def planned_price(run: Run, year: int, name: str, kind: str) -> float | None:
    """The price in the solve that chose the year's plan, as a plan held fixed has none."""
    request = run.request
    if year in request.get("unchanged", ()):
        source = request["baseline"]
    elif request.get("held_plan") is not None:
        source = run.tags.get(CHECKS) or next(iter(request.get("cut_at", ())), "")
    else:
        totals = run.totals[run.years.index(year)]
        return totals["mandates" if kind == MANDATE else "policies"][name]["price"]
    try:
        return planned_price(get_run(source), year, name, kind)
    except InputError:
        return None


def policy_sentences(comparison: Comparison, label: str, year: int) -> Iterator[str]:
    """Which of one run's policies bind in the year, and which it misses."""
    run = comparison.runs[comparison.labels.index(label)]
    totals = run.totals[run.years.index(year)]
    if not (totals["policies"] or totals["mandates"]):
        return
    own = outcomes(comparison).query("run == @label and year == @year")
    missed, about = own["missed"] > 0, "about " * (stage_of(run) != "full")
    prices = [
        f"{name} ({about}{price_unit(kind).text(price)})"
        for name, kind, price in own.loc[own["price"] > 0, ["name", "kind", "price"]].to_numpy()
    ]
    if prices:
        yield f"Policies that bind, with the cost of tightening each: {listed(prices)}."
    elif own["price"].notna().all() and not missed.any():
        yield "No policy binds."
    for row in own[missed].itertuples():
        kind, figures = str(row.kind), (row.achieved, row.target)
        achieved, target = (value_words(kind, float(f"{each:.4g}")) for each in figures)
        yield f"It misses {row.name}, with {achieved} against {target}."


def firm_prices(frame: pd.DataFrame) -> pd.Series:
    """A limit of zero cannot be tightened, so any high enough price fits it."""
    at_most = frame["kind"].isin([kind for kind, rule in RULES.items() if rule.sign > 0])
    at_zero = at_most & (frame["target"] == 0) & (frame["missed"] == 0)
    return frame["price"].mask(at_zero & (frame["price"] > 0))


def policies(comparison: Comparison) -> Table:
    rows = []
    for (name, kind), own in outcomes(comparison).groupby(["name", "kind"], sort=False):
        unit, priced = value_unit(str(kind), own[["target", "achieved"]]), price_unit(str(kind))
        for row in in_order(own, "year").itertuples():
            run = [row.run] if comparison.others else []
            price = None if pd.isna(row.price) else Rounded(priced.of(row.price), 2)
            words = rule_words(str(kind), str(row.holds), unit)
            rows.append(
                [name, words, row.year, *run, *outcome_cells(row, unit), price, priced.label]
            )
    columns = [Column("Policy"), Column("Rule"), Column("Year"), *run_column(comparison)]
    columns += [*OUTCOME_COLUMNS, Column("Price", decimals=2), Column("Price in")]
    note = (
        "The price is what a unit of tightening would cost, and is zero where the policy does not "
        "bind. A checked plan has its preview's. No one price holds for another plan held fixed, "
        "or for a limit of zero. Outcomes are expected values, or the worst scenario's where it "
        "holds in each."
    )
    return finish(comparison, "policies", "Policies", (columns, rows), note)


def risk(comparison: Comparison) -> Table:
    frame = comparison.table("risk")
    frame = frame if frame["risk_weight"].any() else frame[:0]
    unit = units.money(frame["risk_adjusted_cost"])
    measures = [
        Measure("Weight of the tail", "risk_weight", units.PERCENT),
        Measure("Tail", "risk_tail", units.PERCENT),
        Measure("Expected cost", "total_cost", unit),
        Measure("Risk premium", "risk_premium", units.money),
        Measure("Risk-adjusted cost", "risk_adjusted_cost", unit),
    ]
    body = listing(comparison, in_order(frame, "year"), {"Year": "year", "Run": "run"}, measures)
    note = (
        "A plan that is averse to risk minimises the risk-adjusted cost. The premium is the weight "
        "times what operation costs above its mean in the tail: the dearest scenarios."
    )
    return finish(comparison, "risk", "Cost with aversion to risk", body, note)
