"""Both NEWAVE decks, against a separate reading of one and against their own lines."""

import shutil

import numpy as np
import pandas as pd
import pytest

from gts_core.case import load_case
from gts_core.errors import InputError
from gts_core.exchange import import_newave

RATE = 5.0


@pytest.fixture(scope="module")
def january(brazil):
    return import_newave(brazil / "newave_2026_01", scenario_years=[1953, 1983, 2020])


@pytest.fixture(scope="module")
def december(brazil):
    return import_newave(brazil / "newave_2025_12", brl_per_usd=4)


@pytest.fixture
def deck(brazil, tmp_path):
    """A copy to damage."""
    return shutil.copytree(
        brazil / "newave_2026_01", tmp_path / "deck", copy_function=shutil.copyfile
    )


def monthly(inputs, table, column):
    """A column's monthly means, as rows × 12."""
    scenario, rows = inputs.scenarios[0], inputs.table(table)
    steps = pd.DataFrame(scenario.values(rows[column]), rows.index)
    return steps.T.groupby(scenario.timeline.month).mean().T


def reference(brazil, file, year, index, values):
    rows = pd.read_csv(brazil / "tables" / file).query(f"year == {year}")
    return rows.pivot_table(values, index, "month", aggfunc="sum")


def rewrite(path, old, new):
    text = path.read_bytes()
    assert old in text
    path.write_bytes(text.replace(old, new, 1))


@pytest.mark.parametrize("year", [2026, 2030])
def test_thermal_plants_match_the_separate_reading(brazil, january, year):
    inputs = january.case.year(year)
    available = monthly(inputs, "thermal", "availability").mul(
        inputs.thermal["capacity_mw"], axis=0
    )

    def theirs(column):
        table = reference(brazil, "thermal_monthly_2026_2030.csv", year, "name", column)
        assert len(table) == len(inputs.thermal) == 107
        return table.loc[inputs.thermal.index]

    np.testing.assert_allclose(available, theirs("available_mw"), atol=0.006)
    must_run = np.minimum(theirs("must_run_mw"), theirs("available_mw"))
    np.testing.assert_allclose(
        monthly(inputs, "thermal", "must_run") * available, must_run, atol=0.006
    )
    cost = monthly(inputs, "thermal", "variable_cost") * RATE
    np.testing.assert_allclose(cost, theirs("cvu_brl_mwh"), atol=1e-6)
    zones = pd.read_csv(brazil / "tables/thermal_monthly_2026_2030.csv").groupby("name")[
        "subsystem"
    ]
    assert inputs.thermal["zone"].to_dict() == zones.first().to_dict()


@pytest.mark.parametrize("year", range(2026, 2031))
def test_the_system_matches_the_separate_reading(brazil, january, year):
    inputs = january.case.year(year)
    demand = reference(brazil, "demand_2026_2030.csv", year, "subsystem", "mw_avg")
    np.testing.assert_allclose(monthly(inputs, "zones", "demand_mw").loc[demand.index], demand)

    limits = reference(brazil, "interchange_limits_2026_2030.csv", year, ["from", "to"], "limit_mw")
    assert len(limits) == 2 * len(inputs.lines)
    for column, ends in (
        ("forward_mw", ["from_zone", "to_zone"]),
        ("backward_mw", ["to_zone", "from_zone"]),
    ):
        ways = list(inputs.lines[ends].itertuples(index=False, name=None))
        ours = monthly(inputs, "lines", column).replace([np.inf, np.nan], 99999)
        np.testing.assert_allclose(ours, limits.loc[ways])

    file = "non_dispatched_generation_2026_2030.csv"
    output = reference(brazil, file, year, ["source", "subsystem"], "mw_avg")
    output.index = output.index.map(" ".join)
    ours = monthly(inputs, "renewables", "capacity_factor").mul(
        inputs.renewables["capacity_mw"], axis=0
    )
    np.testing.assert_allclose(ours.reindex(output.index, fill_value=0), output, atol=1e-4)


