from pathlib import Path

from pytest import approx

import gts_core as gts
from tests.runs.studies import TOTAL_COST, sunny_case


def test_the_public_names_are_documented():
    manual = (Path(__file__).parents[2] / "docs" / "api.md").read_text(encoding="utf-8")
    assert [name for name in gts.__all__ if f"`{name}" not in manual] == []


def test_a_study_from_a_notebook(tmp_path):
    preview = gts.solve_case(sunny_case(), [2030], detail="preview")
    checked = gts.check_at_full_detail(preview.id)
    costs = gts.query([preview, checked.id], "SELECT total_cost FROM costs")
    assert costs["total_cost"].tolist() == approx([TOTAL_COST[2030]] * 2)
    assert gts.export_runs([checked], tmp_path / "study.xlsx").read_bytes().startswith(b"PK")
