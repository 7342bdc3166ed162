"""A deck's demand, interchange limits and non-dispatched generation: months × things, in MW."""

import re

import numpy as np
import pandas as pd

from gts_core.exchange.newave.deck import Deck
from gts_core.exchange.newave.fields import MONTHS

UNLIMITED = 99999
_LIMITS_HEADER_LINES = 3


def demand(deck: Deck) -> pd.DataFrame:
    """Gross load by zone: the market, and the additional loads where the deck counts them."""
    market = deck.table("SISTEMA", "mercado_energia")
    total = _by_month(deck, "SISTEMA", market, ["codigo_submercado"], "demand")
    if deck.settings.considera_carga_adicional:
        extra = deck.table("C_ADIC", "cargas", optional=True)
        if not extra.empty:
            # Two blocks of one subsystem may bear the same label, or none.
            extra["block"] = extra.groupby(["codigo_submercado", "data"]).cumcount()
            loads = _by_month(deck, "C_ADIC", extra, ["codigo_submercado", "block"], "load")
            total = total.add(loads.T.groupby(level=0).sum().T, fill_value=0.0)
    return total.rename(columns=lambda code: deck.zone(code, "SISTEMA"))


def interchange_limits(deck: Deck, notices: list[str]) -> pd.DataFrame:
    """Columns are (zone A, zone B, 0 for A to B or 1 for B to A)."""
    rows = deck.table("SISTEMA", "limites_intercambio")
    if len(written := _written_limits(deck)) != len(rows):
        raise deck.error("SISTEMA", "Its interchange limits are not laid out as NEWAVE's are.")
    rows["valor"] = written
    if (rows["flag"] != 0).any():
        notices.append("SISTEMA's obligatory minimum interchanges are left out.")
    keys = ["submercado_de", "submercado_para", "sentido"]
    limits = _by_month(deck, "SISTEMA", rows[rows["flag"] == 0], keys, "interchange limit")
    for level in (0, 1):
        limits = limits.rename(columns=lambda code: deck.zone(code, "SISTEMA"), level=level)
    limits.loc[:, (limits >= UNLIMITED).all()] = np.inf
    return limits


def _written_limits(deck: Deck) -> np.ndarray:
    """In the order of inewave's table. It reads only the last six of each field's seven columns."""
    lines = deck.lines("SISTEMA")
    first, last = [place for place, line in enumerate(lines) if line.startswith(" 999")][:2]
    # A pair of subsystems has its flag in the first column of a field, and nothing else there.
    years = [
        line
        for line in lines[first + 1 + _LIMITS_HEADER_LINES : last]
        if any(_is_number(line[month][1:]) for month in MONTHS)
    ]
    cells = [line[month] for line in years for month in MONTHS]
    return np.array([float(cell) if _is_number(cell) else np.nan for cell in cells])


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\s*", cell))


def non_dispatched(deck: Deck) -> pd.DataFrame:
    """Columns are (zone, source)."""
    rows = deck.table("SISTEMA", "geracao_usinas_nao_simuladas", optional=True)
    if rows.empty:
        return pd.DataFrame(index=deck.months)
    keys = ["codigo_submercado", "fonte", "indice_bloco"]
    blocks = _by_month(deck, "SISTEMA", rows, keys, "non-dispatched generation")
    sources = blocks.T.groupby(level=[0, 1], sort=False).sum().T
    return sources.rename(columns=lambda code: deck.zone(code, "SISTEMA"), level=0)


def deficit_cost(deck: Deck, notices: list[str]) -> float:
    """R$/MWh."""
    rows = deck.table("SISTEMA", "custo_deficit")
    costs = rows.loc[rows["corte"] > 0, "custo"]
    if costs.empty or costs.isna().any():
        raise deck.error("SISTEMA", "The deficit cost is blank or not a number.")
    if costs.nunique() > 1:
        notices.append("The deficit cost differs by depth or subsystem. The highest is used.")
    return float(costs.max())


def _by_month(
    deck: Deck, file: str, rows: pd.DataFrame, keys: list[str], what: str
) -> pd.DataFrame:
    rows = rows.fillna({"fonte": ""})
    studied = rows[rows["data"].isin(deck.months)]
    if studied.duplicated([*keys, "data"]).any():
        raise deck.error(file, f"A year of {what} is given twice.")
    columns = rows.set_index(keys).index.unique()
    table = studied.pivot(index="data", columns=keys, values="valor")
    table = table.reindex(index=deck.months, columns=columns).astype(float)
    for column, month in table.isna().idxmax()[table.isna().any()].items():
        code = column[0] if isinstance(column, tuple) else column
        raise deck.error(
            file, f"The {what} of subsystem {code} in {month:%B %Y} is blank or not a number."
        )
    return table
