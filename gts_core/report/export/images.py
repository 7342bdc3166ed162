"""Figures as PNG or SVG, drawn offline by a browser that is already on this machine."""

import asyncio
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, Any

from gts_core.errors import GtsError, InputError

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_WIDTH, _HEIGHT, _PNG_SCALE = 1100, 450, 2
_INSTEAD = "Or export the appendix, where each figure has a button that saves it."


def to_image(figure: "Figure", kind: str) -> bytes:
    return to_images([figure], kind)[0]


def to_images(figures: Sequence["Figure"], kind: str) -> list[bytes]:
    """`kind` is "png" or "svg". Starting the browser takes seconds, so pass all figures at once."""
    if kind not in ("png", "svg"):
        raise InputError(f"A figure cannot be saved as {kind!r}. Choose png or svg.")
    from choreographer.errors import (
        BrowserClosedError,
        BrowserFailedError,
        ChannelClosedError,
        ChromeNotFoundError,
    )

    specs = [_on_white(figure) for figure in figures]
    try:
        # In a thread of its own, because a notebook already runs an event loop.
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(asyncio.run, _draw(specs, kind)).result()
    except ChromeNotFoundError:
        raise GtsError(
            "Saving figures needs Chrome, Chromium or Edge on the machine that runs GTS Explorer, "
            f"and none was found. Install one, or set BROWSER_PATH to its program. {_INSTEAD}"
        ) from None
    except (BrowserClosedError, BrowserFailedError, ChannelClosedError, TimeoutError):
        raise GtsError(
            "The browser that draws the figures did not work. Try again, or set BROWSER_PATH to "
            f"the program of a working Chrome, Chromium or Edge. {_INSTEAD}"
        ) from None


def _on_white(figure: "Figure") -> dict[str, Any]:
    spec = figure.to_dict()
    layout = spec["layout"]
    layout["paper_bgcolor"] = "white"
    layout.setdefault("width", _WIDTH)
    layout.setdefault("height", _HEIGHT)
    return spec


async def _draw(specs: Sequence[dict[str, Any]], kind: str) -> list[bytes]:
    from kaleido import Kaleido

    options: Any = {"format": kind, "scale": _PNG_SCALE if kind == "png" else 1}
    # Kaleido would fetch MathJax from the internet.
    async with Kaleido(mathjax=False) as browser:
        return [await browser.calc_fig(spec, opts=options) for spec in specs]
