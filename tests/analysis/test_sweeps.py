import json

import pytest
from pytest import approx

from gts_core import InputError, list_runs, runs, save_case
from gts_core.analysis import Sweep, SweptInput, sweep
from gts_core.analysis.sweeps import running
from gts_core.analysis.sweeps.report import sweep_report
from gts_core.analysis.sweeps.result import SHELF, SweepResult, stored_sweeps
from gts_core.paths import workspace as workspace_folder
from gts_core.runs.cluster import connection
from gts_core.runs.progress import Cancelled
from tests.analysis.systems import DAYS, night_and_day, store, trade
from tests.runs.processes import dask_cluster

WITHOUT_STORAGE = DAYS * (150 * 10 + 50 * 110)


@pytest.fixture(scope="module")
def case():
    """The 50 MW that are spare at night go to whichever storage has the larger margin."""
    return night_and_day([store("PSH", 200), store("BESS", 300, 0.9, duration_h=2)])


def cost_of(technology, **points):
    where = {"technology": technology}
    return SweptInput("storage", "annual_cost_per_kw", where, label=f"{technology} cost", **points)


def saving(psh, bess):
    return 50e3 * max(trade(0.8) - psh, trade(0.9) - bess, 0)


@pytest.fixture(scope="module")
def psh_costs(case):
    swept = cost_of("PSH", scale=[0.6, 1, 1.4])
    return sweep(Sweep("PSH cost", case, [swept], detail="full", value_of="PSH"))


def test_costs_mix_and_value_are_those_worked_out_on_paper(psh_costs):
    points = psh_costs.points
    savings = [saving(cost, 300) for cost in (200, 120, 200, 280)]
    assert (WITHOUT_STORAGE - points["total_cost"]).tolist() == approx(savings)
    assert points["value"].tolist() == approx([each - saving(1e9, 300) for each in savings], abs=1)
    assert points["leader"].tolist() == ["PSH", "PSH", "PSH", "BESS"]
    assert points["emissions_t"].tolist() == approx([DAYS * 205] * 3 + [DAYS * 202.5])
    assert points["cost_difference"].tolist() == approx([savings[0] - each for each in savings])
    table = sweep_report(psh_costs).tables[0].frame
    assert table["Change (million US$)"].tolist() == approx(
        [0, -4, 0, (savings[0] - savings[3]) / 1e6]
    )
    assert psh_costs.plans["new_mw"].tolist() == approx([50] * 4)


def test_equal_points_share_a_run_and_only_the_unchanged_one_is_listed(psh_costs):
    assert psh_costs.points.loc[0, "run"] == psh_costs.points.loc[2, "run"]
    listed = set(psh_costs.points["run"]) & {run.id for run in list_runs()}
    assert listed == {psh_costs.points.loc[0, "run"]}


def test_the_tornado_gathers_the_sweeps_of_one_case(case, psh_costs):
    swept = cost_of("BESS", values=[280, 320])
    other = sweep(Sweep("BESS cost", case, [swept], detail="full", value_of="PSH"))
    bars = other.tornado()
    assert bars["input"].tolist() == ["PSH cost", "BESS cost"]
    ends = [saving(200, bess) - saving(1e9, bess) for bess in (280, 320)]
    assert bars.loc[1, ["value_at_low", "value_at_high"]].tolist() == approx(ends)
    mix, cost, _, _, tornado = sweep_report(psh_costs).figures()
    assert [bar.name for bar in mix.data if bar.type == "bar"] == ["BESS 2 h", "PSH 4 h"]
    assert cost.data[0].y[0] == approx((WITHOUT_STORAGE - saving(120, 300)) / 1e6)
    assert tornado.data[0].base + tornado.data[0].x[1] == approx(ends[0] / 1e6)


@pytest.mark.long
def test_two_inputs_give_a_map_of_the_leader(case):
    inputs = [cost_of("PSH", values=[200, 400]), cost_of("BESS", values=[100, 500])]
    result = sweep(Sweep("Both", case, inputs, detail="full"))
    drawn = {trace.name: trace.z for trace in sweep_report(result).figures()[0].data}
    assert drawn == {
        "BESS": ([1, 1], [None, None]),
        "PSH": ([None, None], [1, None]),
        "No new storage": ([None, None], [None, 1]),
    }


def test_a_point_without_a_solution_is_reported_and_the_rest_go_on(case):
    swept = SweptInput("thermal", "must_run", values=[0, 1], label="Must-run")
    result = sweep(Sweep("Rigid", case.with_table("storage", []), [swept], detail="full"))
    assert result.points["point"].tolist() == [0, 1]
    (warning,) = sweep_report(result).warnings
    assert warning.startswith("No result with Must-run 100%. No solution in 2030: must-run")
    assert sweep_report(result).figures()


