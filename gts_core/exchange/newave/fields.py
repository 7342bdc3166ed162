"""Where NEWAVE's numbers lie. One that spills out of its columns would lose digits unseen."""

import math
import re
from contextlib import suppress

MONTHS = [slice(7 + 8 * month, 14 + 8 * month) for month in range(12)]
_YEAR = r"\d{4}\s"
_DEFICIT_COSTS = [slice(19 + 8 * depth, 26 + 8 * depth) for depth in range(4)]
_RATINGS = [slice(19, 24), slice(25, 29), slice(31, 37), slice(38, 44)]
# For each file, how a kind of line begins and the columns of its numbers.
_FIELDS = {
    "SISTEMA": [(_YEAR, MONTHS), (r" [ \d]{3} [^\W\d].{11}0 ", _DEFICIT_COSTS)],
    "C_ADIC": [(_YEAR, [slice(field.start - 1, field.stop) for field in MONTHS])],
    "TERM": [("", _RATINGS + [slice(45 + 7 * month, 51 + 7 * month) for month in range(13)])],
    "EXPT": [("", [slice(11, 19)])],
    "CLAST": [
        (r"[ \d]{5}[ \d.]{12}[ \d]\d \d{4}", [slice(8, 15)]),
        (r".{19}[^\W\d]", [slice(29 + 8 * year, 37 + 8 * year) for year in range(30)]),
    ],
}
_NUMBER = re.compile(r"(?<!\S)-?[\d.]+(?!\S)")


def stray_number(file: str, line: str) -> str | None:
    """A number of the line that its columns would read as another, beyond its last decimals."""
    fields = next((each for start, each in _FIELDS.get(file, ()) if re.match(start, line)), ())
    for number in _NUMBER.finditer(line):
        for field in fields:
            if number.start() < field.stop and field.start < number.end():
                with suppress(ValueError):
                    whole, held = float(number[0]), float(line[field])
                    if not math.isclose(whole, held, rel_tol=1e-3, abs_tol=0.01):
                        return number[0]
    return None
