"""Money is a bare number throughout. Texts name it US$, until they are relabelled for a case."""

import re

USD = "US$"


def relabelled(text: str, currency: str, dollars: str = USD) -> str:
    """Safe to repeat, even for a currency such as "2020 US$"."""
    either = "|".join(map(re.escape, sorted((currency, dollars), key=len, reverse=True)))
    return re.sub(either, lambda _: currency, text)
