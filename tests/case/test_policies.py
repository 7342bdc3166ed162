"""Reading and checking policies, mandates and aversion to risk."""

import pytest

from gts_core.case import load_case, save_case
from gts_core.errors import InputError
from tests.solve.studies import policy


@pytest.fixture(scope="module")
def island():
    return load_case("island")


@pytest.mark.parametrize(
    ("cells", "column", "words"),
    [
        ({"kind": "co2cap"}, "kind", 'Did you mean "co2_cap"?'),
        ({"holds": "always"}, "holds", "expected, every_scenario"),
        ({"value": None}, "value", "A value is needed"),
        ({"kind": "min_share", "value": 80}, "value", "for 80 percent, write 0.8"),
        ({"kind": "max_energy", "value": -1}, "value", "at least 0"),
        ({"value": "50%"}, "value", "is a percentage"),
        ({"zones": "Atlantis"}, "zones", 'There is no zone "Atlantis"'),
        ({"technologies": "hydro|PHS"}, "technologies", 'Did you mean "PSH"?'),
        ({"penalty": -5}, "penalty", "at least 0"),
    ],
)
def test_a_faulty_policy_is_named_by_row_and_column(island, cells, column, words):
    with pytest.raises(InputError) as error:
        island.with_table("policies", [policy("co2_cap", 5) | cells])
    (fault,) = error.value.faults
    assert (fault.file, fault.row, fault.column) == ("policies", 2, column)
    assert words in str(fault)


def test_other_faults(island):
    with pytest.raises(InputError, match="also names row 2"):
        island.with_table("policies", [policy("co2_cap", 5)] * 2)
    with pytest.raises(InputError, match="below 1"):
        island.with_settings(risk_weight=1)
    with pytest.raises(InputError, match="The mandate is above the cap"):
        island.with_table("limits", [{"name": "it", "min_new_mw": 2, "max_new_mw": 1}])


def test_a_share_of_storage_is_doubted(island):
    case = island.with_table("policies", [policy("min_share", 0.1, technologies="PSH")])
    assert any("Storage generates nothing" in str(each) for each in case.warnings)


def test_defaults_leave_the_fingerprint_as_it_was(island):
    stated = island.with_settings(risk_weight=0, risk_tail=0.1).edit(
        "thermal", set={"firm_share": 1}
    )
    assert stated.fingerprint == island.fingerprint
    assert island.edit("thermal", set={"firm_share": 0.9}).fingerprint != island.fingerprint


@pytest.mark.parametrize("name", ["folder", "case.xlsx"])
def test_they_are_saved_and_change_by_year(island, tmp_path, name):
    changes = [
        {"table": "policies", "name": "it", "column": "holds", "value": "Every scenario"},
        {"table": "case", "column": "risk_weight", "value": 0.5},
    ]
    by_year = [*island.table("by_year").to_dict("records"), *(c | {"year": 2040} for c in changes)]
    tables = {"policies": [policy("co2_cap", 5, name="it", penalty=80)], "by_year": by_year}
    case = island.replace({"risk_tail": 0.2}, tables)
    save_case(case, tmp_path / name)
    loaded = load_case(tmp_path / name)
    assert loaded.fingerprint == case.fingerprint != island.fingerprint
    early, late = loaded.year(2030), loaded.year(2040)
    assert (early.risk_weight, late.risk_weight, late.risk_tail) == (0, 0.5, 0.2)
    assert [each.policies.loc["it", "holds"] for each in (early, late)] == [
        "expected",
        "every_scenario",
    ]
