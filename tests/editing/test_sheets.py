import math
import re

import pytest

from gts_core.case import SCHEMA
from gts_core.editing.cells import same_sheet
from gts_core.editing.sheets import edit_sheet, sheet
from gts_core.editing.words import describe
from gts_core.errors import InputError


def typed(draft, table, row, **cells):
    before = sheet(draft, table)
    after = before.astype(object)
    for column, text in cells.items():
        after.loc[row, column] = text
    return edit_sheet(draft, table, before, after)


def battery_costs(draft, name="BESS 4h A"):
    case = draft.valid_case()
    return [case.year(year).storage.at[name, "annual_cost_per_kw"] for year in case.years]


@pytest.mark.parametrize("table", SCHEMA)
def test_a_sheet_that_is_not_touched_changes_nothing(draft, table):
    assert not typed(draft, table, 0).changed


def test_other_cells_keep_the_digits_that_the_screen_leaves_out(draft):
    assert typed(draft, "zones", 1, note="x").case.table("zones").at[1, "demand_mw"] == 1 / 3


@pytest.mark.parametrize(
    ("column", "text", "value"),
    [
        ("round_trip_efficiency", "75%", 0.75),
        ("duration_h", "1,5", 1.5),
        ("duration_h", " 1.125 ", 1.125),
        ("max_new_mw", "1.666,5", 1666.5),
        ("max_new_mw", "inf", math.inf),
    ],
)
def test_numbers_are_read_as_they_are_meant(draft, column, text, value):
    case = typed(draft, "storage", 1, **{column: text}).valid_case()
    assert case.table("storage").at[1, column] == value


@pytest.mark.parametrize(
    ("column", "text", "words"),
    [
        ("round_trip_efficiency", "80", "Round-trip efficiency: .*write 0.8"),
        ("duration_h", None, "Duration: "),
        ("capex_per_kw", "900", ""),
    ],
)
def test_a_fault_names_its_cell_in_the_words_of_the_screen(draft, column, text, words):
    faulty = typed(draft, "storage", 1, **{column: text})
    said = describe(faulty, faulty.faults[0])
    assert re.match(f"Storage, “PSH 4h A”, {words}", said) and "_" not in said
    assert sheet(faulty, "storage").at[1, column] == (text or "")


def test_a_number_that_reads_two_ways_is_refused(draft):
    with pytest.raises(InputError, match=r"Potential of “PSH 4h A”: .* 1\.5 or 1500"):
        typed(draft, "storage", 1, max_new_mw="1,500")


def test_a_new_row_is_typed_cell_by_cell(draft):
    cells = {"name": "New", "zone": "B", "technology": "Flow", "duration_h": "10"}
    for column, text in cells.items():
        draft = typed(draft, "storage", 4, enabled=True, **{column: text})
        assert draft.faults
    case = typed(draft, "storage", 4, round_trip_efficiency="0.64").valid_case()
    assert case.year(2030).storage.at["New", "charge_efficiency"] == pytest.approx(0.8)


def test_an_empty_row_counts_for_nothing(draft):
    before = sheet(draft, "zones")
    after = before.reindex([0, 1, 2]).assign(enabled=True)
    assert same_sheet(before, after) and edit_sheet(draft, "zones", before, after) is draft


def test_a_value_typed_over_a_trend_holds_in_every_year(draft):
    assert sheet(draft, "storage").at[0, "annual_cost_per_kw"] == "by year: 200 → 100"
    assert battery_costs(typed(draft, "storage", 0, annual_cost_per_kw="90")) == [90, 90, 90]


def test_a_renamed_row_keeps_its_trend(draft):
    assert battery_costs(typed(draft, "storage", 0, name="Cells"), "Cells") == [200, 150, 100]


def test_a_name_typed_twice_takes_no_trend_from_the_other_row(draft):
    twice = typed(draft, "storage", 0, name="PSH 4h A")
    assert twice.faults and "PSH 4h A" not in set(twice.table("by_year")["name"])


def test_other_tables_follow_a_renamed_zone_or_limit(draft):
    year = typed(typed(draft, "zones", 0, name="NA"), "limits", 0, name="0").valid_case().year(2030)
    assert year.lines.at["A-B", "from_zone"] == year.thermal.at["Gas", "zone"] == "NA"
    assert year.storage.at["PSH 4h A", "limit"] == "0"


def test_a_deleted_row_takes_its_trend_with_it(draft):
    before = sheet(draft, "storage")
    case = edit_sheet(draft, "storage", before, before.drop(0)).valid_case()
    assert list(case.table("storage")["name"]) == ["PSH 4h A", "PSH 12h A", "PSH 4h B"]
    assert list(case.table("by_year")["column"]) == ["carbon_price"]


def test_an_entry_by_year_is_edited_like_any_cell(draft):
    assert battery_costs(typed(draft, "by_year", 1, value="120")) == [200, 160, 120]
