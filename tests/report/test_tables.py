"""Report tables and headlines of hand-written runs, against arithmetic."""

import math

import pytest
from pytest import approx

from gts_core.errors import InputError
from gts_core.report import units
from gts_core.report.builds import has_own_name
from gts_core.report.comparison import Comparison
from gts_core.report.headline import headline
from gts_core.report.table import Column, Table
from gts_core.report.tables import TABLES, all_tables
from results_db import Store
from tests.results_db.handmade import TABLES as ASSETS
from tests.results_db.handmade import make_case, operation, record

YEARS = (2030, 2040)


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    return Store(tmp_path_factory.mktemp("store"))


@pytest.fixture(scope="module")
def pair(store):
    """Both cost 1.50075 million US$ to operate. Their annuities are 12 and 7 million a vintage."""
    dear = record(store, "dear", make_case("Dear", YEARS))
    case = make_case("Cheap", YEARS).edit("thermal", set={"variable_cost": 45.5})
    return Comparison([dear, record(store, "cheap", case, added={"cell": 50.0, "lake": 10.0})])


@pytest.fixture(scope="module")
def later(store):
    """A preview of 2040 alone, with the name of another run, that builds and spends nothing."""

    def idle(inputs):
        return [operation(inputs, name, [48], {}) for name in ("dry", "wet")]

    return record(store, "later", make_case("Dear", (2040,)), idle, added={}, detail="preview")


def cells(comparison, key):
    return TABLES[key](comparison).text.values.tolist()


@pytest.mark.parametrize(
    ("unit", "value", "text"),
    [
        (units.power, 122_449.0, "122.4 GW"),
        (units.power, 0.0521, "0.052 MW"),
        (units.energy, 148_400.0, "148.4 GWh"),
        (units.energy, 1.4e9, "1,400 TWh"),
        (units.energy, -1e-7, "0 MWh"),
        (units.money, -5.04e9, "-5.04 billion US$"),
        (units.mass, 2.5e6, "2.50 Mt"),
    ],
)
def test_units_fit_the_size_of_the_system(unit, value, text):
    assert unit(value).text(value) == text
    assert unit(iter([0, math.nan, math.inf, value])) == unit(value)


def test_a_table_rounds_only_what_it_shows():
    columns = [Column("Year"), Column("Change", "GW", 1, signed=True)]
    table = Table("t", "T", columns, [(2030.0, 1234.56), (2030, -0.04), (2040, math.nan)])
    assert table.text.values.tolist() == [["2030", "+1,234.6"], ["2030", "0.0"], ["2040", ""]]
    assert list(table.frame["Change (GW)"]) == approx([1234.56, -0.04, math.nan], nan_ok=True)


def test_the_papers_three_tables(pair):
    assert TABLES["capacity"](pair).headings == ["Technology", "Run", "2030 (MW)", "2040 (MW)"]
    assert cells(pair, "capacity") == [
        ["BESS", "Dear", "100.0", "200.0"],
        ["BESS", "Cheap", "50.0", "100.0"],
        ["PSH", "Dear", "10.0", "20.0"],
        ["PSH", "Cheap", "10.0", "20.0"],
    ]
    assert cells(pair, "costs")[2:] == [
        ["2040", "Dear", "24.0", "1.5", "25.5", "", ""],
        ["2040", "Cheap", "14.0", "1.5", "15.5", "-10.0 ± 0.1 million US$", "-39%"],
    ]
    exact = TABLES["costs"](pair).frame.iloc[-1]
    assert exact["Difference (million US$)"] == approx(-10)
    assert exact["Difference (%)"] == approx(-100 * 10 / 25.50075)
    assert 0 < exact["Uncertainty (million US$)"] < 0.1
    operations = cells(pair, "operations")
    assert ["Curtailment (GWh)", "Dear", "2.25", "2.25"] in operations
    assert ["Curtailment (% of available)", "Cheap", "7.7", "7.7"] in operations
    assert ["Energy not served (MWh)", "Cheap", "600.0", "600.0"] in operations


