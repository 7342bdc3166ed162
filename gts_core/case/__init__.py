"""Cases: their schema, and reading, checking, changing and saving them."""

from gts_core.case import library
from gts_core.case.case import Case, build_case
from gts_core.case.comparison import differences
from gts_core.case.format.columns import Column, Table
from gts_core.case.format.schema import SCHEMA, SETTINGS
from gts_core.case.reading.loading import load_case
from gts_core.case.resolving.by_year import annuity
from gts_core.case.storing.saving import case_bytes, save_case

__all__ = [
    "SCHEMA",
    "SETTINGS",
    "Case",
    "Column",
    "Table",
    "annuity",
    "build_case",
    "case_bytes",
    "differences",
    "library",
    "load_case",
    "save_case",
]
