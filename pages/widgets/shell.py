"""The frame around every page: navigation, the heading, and errors as plain messages."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import streamlit as st

from gts_core import runs
from gts_core.errors import Fault, GtsError, InputError
from gts_core.runs.queue.failures import EXPECTED, explain

# The menu's entries and their views: a file in pages/, whose stem is its address, and its name.
MENU = {
    "What if": {"start": "What if"},
    "Results": {"compare": "Results", "export": "Export"},
    "Analysis": {
        "break_even": "Break-even",
        "savings": "Why it saves",
        "ranges": "How firm",
        "sweeps": "Sweeps",
        "stress": "Stress test",
    },
    "Cases": {"cases": "Edit", "importing": "New system", "solve": "Solve"},
    "Manual": {"manual": "Manual"},
}
# Further addresses of a view.
TWINS = {"run": "compare"}
PAGES = {stem: name for views in MENU.values() for stem, name in views.items()}

_FOLDER = Path(__file__).resolve().parents[1]
_OPEN = "shell.open"
_LISTED_FAULTS = 20
_STYLE = Path(__file__).with_name("style.css")
_MARK_ENTRY = """<style>
[data-testid="stTopNavLink"][href$="/{entry}"] {{background: #858c9630}}
[data-testid="stTopNavLink"][href$="/{entry}"] span {{font-weight: 600}}
.st-key-view-{view} a {{background: #858c9630}}
.st-key-view-{view} a p {{font-weight: 600}}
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


def start_page(title: str, intro: str = "", heading: bool = True) -> None:
    """Every page calls this first. `intro` is Markdown. Without `heading`, it draws its own."""
    if _OPEN not in st.session_state:
        # A cold server runs the requested page without app.py, until it has seen a menu.
        _menu()
        st.rerun()
    st.set_page_config(f"{title} · GTS Explorer", ":material/bolt:", layout="wide")
    st.logo(_LOGO)
    st.html(_STYLE)
    if heading:
        _heading(title, intro)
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


def _heading(title: str, intro: str) -> None:
    """The title, and links to the other views of its entry in the menu."""
    stem = st.session_state[_OPEN]
    views = next((views for views in MENU.values() if stem in views), {stem: title})
    st.html(_MARK_ENTRY.format(entry=next(iter(views)), view=stem))
    with st.container(gap=None):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.title(escape(title), anchor=False)
            for view, name in views.items() if len(views) > 1 else ():
                place = st.container(key=f"view-{view}", width="content")
                place.page_link(page_path(view), label=name)
        if intro:
            st.caption(intro)


def _menu() -> st.Page:
    entries = {next(iter(views)): entry for entry, views in MENU.items()}
    # The default page answers only at /, so a hidden twin answers at /start.
    home = st.Page(page_path("start"), title=entries.pop("start"), url_path="home", default=True)
    others = [
        st.Page(
            page_path(stem),
            title=entries.get(stem) or PAGES[TWINS.get(stem, stem)],
            visibility="visible" if stem in entries else "hidden",
        )
        for stem in (*PAGES, *TWINS)
    ]
    page = st.navigation([home, *others], position="top")
    st.session_state[_OPEN] = TWINS.get(page.url_path, page.url_path or "start")
    return page
