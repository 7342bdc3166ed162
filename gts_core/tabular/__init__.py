"""The one reader of tables and series. It mends what is certain, and names what is not."""

from gts_core.tabular.archive import unzip
from gts_core.tabular.files import read_sheet, read_sheets
from gts_core.tabular.limits import LIMITS
from gts_core.tabular.series import read_series
from gts_core.tabular.sheet import Sheet
from gts_core.tabular.table import SeriesTable

__all__ = ["LIMITS", "SeriesTable", "Sheet", "read_series", "read_sheet", "read_sheets", "unzip"]
