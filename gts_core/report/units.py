"""Units and rounding as a report would choose them, for a country or for an island."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gts_core.report.table import Column, show_number


@dataclass(frozen=True)
class Unit:
    """`size` is one of this unit in the store's: MW, MWh, US$ or tonnes."""

    label: str
    size: float = 1.0
    decimals: int = 1

    def of(self, value: Any) -> Any:
        return value / self.size

    def number(self, value: float, signed: bool = False) -> str:
        return show_number(value / self.size, self.decimals, signed)

    def text(self, value: float, signed: bool = False) -> str:
        space = "" if self.label in ("%", "") else " "
        return f"{self.number(value, signed)}{space}{self.label}"

    def column(self, name: str, signed: bool = False) -> Column:
        return Column(name, self.label, self.decimals, signed)


PRICE = Unit("US$/MWh")
PERCENT = Unit("%", 0.01)
HOURS = Unit("h")
COUNT = Unit("", decimals=0)


def power(mw: Any) -> Unit:
    return _fitting(mw, [("MW", 1.0), ("GW", 1e3)])


def energy(mwh: Any) -> Unit:
    return _fitting(mwh, [("MWh", 1.0), ("GWh", 1e3), ("TWh", 1e6)])


def money(dollars: Any) -> Unit:
    steps = [("US$", 1.0), ("thousand US$", 1e3), ("million US$", 1e6), ("billion US$", 1e9)]
    # No cost is known to a fourth digit.
    return three_digits(lambda largest: _fitting(largest, steps), dollars)


def three_digits(unit_of: Callable[[float], Unit], values: Any) -> Unit:
    largest = _largest(values)
    unit = unit_of(largest)
    return replace(unit, decimals=0) if unit.of(largest) >= 100 else unit


def with_uncertainty(dollars: float, uncertainty: float, signed: bool = True) -> str:
    """Such as "-847 ± 25 million US$": no digit that the uncertainty, rounded up, makes idle."""
    unit = money([dollars, uncertainty])
    if uncertainty <= 0:
        return unit.text(dollars, signed)
    # An uncertainty that starts with 1 or 2 keeps a second digit.
    last_digit = -math.floor(math.log10(unit.of(uncertainty) / 3))
    unit = replace(unit, decimals=min(unit.decimals, max(last_digit, 0)))
    step = unit.size / 10**unit.decimals
    bound = step * max(math.ceil(round(uncertainty / step, 6)), 1)
    return f"{unit.number(dollars, signed)} ± {unit.text(bound)}"


def give_or_take(uncertainty: float) -> str:
    """Such as "± 25 million US$"."""
    return "± " + with_uncertainty(0, uncertainty, signed=False).split(" ± ")[-1]


def share(fraction: float, signed: bool = False) -> str:
    """A percentage to two digits, or to a whole number."""
    percent = float(f"{100 * fraction:.2g}") if abs(fraction) < 1 else round(100 * fraction)
    decimals = max(1 - math.floor(math.log10(abs(percent))), 0) if percent else 0
    return f"{show_number(percent, decimals, signed)}%"


def mass(tonnes: Any) -> Unit:
    return _fitting(tonnes, [("t", 1.0), ("kt", 1e3), ("Mt", 1e6)])


def _fitting(values: Any, units: Sequence[tuple[str, float]]) -> Unit:
    """The largest unit that the largest of `values` fills, with three or four digits for it."""
    largest = _largest(values)
    label, size = next((unit for unit in reversed(units) if unit[1] <= largest), units[0])
    scaled = largest / size
    if scaled < 0.005 or scaled >= 1000:
        return Unit(label, size, 0)
    return Unit(label, size, 1 if scaled >= 10 else 2 if scaled >= 1 else 3)


def _largest(values: Any) -> float:
    numbers = np.abs(np.asarray(values if _is_array_like(values) else list(values), float))
    return float(numbers[np.isfinite(numbers)].max(initial=0.0))


def _is_array_like(values: Any) -> bool:
    return hasattr(values, "shape") or not np.iterable(values)