def test_savings_sum_to_the_difference_and_follow_the_baseline(pair):
    for baseline, sign in ((0, 1), (1, -1)):
        *items, total, _ = TABLES["savings"](Comparison(pair.runs, baseline)).rows
        assert total[3:] == approx((5 * sign, 10 * sign))
        assert sum(item[-1] for item in items) == approx(total[-1])
        assert items[0][1:] == ("CAPEX", "BESS", 5 * sign, 10 * sign)


def test_storage_is_listed_with_nominal_and_usable_energy(pair):
    row = ["2030", "Dear", "BESS", "4", "N", "100.0", "100.0", "400.0", "240.0"]
    assert cells(pair, "storage")[0] == row


def test_the_headline(pair):
    answer = headline(pair)
    assert answer.sentences[:2] == (
        "“Cheap” saves 10.0 ± 0.1 million US$ a year in 2040 (39%).",
        "It builds 100.0 MW of BESS (cell) and 20.0 MW of PSH (lake).",
    )
    storage = [(each.value, each.change) for each in answer.figures if each.name == "New storage"]
    assert storage == [("220.0 MW", ""), ("120.0 MW", "-100.0 MW")]
    assert headline(Comparison(pair.runs, 1), 2030).sentences[0] == (
        "“Dear” costs 5.00 ± 0.01 million US$ a year more in 2030 (59%)."
    )
    assert [" ".join(answer.sentences).count(name) for name in pair.labels] == [1, 1]
    with pytest.raises(InputError, match="2030, 2040"):
        headline(pair, 2035)


def test_a_difference_within_the_gap_is_not_called_a_saving(store, pair):
    twin = record(store, "twin", make_case("Twin", YEARS), added={"cell": 99.99999, "lake": 10.0})
    comparison = Comparison([pair.runs[0], twin])
    answer = headline(comparison)
    assert "too close to call" in answer.sentences[0]
    assert "too close to call" in answer.figures[1].change
    for key in ("costs", "savings"):
        assert "too close to call" in " ".join(cells(comparison, key)[-1])
    assert cells(comparison, "inputs") == []


def test_runs_of_other_detail_and_years_are_flagged_and_a_missing_year_is_blank(pair, later):
    assert pair.warnings == ()
    mixed = Comparison([pair.runs[0], later])
    assert mixed.labels == ("Dear (full detail)", "Dear (preview)")
    detail, years, *_ = mixed.warnings
    assert "differ in detail" in detail
    assert "different years" in years
    assert ["BESS", "Dear (preview)", "", "0.0"] in cells(mixed, "capacity")
    assert "Preview: 2 scenarios, 1 step" in TABLES["costs"](mixed).source
    assert Comparison([later, *pair.runs]).source == (
        "Full detail: 2 scenarios, 2–3 steps, "
        "except “Dear (preview)” – Preview: 2 scenarios, 1 step"
    )


def test_a_preview_is_not_subtracted_from_full_detail(pair, later):
    for mixed in (Comparison([pair.runs[0], later]), Comparison([later, pair.runs[0]])):
        answer = headline(mixed)
        assert "not known until the preview is checked" in answer.sentences[0]
        assert not any(character.isdigit() for each in answer.figures for character in each.change)
        assert TABLES["costs"](mixed).frame["Difference (%)"].isna().all()
        assert TABLES["savings"](mixed).rows == ()
        for table in (TABLES["installed"](mixed), TABLES["projects"](mixed)):
            assert table.rows
            assert table.frame["Difference (MW)"].isna().all()
            assert "not subtracted" in table.note


@pytest.mark.parametrize(
    ("dollars", "uncertainty", "text"),
    [
        (-847.2e6, 4e3, "-847 ± 1 million US$"),
        (824.4e6, 47.2e6, "+824 ± 48 million US$"),
        (5.04e9, 48e6, "+5.04 ± 0.05 billion US$"),
        (5.04e9, 0.42e9, "+5.0 ± 0.5 billion US$"),
        (61.27e6, 12.34e6, "+61 ± 13 million US$"),
        (6.127e6, 0.1234e6, "+6.13 ± 0.13 million US$"),
        (-250, 0, "-250 US$"),
    ],
)
def test_a_difference_has_the_digits_that_its_uncertainty_allows(dollars, uncertainty, text):
    assert units.with_uncertainty(dollars, uncertainty) == text


