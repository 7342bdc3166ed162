import json
import tarfile
from pathlib import Path

import pytest

from gts_core.runs.queue import processes

RELEASE = Path(__file__).with_name("0.1")


@pytest.fixture
def stored(workspace, monkeypatch):
    """The ids of what release 0.1 left in this test's workspace. No worker starts by itself."""
    monkeypatch.setattr(processes, "start_worker", lambda *_, **__: None)
    with tarfile.open(RELEASE / "workspace.tar.xz") as archive:
        archive.extractall(workspace, filter="data")
    return json.loads((RELEASE / "ids.json").read_bytes())
