"""Too little memory or disk, and a workspace that cannot be written, each in its own words."""

import sys
import time
from dataclasses import replace

import pytest
from typer.testing import CliRunner

from gts_core import runs
from gts_core.cli import build_app
from gts_core.errors import GtsError, InputError
from gts_core.runs import Request, memory
from gts_core.runs.cluster import connection
from gts_core.solve.options import SolveOptions
from results_db import connection as database
from results_db.run import Run
from tests.runs.processes import dask_cluster
from tests.runs.studies import own_runs, sunny_case

GB = 10**9
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX limits")


def gts(*arguments):
    return CliRunner().invoke(build_app(), list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def run():
    return runs.solve(Request(sunny_case(), [2030]))


def test_duckdb_out_of_memory_is_the_machines_fault(run, monkeypatch, tmp_path):
    monkeypatch.setattr(database, "_MEMORY_LIMIT", "1KB")
    for command in (
        ("solve", "island", "--years", 2030, "--detail", "preview"),
        ("export", run.id, "-o", tmp_path / "all.duckdb"),
    ):
        done = gts(*command)
        assert (done.exit_code, "ran out of memory" in done.stderr) == (1, True)
    assert own_runs() == [run]


@posix_only
@pytest.mark.long
def test_an_export_to_a_full_disk_exits_with_1_and_leaves_nothing(run, tmp_path):
    import resource

    (folder := tmp_path / "out").mkdir()
    commands = [
        ("export", run.id, "--format", key, "-o", folder)
        for key in ("duckdb", "parquet", "excel", "csv")
    ]
    commands.append(("export-pypsa", "island", folder / "island.nc"))
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    for command in commands:
        resource.setrlimit(resource.RLIMIT_FSIZE, (200, before[1]))
        try:
            done = gts(*command)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)
        assert (done.exit_code, "disk" in done.stderr) == (1, True), (command, done.stderr)
        assert not any(folder.iterdir())


@pytest.mark.parametrize("command", [("runs",), ("solve", "island"), ("jobs",), ("app",)])
def test_a_workspace_that_cannot_be_made_names_the_variable(command, monkeypatch, tmp_path):
    (tmp_path / "home").write_text("a file, which stops even an administrator")
    monkeypatch.setenv("GTS_WORKSPACE", str(tmp_path / "home/data"))
    done = gts(*command)
    assert (done.exit_code, "GTS_WORKSPACE" in done.stderr) == (1, True)


def test_deleting_opens_no_run_and_takes_all_or_none(run, monkeypatch):
    second, kept = (runs.solve(Request(sunny_case(), [year])) for year in (2035, 2040))
    with monkeypatch.context() as patch:
        patch.setattr(Run, "open", pytest.fail)
        assert gts("runs", "delete", kept.id, "unknown").exit_code == 2
        assert gts("runs", "delete", run.id, second.id[:8]).exit_code == 0
    assert own_runs() == [kept]


@pytest.mark.parametrize(
    ("own", "files"),
    [
        ("0::/\n", {"memory.max": GB}),
        ("0::/job/step\n", {"job/memory.max": GB, "job/step/memory.max": "max"}),
        ("4:memory:/docker/unseen\n0::/\n", {"memory/memory.limit_in_bytes": GB}),
        (
            "5:cpu:/other\n4:memory:/slurm/job\n",
            {
                "memory/memory.limit_in_bytes": 2**63 - 4096,
                "memory/slurm/job/memory.limit_in_bytes": GB,
                "memory/other/memory.limit_in_bytes": 1,
            },
        ),
    ],
)
def test_the_tightest_control_group_is_the_limit(own, files, monkeypatch, tmp_path):
    for name, content in (files | {"own": own}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(str(content))
    monkeypatch.setattr(memory, "_OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr(memory, "_CGROUPS", tmp_path)
    monkeypatch.delenv("GTS_MEMORY_GB", raising=False)
    assert runs.memory_limit() == 0.9 * GB


@pytest.mark.parametrize(
    ("workers", "here", "changes", "spread", "refused"),
    [
        # A scenario takes 4 GB, and there are two.
        ([5, 5], 1, {}, True, None),
        ([5], 1, {}, True, "worker with 2 of its 2"),
        ([3] * 10, 99, {}, True, "worker with 1 of its 2"),
        ([99, 3], 99, {}, True, "worker with 1 of its 2"),
        ([5, 5, 1], 1, {}, True, None),
        ([99, 99], 3, {"detail": "preview", "scenarios": 1}, True, "this machine"),
        ([99, 99], 5, {"solver": "highs"}, True, "this machine"),
        ([9, 9], 1, {"solver": "highs"}, False, None),
        ([5, 5], 1, {"solver": "highs"}, False, "this machine"),
    ],
)
def test_memory_is_checked_where_it_is_used(workers, here, changes, spread, refused, monkeypatch):
    real = memory.estimate

    def estimate(inputs, options):
        count = 1 if options.detail == "preview" else len(inputs.scenarios)
        return replace(real(inputs, options), memory_bytes=4 * GB * count)

    monkeypatch.setattr(memory, "estimate", estimate)
    monkeypatch.setattr(connection, "connect", lambda scheduler: None)
    monkeypatch.setattr(connection, "memory_limits", lambda _: [GB * each for each in workers])
    monkeypatch.setenv("GTS_MEMORY_GB", str(here))
    options = SolveOptions(**{"solver": "staged", "scheduler": "never dialled"} | changes)
    request = Request(sunny_case(), [2030], options)
    if refused:
        with pytest.raises(InputError, match=refused):
            memory.refuse_if_too_large(request, spread=spread)
    else:
        memory.refuse_if_too_large(request, spread=spread)


class Hoard:
    """Unpickled, it holds 600 MB until its process is killed."""

    def __reduce__(self):
        return hoard, ()


def hoard():
    held = b"x" * 600_000_000
    time.sleep(60)
    return held


@pytest.mark.long
def test_a_worker_killed_for_its_memory_is_reported_as_that():
    pytest.importorskip("distributed")
    from gts_core.solve.dask_team import ClusterTeam

    with (
        dask_cluster(
            n_workers=1,
            memory_limit="600MB",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
        ) as cluster,
        pytest.raises(GtsError, match=r"ran out of memory.*--memory-limit"),
    ):
        ClusterTeam([Hoard()], cluster.scheduler_address)
