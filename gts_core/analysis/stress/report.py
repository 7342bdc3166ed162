"""A stress test in words and tables."""

from collections.abc import Iterator
from typing import cast

from gts_core.analysis.report import Report, table_of
from gts_core.analysis.stress.outcomes import NAMES, Outcomes, source, unit_of
from gts_core.report import units
from gts_core.report.currency import in_its_currency
from gts_core.report.difference import difference_words
from gts_core.report.table import Column, Rounded, Table
from gts_core.report.tables.policies import OUTCOME_COLUMNS, outcome_cells, rule_words, value_unit

_ONE_DRAW = "one draw cannot tell"
_STATISTICS = {
    "planned": "As planned",
    "mean": "Mean",
    "p5": "5th percentile",
    "median": "Median",
    "p95": "95th percentile",
    "worst_5_percent": "Mean of the worst 5%",
    "worst": "Worst",
}


@in_its_currency
def stress_report(result: Outcomes) -> Report:
    def figures() -> list:
        from gts_core.analysis.stress.figures import distributions

        return distributions(result)

    return Report(
        f"Stress test, {result.year}: {result.record['conditions']}",
        list(_sentences(result)),
        list(_warnings(result)),
        [_summary_table(result), *_policy_table(result), _scenario_table(result)],
        figures,
    )


def _sentences(result: Outcomes) -> Iterator[str]:
    money, energy = unit_of(result, "total_cost"), unit_of(result, "unserved_mwh")
    for plan, rows in result.summary.groupby("plan", sort=False):
        cost, unserved = (rows.set_index("measure").loc[m] for m in ("total_cost", "unserved_mwh"))
        solved = result.solved(plan)
        shedding = int((solved["shedding_hours"] > 0).sum())
        sheds = (
            f"It sheds load in {shedding:,} of {len(solved):,} scenarios: "
            f"{energy.text(unserved['mean'])} a year on average, and "
            f"{energy.text(unserved['worst_5_percent'])} in the worst 5%."
        )
        yield (
            f"{plan} costs {money.text(cost['mean'])} a year on average, against "
            f"{money.number(cost['planned'])} as planned, and "
            f"{money.number(cost['worst_5_percent'])} in the worst 5%. "
            + (sheds if shedding else "It sheds no load.")
        )
    for plan, difference in result.differences.items():
        words = difference_words(difference) if difference.uncertainty is not None else _ONE_DRAW
        yield f"Mean cost a year of {plan}, against {result.plans[0]}: {words}."


def _warnings(result: Outcomes) -> Iterator[str]:
    rows = result.scenarios
    if not result.finished:
        yield f"This test is not finished. The figures cover {len(rows):,} dispatches so far."
    for plan, own in rows.groupby("plan", sort=False):
        if len(failed := own.dropna(subset="error")):
            yield (
                f"{plan} has no solution in {len(failed):,} of {len(own):,} scenarios "
                f"({failed['probability'].sum() / own['probability'].sum():.1%} of the "
                "probability). Its figures leave those out, so they look better than it is. "
                f"In {failed['scenario'].iloc[0]}: {failed['error'].iloc[0]}"
            )
    for row in result.policies[result.policies["missed"].astype(bool)].itertuples():
        unit = value_unit(str(row.kind), [row.target, row.achieved])
        target, achieved = (unit.text(cast(float, each)) for each in (row.target, row.achieved))
        yield f"{row.plan} misses '{row.name}': it achieves {achieved}, against {target}."
    yield from result.record["warnings"]
    if result.record["detail"] == "preview":
        yield "Preview steps smooth the peaks, so they understate shedding. Confirm at full detail."


def _summary_table(result: Outcomes) -> Table:
    rows = []
    for measure, name in NAMES.items():
        unit = unit_of(result, measure)
        for _, row in result.summary[result.summary["measure"] == measure].iterrows():
            numbers = [Rounded(unit.of(row[key]), unit.decimals) for key in _STATISTICS]
            rows.append([f"{name} ({unit.label})", row["plan"], *numbers])
    return Table(
        "stress_summary",
        f"A year of each plan, {result.year}",
        [Column("Measure"), Column("Plan"), *(Column(s, decimals=1) for s in _STATISTICS.values())],
        rows,
        "As planned is the mean over the run's own scenarios. Each measure has its own worst 5%.",
        source(result),
        grouped=True,
    )


def _policy_table(result: Outcomes) -> Iterator[Table]:
    rows = []
    for (name, kind), own in result.policies.groupby(["name", "kind"], sort=False):
        unit = value_unit(str(kind), own[["target", "achieved"]])
        for row in own.itertuples():
            words = rule_words(str(kind), str(row.holds), unit)
            rows.append([name, words, row.plan, *outcome_cells(row, unit)])
    columns = [Column("Policy"), Column("Rule"), Column("Plan"), *OUTCOME_COLUMNS]
    note = "A plan is dispatched to keep its policies where it can. Only a penalty charges a miss."
    if rows:
        yield Table("stress_policies", "Policies", columns, rows, note, source(result), True)


def _scenario_table(result: Outcomes) -> Table:
    order = {plan: place for place, plan in enumerate(result.plans)}
    rows = result.scenarios.assign(place=result.scenarios["plan"].map(order))
    rows = rows.sort_values(["place", "total_cost"], ascending=[True, False], na_position="first")
    peak = units.power(rows["peak_unserved_mw"])
    shown = {
        Column("Plan"): rows["plan"],
        Column("Scenario"): rows["scenario"],
        units.PERCENT.column("Probability"): units.PERCENT.of(rows["probability"]),
    }
    for measure, name in NAMES.items():
        unit = unit_of(result, measure)
        shown[unit.column(name)] = unit.of(rows[measure])
    if rows["peak_unserved_mw"].notna().any():
        shown[peak.column("Most shed at once")] = peak.of(rows["peak_unserved_mw"])
    if rows["error"].notna().any():
        shown[Column("Why there is no solution")] = rows["error"]
    title = "Every scenario, the dearest first"
    return table_of("stress_scenarios", title, shown, "", source(result), grouped=True)
