"""A case of one's own: from a short form, or from a workbook."""

import streamlit as st

from gts_core.case import Case, Column, library
from gts_core.editing.atb import ASSUMED_GAS_PRICE, CREDIT, OFFERS
from gts_core.editing.catalogue import DISCOUNT_RATE
from gts_core.editing.cells import typed_number
from gts_core.editing.new_system import LINE_COST, USUAL, VOLL, new_system, template_workbook
from pages.editor.session import notify
from pages.editor.toolbar import DOWNLOADS
from pages.widgets.shell import escape, page_path

_DEMAND = Column("demand", "number", "Demand", "TWh", minimum=0, open_minimum=True)
_GROWTH = Column("growth", "number", "Growth", "%", minimum=-50, maximum=50)
_ASSUMED = (
    f"Costs are from {CREDIT}. We assume a discount rate of {DISCOUNT_RATE:.0%}, gas at "
    f"{ASSUMED_GAS_PRICE:g} US$/MMBtu, lost load at {VOLL:,} US$/MWh, and a line from each zone "
    f"to the next at {LINE_COST} US$/kW-yr. You can change all of it afterwards."
)


def from_starter() -> None:
    st.markdown(
        "A system that solves at once. Its hourly demand, sun and wind are **invented until you "
        "upload yours**, and no plant exists until you add it."
    )
    with st.form("starter", border=False, enter_to_submit=False, width=900):
        left, right = st.columns(2)
        name = left.text_input("Name", placeholder="My system")
        zones = right.text_input("Zones", "North, South", help="One or more, between commas.")
        left, middle, right = st.columns([2, 1, 1])
        years = left.text_input("Planning years", "2030, 2040")
        hint = "Of all zones in the first year. They share it evenly to begin with."
        demand = middle.text_input("Demand (TWh a year)", "10", help=hint)
        growth = right.text_input("Growth (% a year)", "2")
        chosen = st.pills(
            "What may be built",
            list(OFFERS),
            selection_mode="multi",
            default=list(USUAL),
            format_func=lambda each: OFFERS[each].label,
        )
        st.caption(escape(_ASSUMED))
        submitted = st.form_submit_button("Create the system", type="primary")
    if submitted:
        with st.spinner("Creating…"):
            case = new_system(
                name.strip() or library.free_name("My system"),
                zones,
                years,
                typed_number(demand, _DEMAND),
                typed_number(growth.strip().removesuffix("%"), _GROWTH) / 100,
                [each for each in OFFERS if each in chosen],
            )
            _add_and_open(case, case.name)


def from_workbook() -> None:
    st.markdown(
        "Fill in the template in Excel, and upload it. It is the starter's two zones, with a sheet "
        "for each table and **help on every heading**. A zip of a case's folder is read too."
    )
    st.download_button(
        "Download the template",
        template_workbook,
        "new-system.xlsx",
        DOWNLOADS["xlsx"][1],
        icon=":material/download:",
        on_click="ignore",
    )
    if file := st.file_uploader("Your workbook or zip", list(DOWNLOADS), width=900):
        case = library.upload(file.name, file.getvalue())
        _add_and_open(case, library.free_name(case.name))


def _add_and_open(case: Case, name: str) -> None:
    entry = library.add(case, name)
    for notice in case.notices:
        notify(str(notice))
    st.switch_page(page_path("cases"), query_params={"case": entry.key, "tab": "Summary"})
