"""PyPSA's files in and out."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from gts_core.case import Case
from gts_core.errors import Fault, GtsError, InputError
from gts_core.exchange.imported import Imported, UnsupportedError
from gts_core.exchange.phrases import joined, listed
from gts_core.exchange.pypsa.conversion import convert
from gts_core.exchange.pypsa.export import build_network
from gts_core.exchange.pypsa.export_periods import build_periods
from gts_core.exchange.pypsa.netcdf import read_netcdf
from gts_core.exchange.pypsa.source import Source
from gts_core.exchange.pypsa.tables import read_csv_folder, read_workbook
from gts_core.exchange.sources import Paths, as_paths, one_set, what_is_there
from gts_core.model.investment import candidates
from gts_core.runs.horizon.foresight import horizon_of
from gts_core.runs.horizon.retirement import surviving
from gts_core.solve.fleet import Fleet


def import_pypsa(network: Paths, drop_unsupported: bool = False) -> Imported:
    """`network` is a netCDF file, a workbook, a CSV folder, or a zip file of one.

    Raises `UnsupportedError` where our model cannot express it all, unless asked to drop the rest.
    """
    imported = convert(read_network(network))
    if imported.dropped and not drop_unsupported:
        raise UnsupportedError(map(Fault, imported.dropped))
    return imported


def export_pypsa(
    case: Case, year: int | None, path: str | Path, fleet: Fleet | None = None
) -> None:
    """Write a netCDF file whose optimum in PyPSA is the year's total cost, at full detail.

    `fleet` is what earlier years have built: by default, nothing. Without a `year`, all are
    investment periods from nothing built, and the optimum is the present value with foresight.
    """
    path, fleet = Path(path), fleet or Fleet()
    if path.suffix != ".nc":
        message = "PyPSA keeps scenarios only in netCDF, and knows that by its ending."
        raise InputError(Fault(message, "End the name in .nc.", str(path)))
    if year is None and fleet.vintages:
        raise InputError("All years together start from nothing built. Choose a year.")
    if year is None:
        network = build_periods(horizon_of(case, case.years))
    else:
        network = _one_year(case, year, fleet)
    network.name = f"{case.name}, {year or joined(case.years)}"
    path.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=path.parent, prefix=".") as scratch:
        draft = Path(scratch, "network.nc")
        try:
            network.export_to_netcdf(draft, compression={"zlib": True, "complevel": 1})
        except (RuntimeError, PermissionError) as error:
            # netCDF's words for a full disk, as the scratch folder is our own.
            raise GtsError(f"{path} could not be written. Is the disk full? ({error})") from None
        draft.replace(path)


def _one_year(case: Case, year: int, fleet: Fleet) -> Any:
    if year not in case.years:
        message = f"{year} is not a planning year of {case.name}."
        raise InputError(Fault(message, f"Choose one of {joined(case.years)}."))
    inputs, fleet = case.year(year), surviving(case, fleet, year)
    if foreign := sorted(set(fleet.built_mw) - set(candidates(inputs).index)):
        message = f"The run built {listed(foreign)}, which {case.name} does not offer in {year}."
        raise InputError(Fault(message, "Choose a run of this case."))
    return build_network(inputs, fleet)


def read_network(network: Paths) -> Source:
    with one_set(network, "network", "buses.csv", "*.nc", "*.xlsx") as files:
        if "buses.csv" in files:
            given = as_paths(network)
            return read_csv_folder(files, given[0].resolve().stem if len(given) == 1 else "PyPSA")
        for suffix, read in ((".nc", read_netcdf), (".xlsx", read_workbook)):
            for name, path in files.items():
                if name.endswith(suffix):
                    return read(path)
        remedy = (
            "Give a .nc file, a .xlsx workbook or a folder with buses.csv. PyPSA's "
            "export_to_netcdf writes the first from any other format, such as HDF5."
        )
        raise InputError(Fault(f"There is no network. {what_is_there(files.values())}", remedy))
