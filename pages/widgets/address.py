"""Choices that live in the page's address, so that a link reopens them and Back undoes them."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import streamlit as st

from pages.widgets.shell import escape

T = TypeVar("T")


def pick(
    label: str,
    options: Sequence[T],
    param: str,
    default: T | None = None,
    words: Callable[[T], str] = str,
    buttons: bool = False,
    width: int = 240,
    labelled: bool = True,
    help: str | None = None,
) -> T:
    """One of `options`, kept in the address as `param`: from a list, or a row of `buttons`."""
    by_text = {str(option): option for option in options}
    asked = st.query_params.get(param, "")
    chosen = asked if asked in by_text else str(default if default in options else options[0])
    shared = _tied(f"pick-{param}", param, chosen)
    shared |= {"label_visibility": "visible" if labelled else "collapsed", "help": help}
    if buttons:
        names = {text: escape(words(option)) for text, option in by_text.items()}
        st.segmented_control(
            label, list(names), required=True, format_func=names.__getitem__, **shared
        )
    else:
        names = {text: words(option) for text, option in by_text.items()}
        st.selectbox(label, list(names), format_func=names.__getitem__, width=width, **shared)
    return by_text[chosen]


def pick_year(years: Sequence[int]) -> int:
    return pick("Year", years, "year", years[-1], buttons=True, labelled=False)


def tabs(names: Sequence[str], param: str, default: str | None = None) -> str:
    """A row of tabs, and the name of the open one, whose content the caller draws below it."""
    asked = st.query_params.get(param)
    chosen = next(name for name in (asked, default, *names) if name and name in names)
    st.tabs(list(names), **_tied(f"tabs-{param}", param, chosen))
    return chosen


def _tied(key: str, param: str, value: str) -> dict[str, Any]:
    # Streamlit's own `bind` replaces the entry in the browser's history, so Back would skip it.
    st.session_state[key] = value
    return {"key": key, "on_change": lambda: st.query_params.update({param: st.session_state[key]})}
