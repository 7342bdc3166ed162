import pytest
from typer.testing import CliRunner

from gts_core.case import load_case
from gts_core.cli import build_app
from gts_core.paths import bundled_cases
from tests.scenarios.histories import rivers, weather

SETTINGS = '# My study\nformat = 1\nname = "Mine"\nyears = [2030]\n'


def gts(*words):
    return CliRunner().invoke(build_app(), ["scenarios", *map(str, words)])


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    folder = tmp_path_factory.mktemp("history")
    weather().round(3).to_csv(folder / "hourly.csv", index_label="time")
    rivers().round().to_csv(folder / "inflow.csv", index_label="time")
    return folder


@pytest.fixture(scope="module")
def statistics(history):
    path = history.parent / "fitted" / "statistics.json"
    result = gts("fit", history, "--out", path, "--per-unit", "load", "--leave-out", "sun")
    assert "Hourly, 2020-2021: load, wind\nMonthly, 1992-2021: east, west" in result.output
    return path


@pytest.fixture
def case(tmp_path):
    (tmp_path / "case.toml").write_text(SETTINGS)
    (tmp_path / "zones.csv").write_text("name,demand_mw,demand_scale\nA,load,500\n")
    (tmp_path / "hydro.csv").write_text(
        "name,zone,capacity_mw,inflow_mw,storage_max_mwh\nDam,A,900,east,1000000\n"
    )
    return tmp_path


def test_drawn_files_equal_what_the_case_would_generate(case, statistics):
    assert gts("draw", statistics, "--out", case, "--scenarios", 3, "--draws", 9).exit_code == 0
    drawn = load_case(case)
    assert (case / "case.toml").read_text().startswith(SETTINGS)
    demand = drawn.series.values("load").mean(axis=1)
    assert list(drawn.scenarios.values()) @ demand == pytest.approx(1, abs=0.002)

    for file in (case / "series").iterdir():
        file.unlink()
    (case / "statistics.json").write_bytes(statistics.read_bytes())
    (case / "case.toml").write_text(SETTINGS + "[generate]\nscenarios = 3\ndraws = 9\n")
    assert load_case(case).fingerprint == drawn.fingerprint
    refused = gts("draw", statistics, "--out", case, "--scenarios", 1, "--draws", 1)
    assert refused.exit_code == 2 and "generates its own" in refused.output


def test_observed_years_replace_scenarios_only_when_asked(case, history):
    assert gts("observed", history, "--out", case).exit_code == 0
    assert load_case(case).scenarios == {"2020": 0.5, "2021": 0.5}
    refused = gts("observed", history, "--out", case, "--years", 2021)
    assert refused.exit_code == 2 and "--overwrite" in refused.output
    assert gts("observed", history, "--out", case, "--years", 2021, "--overwrite").exit_code == 0
    assert load_case(case).scenarios == {"2021": 1}


def test_check_prints_each_measure(history, statistics):
    same = ["--per-unit", "load", "--leave-out", "sun"]
    result = gts("check", statistics, history, "--scenarios", 2, "--draws", 4, *same)
    assert "Autocorrelation at 24 h" in result.output and "Lowest three-day mean" in result.output


def test_ons_files_are_read_as_they_come(shared, tmp_path):
    data = shared / "data" / "brazil"
    files = [data / "ons_hourly/CURVA_CARGA_2022.csv.gz", data / "inflow/Ena_atualizado.csv.gz"]
    result = gts("fit", "--ons", *files, "--out", tmp_path / "s.json")
    assert "Hourly, 2022: load_SE, load_S, load_NE, load_N\nMonthly, 2000-2025" in result.output


def test_mistakes_get_a_message(history, statistics, tmp_path):
    out = tmp_path / "out"
    mistakes = {
        "--overwrite": ["fit", history, "--out", statistics],
        "no such file": ["draw", tmp_path / "none.json", "--out", out],
        "not a JSON file": ["draw", history / "inflow.csv", "--out", out],
        "like 2019-2021": ["fit", history, "--years", "2021-2018", "--out", out],
        "holds no series": ["fit", tmp_path, "--out", out],
        "never overwritten": ["draw", statistics, "--draws", 10, "--out", bundled_cases() / "x"],
    }
    for words, command in mistakes.items():
        result = gts(*command)
        assert result.exit_code == 2 and words in result.output, result.output
    assert not out.exists()
