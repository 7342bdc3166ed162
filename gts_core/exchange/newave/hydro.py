"""A deck's hydro plants as one energy reservoir per subsystem."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gts_core.exchange.newave.deck import Deck
from gts_core.exchange.phrases import joined

FILES = ("HIDR", "CONFHD", "REE", "VAZOES")
# Natural inflow energy is defined at the head of 65% of the useful volume.
REFERENCE_FILL = 0.65
# An hm³ through a plant of 1 MW per m³/s.
MWH_PER_HM3 = 1e6 / 3600
IN_SERVICE = ("EX", "EE")
STATUSES = (*IN_SERVICE, "NE", "NC")
LOSS_IN_PERCENT = 1
_VOLUME = re.compile(r"""(\d+\.?\d*|\.\d+)[ ,]*['"]?([H%])""")


@dataclass(frozen=True)
class Reservoirs:
    """`sizes` is by zone. `inflow_mw` has a row for each month of the history."""

    sizes: pd.DataFrame
    inflow_mw: pd.DataFrame


def reservoirs(deck: Deck, notices: list[str]) -> Reservoirs:
    if lacking := [f"{name}.DAT" for name in FILES if name not in deck]:
        notices.append(f"The case has no hydro, as the deck lacks {joined(lacking)}.")
        return Reservoirs(pd.DataFrame(), pd.DataFrame(index=pd.DatetimeIndex([])))
    fields = ("codigo_usina", "posto", "codigo_usina_jusante", "ree", "ano_fim_historico")
    cascade = deck.table("CONFHD", "usinas", *fields)
    cascade = cascade.set_index("codigo_usina")
    register = deck.table("HIDR", "cadastro")
    subsystem = deck.table("REE", "rees", "codigo", "submercado").set_index("codigo")["submercado"]
    if not (cascade.index.is_unique and subsystem.index.is_unique):
        raise deck.error("CONFHD", "It lists a plant twice, or REE lists a REE twice.")
    if not (
        cascade.index.isin(register.index).all() and cascade["ree"].isin(subsystem.index).all()
    ):
        raise deck.error("CONFHD", "It lists a plant that HIDR lacks, or a REE that REE lacks.")
    for plant in cascade[~cascade["usina_existente"].isin(STATUSES)].itertuples():
        raise deck.error("CONFHD", f"{plant.nome_usina} is none of {joined(STATUSES)}.")
    plants = register.loc[cascade.index]
    zone = cascade["ree"].map(lambda ree: deck.zone(subsystem[ree], "REE"))
    running = cascade["usina_existente"].isin(IN_SERVICE)

    regulates = plants["tipo_regulacao"] == "M"
    useful = plants["volume_maximo"] - plants["volume_minimo"]

    def productivity(fill: float) -> pd.Series:
        volume = (plants["volume_minimo"] + fill * useful).where(
            regulates, plants["volume_referencia"]
        )
        return _productivity(plants, volume) * running

    emptying = sum(map(productivity, np.linspace(0.025, 0.975, 20))) / 20
    stored = _operating_volume(deck, plants) * (regulates & running)
    nameplate = sum(
        plants[f"maquinas_conjunto_{group}"] * plants[f"potencia_nominal_conjunto_{group}"]
        for group in range(1, 6)
    )
    usable = (1 - plants["teif"] / 100) * (1 - plants["ip"] / 100) * running
    sizes = pd.DataFrame(
        {
            "capacity_mw": nameplate * usable,
            "storage_max_mwh": stored * _down_the_river(deck, cascade, emptying) * MWH_PER_HM3,
        }
    )
    energy = _natural_flows(deck, cascade) * productivity(REFERENCE_FILL).astype(float)
    notices.append(
        "Each subsystem's hydro plants are one energy reservoir, with the register's capacity net "
        "of outages. Of MODIF only VOLMIN and VOLMAX are applied, so there is no minimum outflow "
        "or flood control. The level is free, and ends each year as it began."
    )
    if not running.all():
        later = joined(cascade.loc[~running, "nome_usina"])
        notices.append(f"Hydro plants that are not yet in service are left out: {later}.")
    return Reservoirs(
        sizes=sizes.astype(float).groupby(zone, sort=False).sum(),
        inflow_mw=energy.T.groupby(zone, sort=False).sum().T.clip(lower=0.0),
    )


def _productivity(plants: pd.DataFrame, volume: pd.Series) -> pd.Series:
    """MW per m³/s, at the net head that a volume in hm³ gives."""
    level = sum(plants[f"a{power}_volume_cota"] * volume**power for power in range(5))
    head = level - plants["canal_fuga_medio"]
    loss = plants["perdas"].where(
        plants["tipo_perda"] != LOSS_IN_PERCENT, head * plants["perdas"] / 100
    )
    return plants["produtibilidade_especifica"] * (head - loss)


def _down_the_river(deck: Deck, cascade: pd.DataFrame, productivity: pd.Series) -> pd.Series:
    """Each plant's productivity with that of all below it."""
    total, below = productivity, cascade["codigo_usina_jusante"]
    for _ in cascade.index:
        if not below.isin(cascade.index).any():
            return total
        total = total + below.map(productivity).fillna(0.0)
        below = below.map(cascade["codigo_usina_jusante"])
    raise deck.error("CONFHD", "The plants downstream of one another form a loop.")


def _operating_volume(deck: Deck, plants: pd.DataFrame) -> pd.Series:
    """The useful volume in hm³, within the lasting limits that MODIF sets."""
    bounds = {"VOLMIN": plants["volume_minimo"].copy(), "VOLMAX": plants["volume_maximo"].copy()}
    for code, keyword, volume, unit in _volume_changes(deck) if "MODIF" in deck else ():
        if code in plants.index:
            low, high = plants.loc[code, ["volume_minimo", "volume_maximo"]]
            bounds[keyword][code] = low + volume / 100 * (high - low) if unit == "%" else volume
    return (bounds["VOLMAX"] - bounds["VOLMIN"]).clip(lower=0.0)


def _volume_changes(deck: Deck) -> Iterator[tuple[int, str, float, str]]:
    """MODIF is in free format. inewave skips lower case, and a plant's second block."""
    code = None
    for number, line in enumerate(deck.lines("MODIF"), 1):
        keyword, _, rest = " ".join(line.upper().split()).partition(" ")
        if keyword == "USINA":
            if not (plant := re.match(r"\d+\b", rest)):
                raise deck.error("MODIF", f"In line {number}, the plant's code is not a number.")
            code = int(plant[0])
        elif keyword in ("VOLMIN", "VOLMAX"):
            if code is None or not (change := _VOLUME.match(rest)):
                remedy = "Under a line with USINA, write a number and then 'h' for hm³ or '%'."
                raise deck.error("MODIF", f"In line {number}, {keyword} cannot be read.", remedy)
            yield code, keyword, float(change[1]), change[2]


def _natural_flows(deck: Deck, cascade: pd.DataFrame) -> pd.DataFrame:
    """m³/s by month and plant, over the years for which the deck vouches."""
    first = deck.settings.ano_inicial_historico
    if first not in range(1800, 2200):
        raise deck.error("DGER", "The first year of the inflow history cannot be read.")
    stations = 600 if deck.settings.tamanho_registro_arquivo_historico else 320
    years = range(first, int(cascade["ano_fim_historico"].min()) + 1)
    content = deck.content("VAZOES")
    count = len(years) * 12 * stations
    if not 0 < 4 * count <= len(content) or not cascade["posto"].between(1, stations).all():
        raise deck.error("VAZOES", "It lacks years or stations that CONFHD names.")
    # A plain array of integers, which inewave takes over ten seconds to read.
    flows = np.frombuffer(content, "<i4", count).reshape(-1, stations)
    months = pd.date_range(str(first), periods=len(flows), freq="MS")
    return pd.DataFrame(flows[:, cascade["posto"].to_numpy(int) - 1], months, cascade.index)