def test_one_difference_is_written_one_way(pair):
    answer = headline(pair)
    written = [answer.sentences[0], answer.figures[1].change]
    written += [" ".join(cells(pair, key)[-1]) for key in ("costs", "savings")]
    assert all("10.0 ± 0.1" in text for text in written)


def test_installed_capacity_and_projects_stand_beside_the_baselines(pair):
    assert ["2040", "BESS", "0.0", "100.0", "100.0", "200.0", "-100.0"] in cells(pair, "installed")
    assert cells(pair, "projects")[-2:] == [
        ["2040", "cell", "BESS", "N", "100.0", "200.0", "-100.0"],
        ["2040", "lake", "PSH", "N", "20.0", "20.0", "0.0"],
    ]


@pytest.mark.parametrize(
    ("name", "own"), [("Snowy 2.0", True), ("PSH 12h SE", False), ("new psh, 8 h (SE)", False)]
)
def test_a_name_that_only_describes_a_project_is_not_repeated(name, own):
    assert has_own_name({"name": name, "technology": "PSH", "zone": "SE"}) == own


def test_terms_are_explained_where_they_appear(pair):
    note = TABLES["operations"](pair).footnote
    assert "LRMC: long-run marginal cost" in note
    assert "Burnt energy: energy lost" in note
    assert "LRMC" not in TABLES["capacity"](pair).footnote
    helps = {each.name: each.help for each in headline(pair).figures}
    assert "long-run marginal cost" in helps["LRMC"]


def test_runs_without_a_common_year_show_no_difference(store, later):
    apart = Comparison([record(store, "early"), later])
    assert headline(apart).year is None
    assert "no year in common" in apart.warnings[1]
    assert [row[-2:] for row in cells(apart, "costs")] == [["", ""], ["", ""]]
    assert not {"savings", "inputs"} & {table.key for table in all_tables(apart)}


def test_no_table_shows_a_raw_name_even_for_an_empty_run(pair, later):
    assert headline(Comparison([later])).sentences[-1] == "It builds no storage."
    for comparison in (pair, Comparison([later])):
        for make in TABLES.values():
            table = make(comparison)
            words = " ".join([*table.headings, *table.text.values.ravel()])
            # A warning may name the setting that mends it.
            assert "_" not in words or table.key == "warnings"
            assert "nan" not in words.split()
            assert len(set(table.headings)) == len(table.headings)


def test_inputs_that_differ(store, pair):
    assert [row[1:] for row in cells(pair, "inputs")] == [
        ["gas", "Variable cost (US$/MWh)", "All", "40", "45.5"]
    ]
    lakes = [
        ASSETS["storage"][1] | {"name": f"lake {k}", "annual_cost_per_kw": 100 + k}
        for k in range(4)
    ]
    base = make_case("Base", YEARS, storage=[ASSETS["storage"][0], *lakes])
    psh = {"technology": "PSH"}
    carbon = [{"table": "case", "column": "carbon_price", "year": 2040, "value": 80}]
    load = base.series.frames().popitem()[1].assign(load=60.0)
    cases = [
        base,
        base.edit("storage", where=psh, set={"enabled": False}),
        base.edit("storage", where=psh, scale={"annual_cost_per_kw": 0.8}),
        base.replace(tables={"by_year": carbon}, series=[load]),
    ]

    def idle(inputs):
        return [operation(inputs, name, [48], {}) for name in ("dry", "wet")]

    runs = [record(store, f"v{k}", case, idle, {}, keys="v") for k, case in enumerate(cases)]
    rows = cells(Comparison(runs), "inputs")
    assert [row[2:3] + row[4:] for row in rows] == [
        ["All 4 PSH", "All", "yes", "no"],
        ["All 4 PSH", "All", "100 to 103", "× 0.8"],
        ["load", "All", "mean 50", "other values, mean 60"],
        ["", "2040", "0", "80"],
    ]
    assert rows[-1][3].startswith("Carbon price")


def test_the_number_of_runs_is_bounded(pair):
    for runs in ([], pair.runs * 4, pair.runs[:1] * 2):
        with pytest.raises(InputError, match="Choose"):
            Comparison(runs)
