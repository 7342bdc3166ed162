"""A deck's files, read by inewave and checked for what inewave passes over without a word."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from gts_core.errors import Fault, InputError
from gts_core.exchange.extras import load_extra
from gts_core.exchange.newave.fields import stray_number
from gts_core.exchange.phrases import joined
from gts_core.exchange.sources import what_is_there
from gts_core.tabular.delimited import decode
from gts_core.tabular.files import read_bytes

REQUIRED = ("DGER", "SISTEMA", "CONFT", "TERM", "CLAST")
ZONE_NAMES = {"SUDESTE": "SE", "SUL": "S", "NORDESTE": "NE", "NORTE": "N", "NOFICT1": "NI"}
# inewave takes a blank line in these for the end of the file.
LISTS = ("CONFT", "TERM", "CLAST", "EXPT", "CONFHD", "C_ADIC")
# How many blocks end in a line of nines. Without one, inewave stops early or never.
BLOCKS = {"SISTEMA": 4, "CLAST": 1, "C_ADIC": 1, "REE": 1}
# Their keywords may be in either case, and inewave knows only capitals.
KEYWORDED = ("SISTEMA", "C_ADIC", "EXPT")
HEADER_LINES = 2
_RECORD_BYTES = (792, 832)
_REMEDY = "Check it against the deck as published. Every field must stay in its own columns."


class Deck:
    """`files` are by name in lower case. `used` gathers those that were read."""

    def __init__(self, files: Mapping[str, Path]) -> None:
        self._readers = load_extra("newave", "inewave.newave")
        self._files = files
        self._read: dict[str, Any] = {}
        self.used: set[str] = set()
        if lacking := [f"{name}.DAT" for name in REQUIRED if name not in self]:
            remedy = "Give the folder or the zip file of a whole NEWAVE deck."
            message = f"The deck has no {joined(lacking)}. {what_is_there(files.values())}"
            raise InputError(Fault(message, remedy))

    def __contains__(self, name: str) -> bool:
        return f"{name}.dat".lower() in self._files

    def unused(self) -> list[str]:
        return [path.name for key, path in self._files.items() if key not in self.used]

    def error(self, name: str, message: str, remedy: str = _REMEDY) -> InputError:
        return InputError(Fault(message, remedy, f"{name}.DAT"))

    def content(self, name: str) -> bytes:
        if name not in self:
            raise self.error(name, "The deck needs this file.", "Add it.")
        self.used.add(key := f"{name}.dat".lower())
        return read_bytes(self._files[key], f"{name}.DAT")

    def lines(self, name: str) -> list[str]:
        return decode(self.content(name), f"{name}.DAT").rstrip("\x1a").splitlines()

    def read(self, name: str) -> Any:
        """inewave's object for a file."""
        if name not in self._read:
            content = self._register() if name == "HIDR" else self._text(name)
            reader = getattr(self._readers, name.replace("_", "").capitalize())
            try:
                self._read[name] = reader.read(content)
            except (ValueError, TypeError, IndexError, AttributeError) as error:
                raise self.error(name, "It is not laid out as NEWAVE lays it out.") from error
        return self._read[name]

    def table(self, name: str, table: str, *filled: str, optional: bool = False) -> pd.DataFrame:
        """One of a file's tables. inewave leaves a field that it cannot read blank."""
        rows = getattr(self.read(name), table)
        if rows is None or rows.empty:
            if optional:
                return pd.DataFrame()
            raise self.error(name, f"Its table of {table} is empty.")
        for column in filled:
            if (blank := rows[column].isna()).any():
                plant = rows[blank].iloc[0].get("codigo_usina")
                whose = " of a line" if pd.isna(plant) else f" of plant {int(plant)}"
                raise self.error(name, f"The field {column}{whose} is blank or cannot be read.")
        if "usina_existente" in rows:
            return rows.assign(usina_existente=rows["usina_existente"].str.upper())
        return rows.copy()

    @property
    def settings(self) -> Any:
        return self.read("DGER")

    @cached_property
    def months(self) -> pd.DatetimeIndex:
        """The first day of each month of the study."""
        dger = self.settings
        year, month, years = dger.ano_inicio_estudo, dger.mes_inicio_estudo, dger.num_anos_estudo
        if year not in range(1900, 2200) or month not in range(1, 13) or years not in range(1, 61):
            raise self.error("DGER", "The study's first month or its length cannot be read.")
        return pd.date_range(f"{year}-{month}-1", f"{year + years - 1}-12-1", freq="MS")

    @cached_property
    def zones(self) -> dict[int, str]:
        rows = self.table("SISTEMA", "custo_deficit", "codigo_submercado")
        names = zip(rows["codigo_submercado"], rows["nome_submercado"], strict=True)
        return {int(code): ZONE_NAMES.get(name, name) or str(code) for code, name in names}

    def zone(self, code: int, name: str) -> str:
        if code not in self.zones:
            raise self.error(name, f"It names the subsystem {code}, which SISTEMA does not list.")
        return self.zones[code]

    def _text(self, name: str) -> str:
        lines = self.lines(name)
        for number, line in enumerate(lines, 1):
            if "\t" in line.rstrip():
                raise self.error(name, f"Line {number} has a tab, which shifts its fields.")
            if number > HEADER_LINES and (stray := stray_number(name, line)):
                raise self.error(name, f"In line {number}, {stray} runs out of its columns.")
        if sum(line.strip() in ("999", "9999") for line in lines) < BLOCKS.get(name, 0):
            raise self.error(name, "It is cut short: a block does not end in its line of nines.")
        if name in LISTS:
            lines[HEADER_LINES:] = filter(str.strip, lines[HEADER_LINES:])
        if name in KEYWORDED:
            lines = [line.upper() for line in lines]
        # With a line's end in it, inewave cannot take the text for a path.
        return "\n".join(lines) + "\n"

    def _register(self) -> bytes:
        content = self.content("HIDR")
        if len(content) not in [plants * size for plants in (320, 600) for size in _RECORD_BYTES]:
            raise self.error("HIDR", "Its size is not that of a hydro register.", "Copy it again.")
        return content
