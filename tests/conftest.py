import os
import sys
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"
MAIN = sys.modules["__main__"]
# Whole files that read real data, run a peer or start processes, and single slow tests in others.
LONG = (
    "browser/",
    "case/test_commands.py::test_psh_changes",
    "case/test_uploads.py::test_any_",
    "editing/test_pages.py",
    "exchange/test_newave.py",
    "exchange/test_ons.py",
    "exchange/test_peers.py",
    "exchange/test_pypsa_export.py",
    "exchange/test_pypsa_import.py::test_storage_hvdc",
    "exchange/test_pypsa_import.py::test_what_can_be_expressed",
    "pages/test_result_pages.py::test_every_section_opens",
    "report/figures/test_theme.py::test_a_users_technology",
    "runs/test_cluster.py",
    "runs/test_faults.py",
    "runs/test_manual.py::test_python_examples",
    "runs/test_manual.py::test_sql_examples",
    "runs/test_queue.py",
    "scenarios/test_against_ons.py",
    "solve/test_properties.py",
    "solve/test_reductions.py::test_screening",
    "solve/test_spread.py",
)


def pytest_itemcollected(item):
    if item.nodeid.removeprefix("tests/").startswith(LONG):
        item.add_marker(pytest.mark.long)


@pytest.fixture(scope="session")
def shared():
    """The folder of real cases and data that lies beside the checkout."""
    if not SHARED.is_dir():
        if os.environ.get("CI"):
            pytest.fail("CI needs ../shared beside the checkout")
        pytest.skip("../shared is not beside the checkout")
    return SHARED


@pytest.fixture(scope="session", autouse=True)
def session_workspace(tmp_path_factory):
    """Keeps fixtures that outlive a test out of the user's own workspace."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GTS_WORKSPACE", str(tmp_path_factory.mktemp("workspace")))
        yield


@pytest.fixture(autouse=True)
def own_main_module():
    """Streamlit leaves its script as `__main__`, which a later test's Dask workers would run."""
    yield
    sys.modules["__main__"] = MAIN


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    """An empty workspace for one test."""
    monkeypatch.setenv("GTS_WORKSPACE", str(tmp_path / "workspace"))
    return tmp_path / "workspace"
