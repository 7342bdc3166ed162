"""ONS's files with their traps, against a separate reading of them and against arithmetic."""

import numpy as np
import pandas as pd
import pytest

from gts_core.case import load_case
from gts_core.errors import InputError
from gts_core.exchange import import_ons
from gts_core.exchange.ons import read_ons
from gts_core.exchange.ons.observed import observed_years

ZONES = ["SE", "S", "NE", "N"]
REGISTER = (
    "id_subsistema;nom_tipousina;dat_entradaoperacao;dat_desativacao;val_potenciaefetiva\n"
    "NE;EOLIELÉTRICA;2010-05-01;;100.0\n"
    "NE;EOLIELÉTRICA;2021-01-02;2021-01-03;300.0\n"
    "NE;FOTOVOLTAICA;2015-01-01;;50.0\n"
    "NE;HIDROELÉTRICA;1990-01-01;;700.0\n"
)


@pytest.fixture(scope="module")
def history(brazil):
    hourly = brazil / "ons_hourly"
    balances = [hourly / f"BALANCO_ENERGIA_SUBSISTEMA_{year}.xlsx" for year in (2018, 2023)]
    return read_ons(
        [*balances, brazil / "ons_other", brazil / "inflow/Enas_Subsistemas_1931-2022.xlsx"]
    )


def balance(first, last, load=1000.0):
    """The Northeast's rows, with 80 MW of wind and 10 of sun."""
    times = pd.date_range(first, last, freq="h")
    rows = {"id_subsistema": "NE", "din_instante": times, "val_carga": load}
    output = {"val_gerhidraulica": 1, "val_gertermica": 1, "val_gereolica": 80, "val_gersolar": 10}
    return pd.DataFrame(rows | output)


def written(folder, **tables):
    for name, table in tables.items():
        text = table if isinstance(table, str) else table.to_csv(sep=";", index=False)
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return folder


def year_of(year, load=1000.0):
    return balance(f"{year}-01-01", f"{year}-12-31 23:00", load)


def test_the_balance_matches_the_separate_reading(brazil, history):
    theirs = pd.read_csv(brazil / "tables/hourly_balance_2018_2024.csv.gz", parse_dates=["time"])
    ours = {"load": history.load_mw, **history.generation_mw}
    for quantity, table in ours.items():
        clock = theirs.pivot(index="time", columns="subsystem", values=quantity)[ZONES]
        for winter in (slice("2018-02-18", "2018-11-03"), slice("2023", "2023")):
            np.testing.assert_allclose(table.loc[winter], clock.loc[winter], atol=1e-3)
        summer = clock.loc["2018-11-04 01:00":"2018-12-31"]
        np.testing.assert_allclose(table.loc[summer.index - pd.Timedelta("1h")], summer, atol=1e-3)


def test_2018_is_whole_without_its_empty_hour(history):
    year = history.load_mw.loc["2018"]
    assert year.count().tolist() == [8760] * 4
    assert year.loc["2018-11-04", "S"].min() > 5000
    told = "\n".join(history.notices)
    for mended in ("2018-11-04 00:00 did not exist", "2018-02-17 23:00 came twice", "(SIN)"):
        assert mended in told


def test_solar_stops_at_its_break(history):
    solar = history.capacity_factor["solar"]
    assert list(solar) == ["SE", "NE"]
    assert solar.dropna().index[-1] == pd.Timestamp("2023-04-28 23:00")
    notices = []
    assert observed_years(history, None, notices).years == [2018]
    assert "2023 lacks some or all of solar_SE, solar_NE, inflow_SE" in notices[0]
    named = observed_years(history, [2018, 2023], notices)
    assert (named.zones("solar"), named.zones("wind")) == ([], ["S", "NE", "N"])


def test_the_inflow_workbook_matches_its_csv_twin(brazil, history):
    twin = brazil / "inflow/ena_monthly_subsystem_1931_2022.csv"
    np.testing.assert_allclose(history.inflow_mw, pd.read_csv(twin)[ZONES], atol=0.01)
    np.testing.assert_allclose(read_ons(twin).inflow_mw, history.inflow_mw, atol=0.01)


