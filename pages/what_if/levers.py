"""The panel of levers. Each shows the draft and writes to it."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from gts_core import runs
from gts_core.editing.draft import Draft
from gts_core.editing.levers import Choice, Dial, Group, Lever, lever_groups
from gts_core.runs import studies
from pages.editor import session
from pages.editor.controls import bound
from pages.results.managing import reopen
from pages.results.pickers import run_facts
from pages.widgets.shell import escape, page_path, plain_errors

_MOST_EARLIER = 12


def show_levers(draft: Draft) -> None:
    groups = lever_groups(draft.saved, draft.case)
    for group in groups:
        if group.main:
            _group(draft, group)
    if others := [group for group in groups if not group.main]:
        more = _menu("More levers", ":material/tune:", "more-levers")
        if more.open:
            with more, st.container(width=290, gap="xsmall"):
                for group in others:
                    _group(draft, group)
    query = {"case": draft.entry.key}
    st.page_link(
        page_path("cases"), label="Edit every input", icon=":material/table:", query_params=query
    )
    st.page_link(page_path("importing"), label="Bring your own system", icon=":material/add:")


def show_earlier(draft: Draft) -> None:
    edits = (run for run in runs.list_runs() if "baseline" in run.tags)
    earlier = [run for run in edits if studies.entry_of(run, [draft.entry])]
    if not earlier:
        return
    with _menu("Earlier what-ifs", ":material/history:", "earlier"), plain_errors():
        for run in earlier[:_MOST_EARLIER]:
            label = f"{escape(run.name)} :gray[· {run_facts(run)}]"
            if st.button(label, f"earlier-{run.id}", type="tertiary", on_click=_close_earlier):
                reopen(run)


def show_undo(draft: Draft) -> None:
    steps = {
        "Undo": (":material/undo:", draft.previous, lambda latest: latest.previous or latest),
        "Reset": (":material/restart_alt:", draft.changed, Draft.discarded),
    }
    with st.container(horizontal=True, horizontal_alignment="center", gap="medium"):
        for label, (icon, possible, step) in steps.items():
            st.button(
                label,
                icon=icon,
                type="tertiary",
                disabled=not possible,
                on_click=session.edit,
                args=(draft.entry.key, step),
            )


def _menu(label: str, icon: str, key: str) -> Any:
    return st.popover(label, type="tertiary", icon=icon, key=key, on_change="rerun")


def _close_earlier() -> None:
    st.session_state["earlier"] = False


def _group(draft: Draft, group: Group) -> None:
    switch = group.switch
    with st.container(gap=None, key=f"lever-group-{(switch or group.dials[0]).key}"):
        if switch:
            with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap=None):
                st.toggle(f"**{escape(switch.label)}**", width="stretch", **_tied(draft, switch))
                if group.choices:
                    _choices(draft, switch.key, group.choices)
        for dial in group.dials:
            _dial(draft, dial, off=bool(switch and not switch.position))


def _choices(draft: Draft, key: str, choices: Sequence[Choice]) -> None:
    title = ", ".join(choice.label for choice in choices).capitalize()
    with st.popover(f":small[{title}]", type="tertiary", key=f"choices-{key}"):
        for choice in choices:
            st.pills(
                choice.label,
                choice.options,
                selection_mode="multi",
                format_func=escape,
                width=340,
                wrap=True,
                **_tied(draft, choice),
            )


def _dial(draft: Draft, dial: Dial, off: bool) -> None:
    if dial.position is None:
        st.caption(escape(f"{dial.label}: edited cell by cell."))
        return
    tie = _tied(draft, dial, off)
    scale = min(dial.low, dial.position), max(dial.high, dial.position), dial.step
    # On another scale it is a new slider to the browser, which starts at its lowest unless told.
    if st.session_state.get(f"scale-{tie['key']}") != scale:
        st.session_state[f"scale-{tie['key']}"], st.session_state[tie["key"]] = scale, dial.position
    label = f"{escape(dial.label)} :primary[**{escape(dial.format % dial.position)}**]"
    st.slider(label, *scale[:2], step=dial.step, format=dial.format, **tie)


def _tied(draft: Draft, lever: Lever, off: bool = False) -> dict[str, Any]:
    def move(latest: Draft, position: Any) -> Draft:
        tidy = round(position, 9) if isinstance(position, float) else position
        return latest.with_case(lever.move(latest.valid_case(), tidy))

    tie = bound(draft, f"lever-{lever.key}", lever.position, move)
    return tie | {"disabled": off or bool(draft.faults), "help": escape(lever.help) or None}
