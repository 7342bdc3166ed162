"""Coordinates are labels: they are kept and checked, and change no result."""

import pytest

from gts_core.case import load_case
from gts_core.case.naming import name_of_edits
from gts_core.errors import InputError

COAST = {"name": "Coast"}


@pytest.fixture(scope="module")
def island():
    return load_case("island")


def test_coordinates_reach_neither_the_fingerprint_nor_the_model(island):
    placed = island.edit("zones", COAST, {"latitude": -17.5, "longitude": 178.4})
    assert placed.table("zones")["longitude"][0] == 178.4
    assert placed.fingerprint == island.fingerprint
    assert not {"latitude", "longitude"} & set(placed.year(2030).zones)
    assert name_of_edits(island, placed.with_settings(carbon_price=60)) == name_of_edits(
        island, island.with_settings(carbon_price=60)
    )


def test_a_place_off_the_globe_is_refused(island):
    with pytest.raises(InputError, match="at least -90 and at most 90"):
        island.edit("zones", COAST, {"latitude": 178.4, "longitude": -17.5})
