import numpy as np
import pytest

from gts_core import scenarios
from gts_core.case import load_case
from gts_core.case.resolving import generated
from gts_core.errors import InputError


@pytest.fixture
def drawn(write, island, workspace):
    generated._drawn.cache_clear()
    files = {
        "case.toml": 'years = [2030]\n[generate]\nstatistics = "my.json"\nscenarios = 2\ndraws = 6',
        "my.json": island.statistics,
        "zones.csv": "name,demand_mw\nA,load_coast",
    }
    return write(start=files)


def test_series_and_probabilities_are_the_generators(drawn, island):
    case = load_case(drawn)
    expected = scenarios.generate(scenarios.parse_statistics(island.statistics), 2, 6, 0)
    assert case.scenarios == pytest.approx(expected.probabilities)
    np.testing.assert_array_equal(case.series.values("wind"), expected.hourly["wind"])
    np.testing.assert_array_equal(case.series.values("inflow"), expected.monthly["inflow"])
    assert case.materialized().fingerprint == case.fingerprint


def test_a_later_process_uses_the_kept_copy_unless_it_is_damaged(drawn, workspace, monkeypatch):
    fingerprint = load_case(drawn).fingerprint
    (kept,) = (workspace / "generated").iterdir()
    kept.write_bytes(kept.read_bytes()[:1000])
    generated._drawn.cache_clear()
    assert load_case(drawn).fingerprint == fingerprint
    generated._drawn.cache_clear()
    monkeypatch.delattr(scenarios, "generate")
    assert load_case(drawn).fingerprint == fingerprint


def test_no_kept_copy_answers_for_another_recipe(workspace, monkeypatch):
    asked = []
    monkeypatch.setattr(
        generated, "_draw", lambda *recipe: asked.append(1) or {"hourly": np.ones(1)}
    )
    draw = generated._drawn.__wrapped__
    for text, *numbers in [("a", 2, 6, 0), ("b", 2, 6, 0), ("a", 3, 6, 0), ("a", 2, 7, 0)] * 2:
        draw(text, "my.json", *numbers)
    draw("a", "my.json", 2, 6, 1)
    monkeypatch.setattr(generated, "source_digest", lambda _: "another generator")
    draw("a", "my.json", 2, 6, 0)
    assert len(asked) == 6


def test_a_variant_changes_one_key_of_generate(drawn, write):
    other = load_case(
        write(folder="v", start={"case.toml": 'base = "../small"\n[generate]\nseed = 5'})
    )
    assert len(other.scenarios) == 2
    assert other.fingerprint != load_case(drawn).fingerprint


def test_redrawing_keeps_the_system_and_the_length(island, small):
    fresh = island.redrawn(4, seed=1)
    assert (list(fresh.scenarios.values()), fresh.steps) == ([0.25] * 4, island.steps)
    assert fresh.table("storage").equals(island.table("storage"))
    assert fresh.materialized().redrawn(4, seed=1).fingerprint == fresh.fingerprint
    assert island.redrawn(4, seed=2).fingerprint != fresh.fingerprint
    with pytest.raises(InputError, match="no statistics"):
        small.redrawn(4, seed=1)
