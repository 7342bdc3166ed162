import pytest

from gts_core.case import library
from gts_core.editing import settings
from gts_core.editing.cells import same_sheet
from gts_core.editing.draft import Draft
from gts_core.editing.series import series_csv, series_summary, with_series_file
from gts_core.editing.words import describe, screen_words
from gts_core.errors import InputError


def with_voll(draft, text):
    return settings.edit_setting(draft, "voll", text)


def stored(draft):
    return library.load(draft.entry.key)[0]


def test_an_edit_is_stored_only_when_it_is_saved(draft):
    edited = with_voll(draft, "900")
    assert edited.changed and edited.previous is draft
    assert stored(draft).setting("voll") == 1666
    assert not edited.save().changed
    assert stored(draft).setting("voll") == 900


def test_typing_the_old_value_again_is_no_change(draft):
    assert not with_voll(with_voll(draft, "900"), "1666").changed


def test_a_new_description_is_a_change(draft):
    assert settings.edit_setting(draft, "description", "For the minister").changed


def test_faulty_input_is_kept_with_later_edits_until_it_is_corrected(draft):
    faulty = settings.edit_setting(with_voll(draft, "high"), "years", "2030, 2035")
    assert settings.setting_text(faulty, "voll") == "high"
    assert describe(faulty, *faulty.faults).startswith('Settings, Value of lost load: "high"')
    with pytest.raises(InputError, match="faults"):
        faulty.save()
    case = with_voll(faulty, "1,5").valid_case()
    assert (case.years, case.setting("voll")) == ((2030, 2035), 1.5)


@pytest.mark.parametrize("store", [Draft.save, lambda draft: draft.renamed("Mine")])
def test_a_stale_draft_cannot_replace_anothers_save(draft, store):
    with_voll(draft, "900").save()
    with pytest.raises(library.ConflictError):
        store(with_voll(draft, "800"))
    assert stored(draft).setting("voll") == 900


def test_discarding_shows_the_latest_save_and_can_be_undone(draft):
    mine = with_voll(draft, "800")
    with_voll(draft, "900").save()
    discarded = mine.discarded()
    assert discarded.case.setting("voll") == 900 and discarded.previous is mine


def test_column_names_become_labels_unless_they_are_the_users_own_text():
    said = screen_words("Lower must_run of 'must_run', or load_SE.")
    assert said == "Lower “Must-run” of 'must_run', or load_SE."


def test_a_clone_takes_the_edits_and_knows_its_base(draft):
    clone = with_voll(draft, "900").save_as("../=cmd|x")
    assert (clone.entry.name, clone.entry.base) == ("../=cmd|x", draft.entry.key)
    assert (stored(clone).setting("voll"), stored(draft).setting("voll")) == (900, 1666)


def test_renaming_does_not_save_the_edits(draft):
    renamed = with_voll(draft, "900").renamed("Hill")
    assert (stored(draft).name, stored(draft).setting("voll")) == ("Hill", 1666)
    renamed.save()
    assert (stored(draft).name, stored(draft).setting("voll")) == ("Hill", 900)


def test_a_bundled_case_cannot_be_saved_over(workspace):
    with pytest.raises(InputError, match="bundled"):
        with_voll(Draft.open("island"), "900").save()


def test_a_setting_typed_over_its_trend_holds_in_every_year(draft):
    assert settings.setting_text(draft, "carbon_price") == "by year: 0 → 90"
    case = settings.edit_setting(draft, "carbon_price", "25").valid_case()
    assert [case.year(year).carbon_price for year in case.years] == [25, 25, 25]


def test_probabilities_are_edited_one_at_a_time(draft):
    for row, text in enumerate(["0", "100%"]):
        before = settings.scenario_sheet(draft)
        after = before.copy()
        after.loc[row, "probability"] = text
        draft = settings.edit_scenario_sheet(draft, before, after)
        assert bool(draft.faults) == (row == 0)
    assert draft.case.scenarios == {"wet": 1}
    assert same_sheet(settings.scenario_sheet(draft), after)


def test_series_are_summarised_with_their_use(case):
    load = series_summary(case).loc["load"]
    assert list(load[["meaning", "used_by", "lowest", "mean", "highest"]]) == [
        "Demand (MW)",
        "A",
        10,
        30,
        60,
    ]


def test_a_downloaded_series_can_be_changed_and_uploaded(case):
    changed = series_csv(case, "load").replace(b"60", b"80")
    case, _ = with_series_file(case, "load.csv", changed)
    assert case.series.values("load").tolist() == [[10, 30], [20, 80]]