def test_hydro_matches_published_figures(brazil, january):
    inputs = january.case.year(2030)
    hydro = inputs.hydro.set_index("zone")
    plants = pd.read_csv(brazil / "tables/hydro_plants.csv").query("status in ('EX', 'EE')")
    usable = plants["capacity_mw"] * (1 - plants["teif_pct"] / 100) * (1 - plants["ip_pct"] / 100)
    capacity = usable.groupby(plants["subsystem"]).sum()
    assert hydro["capacity_mw"].to_dict() == pytest.approx(capacity.to_dict(), rel=1e-3)
    # ONS's maximum stored energy, in MW-months.
    stored = {"SE": 204_615, "S": 20_459, "NE": 51_691, "N": 15_302}
    assert (hydro["storage_max_mwh"] / 730).to_dict() == pytest.approx(stored, rel=0.05)
    history = pd.read_csv(brazil / "inflow/ena_monthly_subsystem_1931_2022.csv", index_col="year")
    for place, scenario in enumerate(inputs.scenarios):
        for zone in hydro.index:
            ours = january.case.series.values(f"inflow_{zone}")[place]
            assert ours.mean() == pytest.approx(
                history.loc[int(scenario.name), zone].mean(), rel=0.05
            )


def test_the_december_deck_starts_with_its_first_whole_year(december):
    case, inputs = december.case, december.case.year(2026)
    assert (case.years, len(case.scenarios), len(inputs.thermal)) == (
        (2026, 2027, 2028, 2029),
        10,
        107,
    )
    assert inputs.voll == 8327.76 / 4
    assert monthly(inputs, "lines", "forward_mw").loc["SE-S", :2].tolist() == [9203, 10882]
    # CLAST overrides this plant's cost until January 2026, and EXPT lifts all of Angra 1's outages.
    cost = monthly(inputs, "thermal", "variable_cost").loc["BAIXADA FLU"] * 4
    assert cost[1] == pytest.approx(227.99)
    assert cost[2] != cost[1]
    angra = monthly(inputs, "thermal", "availability").loc["ANGRA 1"]
    assert angra[:2].tolist() == pytest.approx([1, (1 - 0.1038) * (1 - 0.0219)])
    for told in (
        "2025 is left out",
        "4 R$ per US$",
        "AGRINT.DAT",
        "flat within a month",
        "ESTRELA",
    ):
        assert told in december.report


def test_ons_files_make_it_hourly_and_keep_the_monthly_means(brazil, january):
    ons = [brazil / "ons_hourly/BALANCO_ENERGIA_SUBSISTEMA_2021.xlsx", brazil / "ons_other"]
    case = import_newave(brazil / "newave_2026_01", ons=ons).case
    assert (case.steps, case.step_hours, case.scenarios) == (8760, 1, {"2021": 1})
    hourly, daily = case.year(2030), january.case.year(2030)
    np.testing.assert_allclose(*(monthly(each, "zones", "demand_mw") for each in (hourly, daily)))
    energy = [
        monthly(each, "renewables", "capacity_factor").mul(each.renewables["capacity_mw"], axis=0)
        for each in (hourly, daily)
    ]
    np.testing.assert_allclose(*energy, atol=1e-4)
    sun = hourly.scenarios[0].values(hourly.renewables.loc[["UFV MMGD S"], "capacity_factor"])
    by_hour = sun.reshape(365, 24).mean(axis=0)
    assert by_hour[0] < 0.01 < 0.5 < by_hour[11]


def test_the_command_takes_a_zip_and_saves_a_case_that_solves(gts, deck, tmp_path):
    for path in deck.iterdir():
        path.rename(path.with_name(path.name.lower()))
    archive = shutil.make_archive(tmp_path / "deck", "zip", tmp_path, "deck")
    done = gts("import", "newave", archive, "--scenario-years", "2010", "--name", "My deck")
    assert done.exit_code == 0, done.output
    assert load_case("My deck").scenarios == {"2010": 1}
    assert gts("solve", "My deck", "--years", "2030", "--solver", "highs").exit_code == 0


def test_a_blank_line_does_not_hide_the_overrides_below_it(deck, january):
    rewrite(deck / "EXPT.DAT", b"   1 GTMIN 00639.99", b"\r\n   1 GTMIN 00639.99")
    again = import_newave(deck, scenario_years=[1953, 1983, 2020])
    assert again.case.fingerprint == january.case.fingerprint


