"""The Series tab, and the dialog that reads a series from files."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from gts_core.case import SETTINGS, Case, Column, library
from gts_core.case.placeholders import YEAR_HOURS
from gts_core.case.series_import import ColumnNeededError, SeriesImport, import_series
from gts_core.editing import figures, series_upload
from gts_core.editing.cells import cell_text, typed_number
from gts_core.editing.demand import demand_mwh
from gts_core.editing.draft import Draft
from gts_core.editing.series import (
    free_series_name,
    is_generated,
    series_csv,
    series_summary,
    with_series_file,
)
from gts_core.editing.words import upload_words
from gts_core.errors import InputError
from gts_core.report.units import energy, power
from pages.editor.session import keep, notify
from pages.widgets.shell import escape, fault_list, plain_errors

_HEADINGS = {
    "_index": "Series",
    "meaning": "What it is",
    "invented": "Invented",
    "used_by": "Used by",
    "resolution": "Resolution",
}
_TYPES = ["csv", "tsv", "txt", "gz", "xlsx", "parquet", "zip"]
_NEW, _MANY = "A new series…", "Several, each named by its heading…"
_SCALE = Column("scale", "number", "Multiply by")
_OFFSET = replace(SETTINGS["utc_offset"], label="Hours from UTC")
_NO_BAR = {"displayModeBar": False}
_READ = "editor.series.read"


def series_tab(draft: Draft) -> None:
    case = draft.case
    if not case.series.names:
        st.info("This case has no series: every value is constant. Upload a file to add some.")
        upload_button(draft, None)
        return
    summary = series_summary(case)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox("Series", summary.index)
        scenario = next(iter(case.scenarios))
        if len(case.scenarios) > 1:
            scenario = st.selectbox("Scenario", case.scenarios)
        week = st.number_input("Week", 1, figures.week_count(case), width=140)
        st.download_button(
            "Download series",
            partial(series_csv, case, name),
            f"{library.file_stem(name)}.csv",
            "text/csv",
            on_click="ignore",
            icon=":material/download:",
        )
        upload_button(draft, name)
    _plots(case, name, summary.at[name, "meaning"], scenario, week, "series")
    numbers = {
        key: st.column_config.NumberColumn(key.capitalize(), format="%,.2f")
        for key in ("lowest", "mean", "highest")
    }
    hidden = {} if summary["invented"].any() else {"invented": None}
    st.dataframe(summary, column_config={**_HEADINGS, **numbers, **hidden})


def upload_button(draft: Draft, name: str | None) -> None:
    """`name` is the series that the dialog offers to replace."""
    if st.button("Upload series", icon=":material/upload:", disabled=bool(draft.faults)):
        _upload(draft, name)


def _plots(case: Case, name: str, meaning: str, scenario: str, week: int, key: str) -> None:
    charts = {
        "Daily means": figures.series_over_year(case, name, meaning, scenario),
        f"Week {week}": figures.series_in_week(case, name, meaning, scenario, week),
    }
    for place, (title, chart) in zip(st.columns([3, 2], gap="large"), charts.items(), strict=True):
        place.markdown(f"**{title}**")
        place.plotly_chart(chart, config=_NO_BAR, key=f"{key}-{title}")


@st.dialog("Upload series", width="large")
def _upload(draft: Draft, offered: str | None) -> None:
    case = draft.case
    summary = series_summary(case)
    left, right = st.columns(2)
    files = left.file_uploader(
        "Files",
        _TYPES,
        accept_multiple_files=True,
        help="As downloaded: from Renewables.ninja, PVGIS, ENTSO-E and the like, or your own with "
        "a column headed time, step or month. Several files are joined into one series.",
    )
    options = [*case.series.names, _NEW, _MANY]
    chosen = right.selectbox(
        "Series to replace",
        options,
        options.index(offered if offered in options else _NEW),
        format_func=partial(_series_words, summary),
    )
    with plain_errors():
        if chosen == _MANY:
            _every_column(draft, files)
            return
        uses: list[series_upload.Use] = []
        name = chosen
        if chosen == _NEW:
            uses = right.multiselect("Use it as", series_upload.possible_uses(case))
            usual = free_series_name(case, str(uses[0]) if uses else "series")
            name = right.text_input("Name", placeholder=usual).strip() or usual
        if files and (imported := _read(case, files, name)):
            _offer(draft, imported, uses)


def _series_words(summary: pd.DataFrame, name: str) -> str:
    return f"{name} (invented)" if name in summary.index and summary.at[name, "invented"] else name


def _read(case: Case, files: Sequence[Any], name: str) -> SeriesImport | None:
    """None where the files are refused, or a column is still to be chosen."""
    places = st.columns([2, 1, 1, 1])
    ids = tuple(file.file_id for file in files)
    scale = places[1].text_input("Multiply by", "1", help="0.001 turns kW into MW.")
    offset = places[2].text_input(
        "Hours from UTC",
        cell_text(case.setting("utc_offset")),
        help="The case's standard time, such as -3. All its series are put on this clock.",
    )
    scenario = places[3].selectbox(
        "Scenario",
        [] if is_generated(case) else [*(case.scenarios if len(case.scenarios) > 1 else ())],
        None,
        placeholder="All",
        accept_new_options=True,
        disabled=is_generated(case),
        help="Type a name to add a scenario, such as another year's weather.",
    )
    key = f"series-column-{hash(ids)}"
    columns = st.session_state.get(f"{key}-options", ())
    imported, repeat = None, False
    if case.series.names and case.steps * case.step_hours < YEAR_HOURS:
        hint = "The case's series are shorter than a year. This lets a year's file join them."
        repeat = st.checkbox("Repeat the other series to fill a year", help=hint)
    try:
        options: dict[str, Any] = {
            "column": st.session_state.get(key),
            "scenario": scenario,
            "utc_offset": typed_number(offset, _OFFSET) if offset.strip() else None,
            "scale": typed_number(scale, _SCALE),
            "repeat_others": repeat,
        }
        inputs = (case, ids, name, options)
        if st.session_state.get(_READ, (None,))[0] != inputs:
            with st.spinner("Reading…"):
                data = [(file.name, file.getvalue()) for file in files]
                st.session_state[_READ] = (inputs, import_series(case, data, name, **options))
        imported = st.session_state[_READ][1]
        columns = imported.columns
    except InputError as error:
        if isinstance(error, ColumnNeededError) and error.columns:
            columns = error.columns
            st.info("The file has several series. Choose its column.")
        else:
            faults = (upload_words(str(fault)) for fault in error.faults)
            st.error(fault_list(faults), icon=":material/error:")
    st.session_state[f"{key}-options"] = columns
    shown = imported.column if imported else "Choose one" if columns else "Not asked for"
    places[0].selectbox("Column", columns, None, key=key, placeholder=shown, disabled=not columns)
    return imported


def _offer(draft: Draft, imported: SeriesImport, uses: list[series_upload.Use]) -> None:
    name = imported.name
    case = series_upload.used_for(imported.case, name, uses)
    row = series_summary(case).loc[name]
    meaning = "In the file" if series_upload.zones_using(case, name) else row["meaning"]
    _plots(case, name, meaning, next(iter(case.scenarios)), 1, "upload")
    figures_read = ", ".join(f"{key} {row[key]:,.6g}" for key in ("lowest", "mean", "highest"))
    doubtful = [line for line in imported.done if "no time zone" in line]
    done = [line for line in imported.done if line not in doubtful]
    st.caption(fault_list(map(upload_words, [*done, f"{figures_read.capitalize()}."])))
    if doubtful:
        st.info(fault_list(map(upload_words, doubtful)), icon=":material/schedule:")
    if unlike := series_upload.unlike_scenarios(case, name):
        st.warning(escape(unlike), icon=":material/warning:")
    case = _level(draft.case, case, name)
    if st.button("Use this series", type="primary"):
        keep(draft.with_case(case))
        del st.session_state[_READ]
        notify(f"The series {name} is in the case.")
        st.rerun()


def _level(before: Case, case: Case, name: str) -> Case:
    """A zone's scale was meant for its old series, and could multiply this one by thousands."""
    zones, year = series_upload.zones_using(case, name), case.years[0]
    if not zones:
        return case
    cases = {"The file gives only the shape": series_upload.at_level_of(case, before, zones)}
    if len(zones) == 1:
        own = {"The file is in MW": series_upload.at_own_level(case, zones[0], name)}
        had_demand = demand_mwh(before).at[zones[0], year] > 0
        is_shape = case.series.values(name).max() < series_upload.LARGEST_SHAPE
        cases = own if not had_demand else cases | own if is_shape else own | cases

    def outcome(words: str) -> str:
        mwh = demand_mwh(cases[words]).loc[zones, year].sum()
        mw = mwh / case.series.hours_per_year
        return f"{words}: {energy(mwh).text(mwh)}, a mean of {power(mw).text(mw)}"

    label = escape(f"Demand of {', '.join(zones)} in {year}. Its growth stays.")
    return cases[st.radio(label, list(cases), format_func=outcome, horizontal=True)]


def _every_column(draft: Draft, files: Sequence[Any]) -> None:
    st.caption(
        "One column per series, beside a column headed step, time or month, and one headed "
        "scenario if they differ by scenario. Each replaces the series of its name, as it stands."
    )
    if st.button("Use these series", type="primary", disabled=not files):
        case, notices = draft.case, []
        for file in files:
            case, mended = with_series_file(case, file.name, file.getvalue())
            notices += [f"The series of {file.name} are in the case.", *mended]
        keep(draft.with_case(case))
        if is_generated(draft.case) and not is_generated(case):
            notices.append("The other generated series are now fixed as they were.")
        for text in notices:
            notify(text)
        st.rerun()
