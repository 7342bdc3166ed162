import os
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


def pytest_itemcollected(item):
    if Path(__file__).with_name("browser") in item.path.parents:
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


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    """An empty workspace for one test."""
    monkeypatch.setenv("GTS_WORKSPACE", str(tmp_path / "workspace"))
    return tmp_path / "workspace"