def test_a_deck_says_what_it_lacks(deck):
    rewrite(deck / "CONFT.DAT", b"ANGRA 2           1     EE", b"ANGRA 2           1     NC")
    rewrite(deck / "EXPT.DAT", b"POTEF   640.00", b"POTEF     0.00")
    (deck / "VAZOES.DAT").unlink()
    imported = import_newave(deck)
    assert imported.case.table("hydro").empty
    assert "no hydro, as the deck lacks VAZOES.DAT" in imported.report
    assert "CONFT marks them NC: ANGRA 2." in imported.report
    assert "never available: ANGRA 1," in imported.report


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("EXPT", b"0.00  1 2026  2 2026", b"0.00  1 2026 14 2026", "EXPT.DAT: In line 4"),
        ("EXPT", b"POTEF   640.00", b"POTEF   640,00", "modificacao of plant 1 is blank"),
        ("EXPT", b"POTEF", b"POWER", "'POWER' is not one of"),
        ("TERM", b"  13 ANGRA 2", b"  14 ANGRA 2", "ANGRA 2 is in CONFT"),
        ("CONFT", b"ANGRA 1           1", b"ANGRA 1           7", "the subsystem 7"),
        ("SISTEMA", b"42899.", b"      ", "demand of subsystem 1 in January 2026 is blank"),
        ("SISTEMA", b"2026     9633.", b"2026\t9633.", "Line 18 has a tab"),
        ("SISTEMA", b" 999\r\n LIMITES", b" LIMITES", "SISTEMA.DAT: It is cut short"),
        ("CONFHD", b"  20 BATALHA", b"   4 BATALHA", "CONFHD.DAT: It lists a plant twice"),
        ("SISTEMA", b"2026     9633.", b"2026  119633.0", "119633.0 runs out of its columns"),
        ("TERM", b"ANGRA 2       1350.", b"ANGRA 2      1350.0", "1350.0 runs out of its columns"),
        ("CONFHD", b"   EX   ", b"   XE   ", "FUNIL-GRANDE is none of"),
        ("MODIF", b"VOLMAX   55.000 '%'", b"VOLMAX   55.000", "VOLMAX cannot be read"),
        ("DGER", b"ESTUDO 2026", b"ESTUDO     ", "DGER.DAT"),
    ],
)
def test_a_faulty_deck_names_the_place(deck, file, old, new, message):
    rewrite(deck / f"{file}.DAT", old, new)
    with pytest.raises(InputError) as refusal:
        import_newave(deck)
    assert message in str(refusal.value)


def test_what_is_not_one_deck_is_refused(brazil):
    with pytest.raises(InputError, match=r"The deck has no DGER\.DAT"):
        import_newave(brazil / "ons_other")
    with pytest.raises(InputError, match=r"newave_2026_01/DGER.DAT.*one deck at a time"):
        import_newave(brazil)


def test_a_limit_fills_all_seven_of_its_columns(deck):
    rewrite(
        deck / "SISTEMA.DAT", b"2026     9633.   7779.  10250.", b"2026   12345.6 7779.25 20250.0"
    )
    limits = monthly(import_newave(deck).case.year(2026), "lines", "forward_mw")
    assert limits.loc["SE-S", :4].tolist() == pytest.approx([12345.6, 7779.25, 20250, 10418])


def test_keywords_in_lower_case_and_a_plants_second_block_count(deck, january):
    for file in ("MODIF", "SISTEMA", "EXPT"):
        path = deck / f"{file}.DAT"
        path.write_bytes(path.read_bytes().lower())
    rewrite(deck / "CONFHD.DAT", b"   EX   ", b"   ex   ")
    rewrite(
        deck / "MODIF.DAT", b" volmax   55.000 '%'", b" usina 1\r\n usina\t291\r\n Volmax\t55 %"
    )
    again = import_newave(deck, scenario_years=[1953, 1983, 2020])
    assert again.case.fingerprint == january.case.fingerprint


def test_a_zip_of_decks_names_them_and_a_lone_one_is_opened(tmp_path):
    (inner := tmp_path / "inner").mkdir()
    (inner / "dger.dat").touch()
    shutil.make_archive(tmp_path / "outer/first", "zip", inner)
    with pytest.raises(InputError, match=r"has no SISTEMA\.DAT.* holds 'dger\.dat'"):
        import_newave(shutil.make_archive(tmp_path / "one", "zip", tmp_path / "outer"))
    shutil.make_archive(tmp_path / "outer/second", "zip", inner)
    with pytest.raises(InputError, match=r"'first\.zip', 'second\.zip'"):
        import_newave(shutil.make_archive(tmp_path / "two", "zip", tmp_path / "outer"))
