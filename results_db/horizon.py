"""What each planning year counts for in a present value."""

from collections.abc import Sequence
from itertools import pairwise


def year_weights(years: Sequence[int], rate: float) -> list[float]:
    """Each stands for the calendar years until the next, and the last for as many as the one
    before it. All are discounted to the first."""
    spans = [later - year for year, later in pairwise(years)]
    spans.append(spans[-1] if spans else 1)
    return [
        sum((1 + rate) ** (years[0] - each) for each in range(year, year + span))
        for year, span in zip(years, spans, strict=True)
    ]
