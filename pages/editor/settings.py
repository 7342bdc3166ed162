"""The Settings tab."""

from functools import partial

import streamlit as st

from gts_core.case import SETTINGS
from gts_core.case.format.schema import GENERATE, PROBABILITY
from gts_core.editing import settings
from gts_core.editing.draft import Draft
from gts_core.editing.series import is_generated
from gts_core.editing.words import fault_table
from pages.editor.by_year import by_year_editor
from pages.editor.controls import bound, grid, text_box
from pages.editor.tables import show_findings

_ELSEWHERE = ("name", "description", "years", "cloned_from", "risk_weight", "risk_tail")
_IN_PAIRS = [key for key in SETTINGS if key not in _ELSEWHERE]


def settings_tab(draft: Draft) -> None:
    left, right = st.columns([3, 2], gap="large")
    with left:
        st.subheader("Study", anchor=False)
        text_box(SETTINGS["years"], **tie(draft, "years"))
        for start in range(0, len(_IN_PAIRS), 2):
            for key, place in zip(_IN_PAIRS[start:], st.columns(2), strict=False):
                with place:
                    text_box(SETTINGS[key], draft.case.currency, **tie(draft, key))
        st.text_area("Description", **tie(draft, "description"))
    with right:
        _scenarios(draft)
    with left:
        show_findings(draft, lambda fault: fault_table(fault) is None)
        by_year_editor(draft, "case")


def tie(draft: Draft, key: str) -> dict:
    def change(latest: Draft, text: str) -> Draft:
        return settings.edit_setting(latest, key, text)

    return bound(draft, f"setting-{key}", settings.setting_text(draft, key), change)


def _scenarios(draft: Draft) -> None:
    st.subheader("Scenarios", anchor=False)
    generated = is_generated(draft.case)
    if generated:
        keys = [key for key, column in GENERATE.items() if column.kind == "integer"]
        for key, place in zip(keys, st.columns(len(keys)), strict=True):
            column = GENERATE[key]
            value = draft.setting("generate").get(key, column.default)
            tie = bound(draft, f"generate-{key}", value, partial(settings.edit_generator, key=key))
            place.number_input(column.label, int(column.minimum or 0), help=column.help, **tie)
    config = st.column_config
    grid(
        draft,
        "scenarios",
        settings.scenario_sheet(draft),
        {
            "name": config.TextColumn("Scenario", disabled=True),
            "probability": config.TextColumn(PROBABILITY.heading, alignment="right"),
        },
        settings.edit_scenario_sheet,
        disabled=generated,
    )
    st.caption(
        "The scenarios and their probabilities are drawn from the case's statistics."
        if generated
        else "Probabilities must add up to 1. A scenario with 0 is left out."
    )
