import pytest

from gts_core import runs


@pytest.fixture(autouse=True)
def no_compiling(monkeypatch):
    monkeypatch.setattr(runs, "warm_up_in_background", lambda: None)
