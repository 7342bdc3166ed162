import re
from dataclasses import replace

import pytest

from gts_core.editing import costs, figures, storage, technologies
from gts_core.errors import InputError

IRON_AIR = storage.NewTechnology("Iron-air", [24, 100], ["B"], 50, 0.5, 0.49, first_year=2040)


def solved_costs(case, name):
    """As the model will read them."""
    values = [case.year(year).storage.at[name, "annual_cost_per_kw"] for year in case.years]
    return pytest.approx(values)


def buildable(case):
    return list(case.year(2050).storage["max_new_mw"].dropna().index)


def test_switching_a_technology_off_keeps_its_existing_plants(case):
    off = technologies.switch(case, "PSH", False)
    assert buildable(off) == ["BESS 4h A"]
    for state in (off, technologies.switch(off, "PSH", True)):
        assert state.year(2050).storage["capacity_mw"].sum() == 30


def test_switching_back_on_restores_the_chosen_candidates(case):
    chosen = storage.set_eligible(case, "PSH", "A", [12])
    off = technologies.switch(chosen, "PSH", False)
    on = technologies.switch(off, "PSH", True, history=[off, chosen, case])
    assert storage.eligibility(on, "PSH") == {"A": [12], "B": [4]}


def test_a_cell_without_a_candidate_gets_a_copy_with_its_trend(case):
    assert storage.eligibility(case, "BESS") == {"A": [4], "B": []}
    case = storage.set_eligible(case, "BESS", "B", [4])
    assert solved_costs(case, "BESS 4h B") == [200, 150, 100]
    assert case.year(2030).storage.at["BESS 4h B", "zone"] == "B"


def test_one_years_cost_changes_no_other_years(case):
    case = costs.set_costs(case, {("BESS 4h A", 2050): 60, ("PSH 4h A", 2030): 50})
    assert solved_costs(case, "BESS 4h A") == [200, 150, 60]
    assert solved_costs(case, "PSH 4h A") == [50, 44, 44]


def test_a_candidate_with_a_capital_cost_keeps_one(case):
    case = costs.set_costs(case, {("PSH 12h A", 2040): 30})
    assert solved_costs(case, "PSH 12h A") == [60, 30, 60]
    row = case.table_in("storage", 2040).iloc[2]
    assert (row["capex_per_kw"], row["fixed_om_per_kw"]) == (500, 5)


def test_a_cost_can_go_to_zero_and_back(case):
    for cost in (0, 45):
        case = costs.set_costs(case, {("PSH 12h A", 2040): cost})
        assert solved_costs(case, "PSH 12h A") == [60, cost, 60]


@pytest.mark.parametrize(("text", "words"), [("1,500", "ambiguous"), (None, "blank"), ("x", "not")])
def test_a_bad_cost_names_its_cell(case, text, words):
    before = costs.cost_sheet(case)
    after = before.astype(object)
    after.loc[1, "2040"] = text
    with pytest.raises(InputError, match=f"PSH 4h A in 2040.*{words}"):
        costs.edit_cost_sheet(case, before, after)


def test_the_multiplier_reaches_every_year_and_both_kinds_of_cost(case):
    psh, both = costs.multiply_costs(case, 0.5, "PSH"), costs.multiply_costs(case, 2)
    assert solved_costs(psh, "PSH 4h A") == [22, 22, 22]
    assert solved_costs(psh, "PSH 12h A") == [30, 30, 30]
    assert solved_costs(psh, "BESS 4h A") == [200, 150, 100]
    assert solved_costs(both, "BESS 4h A") == [400, 300, 200]


def test_a_suggested_cost_lies_on_the_line_through_its_neighbours(case):
    assert [storage.suggested_cost(case, "PSH", hours) for hours in (2, 8, 24)] == [40, 52, 84]
    assert storage.suggested_cost(case, "BESS", 8) is None


def test_a_new_duration_follows_its_neighbours_trend(case):
    case = storage.add_duration(case, "BESS", 8, ["A", "B"], 180)
    assert solved_costs(case, "BESS 8h B") == [360, 270, 180]
    assert storage.eligibility(case, "BESS") == {"A": [4, 8], "B": [8]}


def test_a_new_duration_copies_no_existing_capacity(case):
    row = storage.add_duration(case, "PSH", 6, ["B"], 48).year(2030).storage.loc["PSH 6h B"]
    assert (row["capacity_mw"], row["duration_h"], row["annual_cost_per_kw"]) == (0, 6, 48)
    with pytest.raises(InputError, match="PSH has 4 h in B already"):
        storage.add_duration(case, "PSH", 4, ["B"], 48)


def test_a_new_technology_costs_its_power_plus_its_energy(case):
    case = storage.add_technology(case, IRON_AIR)
    assert solved_costs(case, "Iron-air 24h B") == [62, 62, 62]
    assert solved_costs(case, "Iron-air 100h B") == [100, 100, 100]


@pytest.mark.parametrize("bad", [{"name": "psh"}, {"name": " "}, {"zones": []}, {"durations": [0]}])
def test_a_new_technology_must_be_whole_and_new(case, bad):
    with pytest.raises(InputError):
        storage.add_technology(case, replace(IRON_AIR, **bad))


def test_a_case_without_storage_takes_its_first_technology(case):
    bare = case.replace(tables={"storage": [], "by_year": []})
    assert costs.cost_sheet(bare).empty and not figures.cost_against_duration(bare, 2030).data
    assert buildable(storage.add_technology(bare, IRON_AIR)) == [
        "Iron-air 24h B",
        "Iron-air 100h B",
    ]


def test_the_cost_chart_shows_the_saved_costs_beside_changed_ones(case):
    chart = figures.cost_against_duration(costs.multiply_costs(case, 0.5, "PSH"), 2040, case)
    assert {line.name: (list(line.x), list(line.y)) for line in chart.data} == {
        "BESS": ([4], [150]),
        "PSH, as saved": ([4, 12], [44, 60]),
        "PSH": ([4, 12], [22, 30]),
    }


def test_the_network_shows_each_ways_limit(case):
    def texts(case):
        notes = figures.network(case, 2030).layout.annotations
        return sorted(re.sub("</?span.*?>", "", note.text) for note in notes)

    assert texts(case) == ["A", "A → B: 40.0 MW<br>B → A: none yet", "B"]
    assert texts(case.with_table("lines", [])) == ["A", "B"]