def test_a_sweep_of_duration_does_not_lengthen_what_exists_for_free():
    """10 MW × 0.5 h move 5 MWh a day from coal to replace gas, and would move 10 if longer."""
    old = store("BESS", None, 1.0, duration_h=0.5, capacity_mw=10, max_new_mw=None)
    case = night_and_day([old | {"name": "old"}, store("BESS", 9999)])

    def swept(**where):
        hours = SweptInput("storage", "duration_h", where, values=[0.5, 4], energy_share=0.8)
        result = sweep(Sweep("Hours", case, [hours], detail="full"))
        moved = (WITHOUT_STORAGE - result.points["total_cost"]) / (DAYS * 100)
        return moved.tolist(), sweep_report(result).warnings

    assert swept(technology="BESS") == (approx([5, 5, 5]), [])
    moved, (warning,) = swept(name="old")
    assert moved == approx([5, 5, 10]) and "a longer one costs nothing" in warning


@pytest.mark.long
def test_a_stopped_sweep_resumes_on_its_case_and_can_be_deleted(case, workspace):
    def stop_at_the_edit(progress):
        if progress.stage.startswith("looking for years"):
            raise Cancelled

    with pytest.raises(Cancelled):
        definition = Sweep("Stopped", case, [cost_of("PSH", scale=[0.5, 1])], detail="full")
        sweep(definition, on_progress=stop_at_the_edit)
    (stopped,) = stored_sweeps()[0]
    assert stopped.solves_left == 1 and "not finished" in sweep_report(stopped).warnings[0]

    job = runs.wait(running.submit_sweep(running.prepare_again(stopped)).id, timeout=300)
    resumed = SweepResult(SHELF.get(runs.outcome(job)))
    assert resumed.id == stopped.id and resumed.record["solves"][:2] == stopped.record["solves"]
    assert resumed.points.loc[1, "total_cost"] == approx(WITHOUT_STORAGE - saving(100, 300))

    running.delete_sweep(stopped.id)
    assert stored_sweeps() == ([], []) and runs.jobs() == []
    own = [run.id for run in list_runs(parts=True) if not run.precomputed]
    assert own == [resumed.points.loc[0, "run"]]


def test_a_damaged_or_newer_record_hides_no_other(psh_costs):
    folder = workspace_folder() / "analyses" / "sweeps"
    (folder / "cut.json").write_text('{"format": 1, "id": "cu')
    (folder / "new.json").write_text('{"format": 2}')
    results, (damaged, newer) = stored_sweeps()
    assert psh_costs.id in [result.id for result in results]
    assert "cut is damaged" in damaged and "Install a newer" in newer
    with pytest.raises(InputError, match="There is no sweep"):
        SHELF.get("../sweeps/cut")
    SHELF.remove("cut")
    SHELF.remove("new")


def test_the_command_runs_a_file_lists_and_exports(gts, case, tmp_path):
    save_case(case, tmp_path / "system")
    file = tmp_path / "carbon.toml"
    file.write_text(
        'case = "system"\n[[input]]\ntable = "case"\ncolumn = "carbon_price"\nvalues = [0, 10]'
    )
    answer = json.loads(gts("sweep", file, "--detail", "full", "--json").stdout)
    dearer = answer["points"][2]["total_cost"] - answer["points"][1]["total_cost"]
    assert dearer == approx(10 * DAYS * 205)
    listing = gts("sweep").stdout
    assert "psh-cost" in listing and answer["sweep"] in listing
    assert "10 US$/t" in gts("sweep", answer["sweep"], "--export", tmp_path / "carbon.tex").stdout
    assert "Carbon price" in (tmp_path / "carbon.tex").read_text(encoding="utf-8")
    assert "Did you mean" in gts("sweep", "psh-costs", status=2).stderr


@pytest.mark.long
def test_points_go_to_dask_workers(case, workspace):
    with dask_cluster(n_workers=1) as workers:
        definition = Sweep("Far", case, [cost_of("PSH", scale=[0.5, 1])], detail="full")
        try:
            result = sweep(definition, scheduler=workers.scheduler_address)
        finally:
            connection.disconnect()
        assert workers.scheduler.n_tasks >= 2
    savings = [saving(cost, 300) for cost in (200, 100, 200)]
    assert (WITHOUT_STORAGE - result.points["total_cost"]).tolist() == approx(savings)
