"""Tables, charts and sentences in the currency of the runs that they are about."""

from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass, replace
from functools import wraps
from typing import Any, TypeVar, cast

from gts_core.case.format.currency import USD, relabelled

Shown = TypeVar("Shown")
Maker = TypeVar("Maker", bound=Callable[..., Any])


def in_its_currency(make: Maker) -> Maker:
    """For a function that shows money, and whose first argument has a `currency`."""

    @wraps(make)
    def made(*arguments: Any, **named: Any) -> Any:
        subject = arguments[0] if arguments else named[make.__code__.co_varnames[0]]
        return in_currency(make(*arguments, **named), subject.currency)

    return cast(Maker, made)


def in_currency(shown: Shown, currency: str) -> Shown:
    return shown if currency == USD else _relabel(shown, currency)


def _relabel(shown: Any, currency: str) -> Any:
    if isinstance(shown, str):
        return relabelled(shown, currency)
    if isinstance(shown, list | tuple):
        return type(shown)(_relabel(each, currency) for each in shown)
    if isinstance(shown, Mapping):
        return {key: _relabel(each, currency) for key, each in shown.items()}
    if is_dataclass(shown) and not isinstance(shown, type):
        parts = {each.name: getattr(shown, each.name) for each in fields(shown)}
        return replace(shown, **_relabel(parts, currency))
    if hasattr(shown, "to_plotly_json"):
        from plotly.graph_objects import Figure

        from gts_core.report.figures.theme import label

        for part in (*(figure := Figure(shown)).data, figure.layout):
            part.update(_relabel_chart(part.to_plotly_json(), label(USD), label(currency)))
        return figure
    if callable(shown):
        # A report draws its figures when they are called for.
        return lambda: _relabel(shown(), currency)
    return shown


def _relabel_chart(part: Any, old: str, new: str) -> Any:
    if isinstance(part, str):
        return relabelled(part.replace(USD, old), new, old)
    if isinstance(part, dict):
        return {key: _relabel_chart(each, old, new) for key, each in part.items()}
    if isinstance(part, list | tuple) or getattr(part, "dtype", None) == "object":
        return [_relabel_chart(each, old, new) for each in part]
    return part