def test_the_command_makes_each_year_a_scenario(gts, brazil, tmp_path):
    loads = [brazil / f"ons_hourly/CURVA_CARGA_{year}.csv.gz" for year in (2020, 2021)]
    water = [brazil / f"inflow/{name}_atualizado.csv.gz" for name in ("Ena", "EARM")]
    done = gts("import", "ons", *loads, *water, brazil / "ons_other", "--out", tmp_path / "case")
    assert done.exit_code == 0, done.output
    assert "29 February 2020 is left out" in done.stdout
    case = load_case(tmp_path / "case")
    assert (case.scenarios, case.steps) == ({"2020": 0.5, "2021": 0.5}, 8760)

    south = pd.read_csv(loads[0], sep=";").query("id_subsistema == 'S'")
    south = south[~south["din_instante"].str.startswith("2020-02-29")]
    np.testing.assert_allclose(case.series.values("load_S")[0], south.iloc[:, -1])
    days = pd.read_csv(water[0]).query("id_subsistema == 'SE/CO'")
    july = days.loc[days["ena_data"].str.startswith("2021-07"), "ena_bruta_regiao_mwmed"]
    assert case.series.values("inflow_SE")[1, 6] == pytest.approx(july.mean())
    southeast = case.table("hydro").set_index("zone").loc["SE"]
    assert southeast["storage_max_mwh"] == pytest.approx(204_615 * 730, rel=1e-5)
    # With all 14,000 MW of Itaipu, as NEWAVE's register has it.
    assert southeast["capacity_mw"] == pytest.approx(60_919, rel=0.01)


def test_a_capacity_factor_follows_entry_and_retirement(tmp_path):
    case = import_ons(written(tmp_path, balance=year_of(2021), units=REGISTER)).case
    assert case.series.values("wind_NE")[0, [23, 24, 47, 48]].tolist() == [0.8, 0.2, 0.2, 0.8]
    assert case.table("renewables")["capacity_mw"].tolist() == [100, 50]


def test_a_leap_year_alone_keeps_its_hours(tmp_path):
    imported = import_ons(written(tmp_path, a=year_of(2020), b=balance("2021-01-01", "2021-07-24")))
    assert (imported.case.steps, imported.case.scenarios) == (8784, {"2020": 1})
    assert "2021 is not a whole year" in imported.report
    assert "need the register of units" in imported.report


def test_load_is_levelled_only_when_asked(tmp_path):
    folder = written(tmp_path, a=year_of(2021, 900), b=year_of(2022, 1200))
    for level, means in ((False, [900, 1200]), (True, [1200, 1200])):
        load = import_ons(folder, level_load=level).case.series.values("load_NE")
        assert np.broadcast_to(load.mean(axis=1), 2).tolist() == pytest.approx(means)


def test_an_hour_given_twice_as_the_clocks_go_back_is_kept_twice(tmp_path):
    rows = balance("2019-02-16 22:00", "2019-02-17 00:00", [1.0, 2.0, 4.0])
    again = balance("2019-02-16 23:00", "2019-02-16 23:00", 3.0)
    load = read_ons(written(tmp_path, a=pd.concat([rows, again]))).load_mw["NE"]
    assert (load.index[0].hour, load.tolist()) == (21, [1, 2, 3, 4])


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda rows: rows.drop([5, 6]), "2021-03-06 05:00 to 2021-03-06 06:00 is missing for NE"),
        (lambda rows: rows.drop(24), "2021-03-07 00:00 is missing for NE"),
        (
            lambda rows: pd.concat([rows, rows[3:4]]),
            "row 51: NE has a second row for 2021-03-06 03:00",
        ),
        (lambda rows: rows.assign(val_carga=rows["val_carga"].drop(1)), "row 3, column val_carga"),
        (lambda rows: rows.assign(val_carga=0), "load cannot be zero"),
        (lambda rows: rows.assign(val_gersolar="n/d"), "row 2, column val_gersolar"),
        (lambda rows: rows.assign(id_subsistema="XX"), "row 2, column id_subsistema"),
        (lambda rows: rows.drop(columns="val_gereolica"), "column val_gereolica"),
        (lambda rows: rows, "2021 is not a whole year"),
        (lambda rows: "a;b\n1;2\n", "None of these is a file of ONS's"),
        (lambda rows: REGISTER, "None of the files holds hourly load"),
    ],
)
def test_a_faulty_file_names_the_place(tmp_path, damage, message):
    with pytest.raises(InputError) as refusal:
        import_ons(written(tmp_path, file=damage(balance("2021-03-06", "2021-03-08"))))
    assert message in str(refusal.value)


def test_a_fault_counts_only_in_the_years_asked_for(tmp_path):
    gapped = balance("2020-12-01", "2020-12-31 23:00").drop(5)
    blank = balance("2022-01-01", "2022-01-02", "n/d")
    written(tmp_path, long=pd.concat([gapped, year_of(2021, 700), blank]))
    (tmp_path / "CURVA_CARGA_2014.csv.gz").write_bytes(b"\x1f\x8b cut short")
    imported = import_ons(tmp_path, [2021])
    assert imported.case.series.values("load_NE").sum() == 700 * 8760
    assert imported.report.count("outside the years asked for") == 2
    with pytest.raises(InputError, match="2020-12-01 05:00 is missing"):
        import_ons(tmp_path, [2020, 2021])
