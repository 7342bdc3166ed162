"""The frame around every page: navigation, the heading, and errors as plain messages."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import streamlit as st

from gts_core import runs
from gts_core.errors import Fault, GtsError, InputError
from gts_core.runs.queue.failures import EXPECTED, explain

# Each file in pages/ with its name in the menu. The file's stem is the page's URL.
PAGES = {
    "start": "Start",
    "cases": "Cases",
    "solve": "Solve",
    "run": "Run",
    "compare": "Compare",
    "export": "Export",
    "break_even": "Break-even",
    "sweeps": "Sweeps",
    "stress": "Stress test",
    "savings": "Why it saves",
    "importing": "Import",
}

_FOLDER = Path(__file__).resolve().parents[1]
_HAS_MENU = "shell.has_menu"
_LISTED_FAULTS = 20
_STYLE = """<style>
[data-testid="stMainBlockContainer"] {padding: 4.5rem 2.5rem 4rem; max-width: 1680px}
[data-testid="stMainBlockContainer"] h1 {font-size: 2rem; padding: 0.5rem 0 0.25rem}
[data-testid="stMainBlockContainer"] h2 {font-size: 1.5rem}
[data-testid="stMainBlockContainer"] h3 {font-size: 1.2rem}
[data-testid="stMetricValue"] {font-size: 1.75rem}
</style>"""
_LOGO = """<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 136 24" width="136" height="24">
<g fill="#2f86c5"><path d="M0 14h5v7H0zM7 9h5v12H7zM14 3h5v18h-5z"/>
<text x="25" y="19" font-family="Helvetica, Arial, sans-serif" font-size="17" font-weight="bold"
textLength="110">GTS Explorer</text></g></svg>"""
_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit turns :smile: into an emoji and -> into an arrow even when they are escaped.
_SHORTHAND = re.compile(r"(?<=:)(?=[\w+-]+:)|(?<=[-<>~])(?=[->=](?:\s|$))")


def run_app() -> None:
    page = _menu()
    with plain_errors():
        page.run()


def start_page(title: str, intro: str = "") -> None:
    """Every page calls this first. `intro` is Markdown."""
    if not st.session_state.get(_HAS_MENU):
        # A cold server runs the requested page without app.py, until it has seen a menu.
        _menu()
        st.rerun()
    st.set_page_config(f"{title} · GTS Explorer", ":material/bolt:", layout="wide")
    st.logo(_LOGO)
    st.html(_STYLE)
    st.title(escape(title), anchor=False)
    if intro:
        st.caption(intro)
    runs.warm_up_in_background()


def page_path(stem: str) -> Path:
    """What `st.page_link` and `st.switch_page` take, wherever the app is installed."""
    return _FOLDER / f"{stem}.py"


def escape(text: object) -> str:
    """Users' text as Markdown that reads the same: for labels, captions and messages."""
    literal = _SHORTHAND.sub("\N{WORD JOINER}", str(text))
    return _PUNCTUATION.sub(r"\\\g<0>", literal).replace("\n", "  \n")


@contextmanager
def plain_errors() -> Iterator[None]:
    """Ends the block with a message in place of a traceback.

    Whole pages are wrapped already. Callbacks, dialogs and fragments run on their own, and need it.
    """
    try:
        yield
    except EXPECTED as error:
        show_error(explain(error))


def show_error(error: GtsError) -> None:
    faults = error.faults if isinstance(error, InputError) else [str(error)]
    st.error(fault_list(faults), icon=":material/error:")


def fault_list(faults: Iterable[Fault | str]) -> str:
    """Markdown: one fault as a sentence, several as a list."""
    lines = [escape(fault) for fault in faults]
    if len(lines) > _LISTED_FAULTS:
        lines[_LISTED_FAULTS:] = [f"and {len(lines) - _LISTED_FAULTS:,} more"]
    return lines[0] if len(lines) == 1 else "\n".join(f"- {line}" for line in lines)


def _menu() -> st.Page:
    st.session_state[_HAS_MENU] = True
    home = st.Page(page_path("start"), title=PAGES["start"], url_path="home", default=True)
    named = [
        # The default page answers only at /, so a hidden twin answers at /start.
        st.Page(page_path(stem), title=title, visibility="hidden" if stem == "start" else "visible")
        for stem, title in PAGES.items()
    ]
    return st.navigation([home, *named], position="top")
