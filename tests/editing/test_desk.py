"""A new `Desk` is a reloaded tab, or a restarted app."""

import os

import pandas as pd
import pytest

from gts_core.case import library
from gts_core.editing import desk as desks
from gts_core.editing import draft_files
from gts_core.editing.desk import Desk, kept_drafts
from gts_core.editing.draft import Draft
from gts_core.editing.settings import edit_setting, setting_text
from gts_core.errors import InputError


def typing(desk, entry, **texts):
    for key, text in texts.items():
        desk.keep(edit_setting(desk.current(entry), key, text))
    return desk


def reopened(entry, earlier=None):
    desk = Desk()
    desk.resume(entry.key, earlier and earlier.draft_id(entry.key))
    return desk


def voll(desk, entry):
    return setting_text(desk.current(entry), "voll")


def test_tables_settings_and_series_come_back_exactly(draft):
    load = pd.DataFrame({"step": [1, 2], "load": [1 / 3, 7]})
    case = draft.case.edit("storage", scale={"annual_cost_per_kw": 1 / 3})
    case = case.replace({"voll": 900, "description": "Mine"}, {"lines": []}, [load])
    Desk().keep(draft.with_case(case))
    back = reopened(draft.entry).current(draft.entry)
    assert (back.case.fingerprint, back.case.description) == (case.fingerprint, "Mine")
    assert back.saved.fingerprint == draft.saved.fingerprint
    assert not back.save().changed


def test_half_typed_input_comes_back_with_its_faults(draft):
    zones = pd.concat([draft.table("zones"), pd.DataFrame([{"demand_mw": -5}])], ignore_index=True)
    faulty = edit_setting(draft.typed({"zones": zones}), "voll", "high")
    Desk().keep(faulty)
    back = reopened(draft.entry).current(draft.entry)
    assert back.faults == faulty.faults and len(back.table("zones")) == 3
    assert setting_text(back, "voll") == "high"


def test_a_bundled_cases_draft_needs_no_copy_of_it(workspace):
    entry = library.entry("island")
    typing(Desk(), entry, voll="900")
    assert voll(reopened(entry), entry) == "900"
    assert not list(workspace.glob("drafts/*/*.zip"))


def test_two_tabs_each_get_their_own_draft_back(draft):
    entry = draft.entry
    first, second = typing(Desk(), entry, voll="900"), typing(Desk(), entry, voll="800")
    assert [voll(reopened(entry, tab), entry) for tab in (first, second)] == ["900", "800"]


@pytest.mark.parametrize("change", [Draft.discarded, lambda d: edit_setting(d, "voll", "800")])
def test_a_duplicated_tab_cannot_destroy_the_first_ones_work(draft, change):
    entry = draft.entry
    first = typing(Desk(), entry, voll="900")
    copy = reopened(entry, first)
    copy.keep(change(copy.current(entry)))
    assert voll(reopened(entry, first), entry) == "900"
    assert voll(reopened(entry, copy), entry) == voll(reopened(entry), entry) == voll(copy, entry)


def test_a_tab_that_discarded_its_edits_does_not_take_up_anothers(draft):
    entry = draft.entry
    first, _ = typing(Desk(), entry, voll="900"), typing(Desk(), entry, voll="800")
    first.keep(first.current(entry).discarded())
    assert voll(reopened(entry, first), entry) == "1666"
    assert voll(reopened(entry), entry) == "800"


@pytest.mark.parametrize("deleted", [False, True])
def test_a_draft_outlives_its_original_and_cannot_replace_a_newer_one(draft, deleted):
    entry = draft.entry
    typing(Desk(), entry, voll="900")
    library.delete(entry.key) if deleted else edit_setting(draft, "voll", "700").save()
    back = reopened(entry).drafts[entry.key]
    assert (back.saved.setting("voll"), back.case.setting("voll")) == (1666, 900)
    with pytest.raises(library.ConflictError):
        back.save()


def test_a_full_disk_leaves_the_last_draft_whole_and_the_new_one_in_memory(draft, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    desk = typing(Desk(), draft.entry, voll="900")
    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(draft_files, "write_file", full)
        typing(desk, draft.entry, voll="800")
    assert (voll(desk, draft.entry), voll(reopened(draft.entry), draft.entry)) == ("800", "900")


def test_a_damaged_draft_is_reported_once_and_left_on_disk(draft):
    typing(Desk(), draft.entry, voll="900")
    kept_drafts(draft.entry.key)[0].path.write_text('{"format": 1, "ent')
    with pytest.raises(InputError, match="cannot be read"):
        reopened(draft.entry)
    assert voll(reopened(draft.entry), draft.entry) == "1666"
    assert len(kept_drafts(draft.entry.key)) == 1


def test_only_closed_drafts_expire(draft, workspace):
    entry = draft.entry
    typing(Desk(), entry, voll="900")
    typing(Desk(), entry, voll="800").drop(entry.key)
    for path in workspace.glob("drafts/*/*"):
        long_ago = path.stat().st_mtime - 2 * desks._CLOSED_SECONDS
        os.utime(path, (long_ago, long_ago))
    Desk().drop(entry.key)
    assert [each.is_open for each in kept_drafts(entry.key)] == [True]
    assert len(list(workspace.glob("drafts/*/*.zip"))) == 1
