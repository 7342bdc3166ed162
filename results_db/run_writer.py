"""A run in the making: years are added one by one, and then it appears whole."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from results_db.catalog import views_in
from results_db.connection import Source, evaluate
from results_db.errors import DamagedRunError
from results_db.files import discard, link_or_copy, publish, share_large_files
from results_db.manifest import NAME, hourly_file, table_file, write_manifest
from results_db.parquet import read_file, write_table
from results_db.run import Run
from results_db.schema import DESCRIBED_TABLES, HOURLY_TABLES, SOLVED_TABLES
from results_db.year_cache import YearCache
from results_db.year_writer import Floats, YearWriter, to_arrow


class RunWriter:
    """For each year: `reuse`, or else `dispatch`; then `describe`; and after `dispatch`, `keep`."""

    def __init__(self, root: Path, scratch: Path) -> None:
        self._root, self._scratch = root, scratch
        self._cache = YearCache(root)
        self._run = scratch / "run"
        self._keys: dict[int, str] = {}

    def reuse(self, year: int, key: str) -> dict[str, Any] | None:
        """Takes the year that was kept under `key`, if there is one, and gives its record."""
        record = self._cache.fetch(key, self._solved(year))
        if record is not None:
            self._keys[year] = key
        return record

    @contextmanager
    def dispatch(self, year: int) -> Iterator[YearWriter]:
        with ExitStack() as open_files:
            writer = YearWriter(self._solved(year), year, open_files)
            yield writer
            writer.write_totals()

    def prices(self, year: int) -> Iterator[tuple[pd.DataFrame, Floats]]:
        """For each scenario of a reused or dispatched year: its steps, and zones × steps prices."""
        steps = read_file(self._solved(year) / "steps.parquet").to_pandas()
        prices = read_file(self._solved(year) / "zone_steps.parquet", ["price"])["price"].to_numpy()
        zones = len(prices) // len(steps)
        for _, own in steps.groupby("scenario", sort=False):
            rows = slice(zones * own.index[0], zones * (own.index[-1] + 1))
            yield own, prices[rows].astype(float).reshape(zones, -1)

    def describe(self, year: int, tables: Mapping[str, pd.DataFrame]) -> None:
        """`tables` has each of DESCRIBED_TABLES, without the `year` column."""
        for name, schema in DESCRIBED_TABLES.items():
            rows = to_arrow(tables[name], year, schema)
            write_table(self._described(year) / f"{name}.parquet", rows)

    def keep(self, year: int, key: str, record: Mapping[str, Any]) -> None:
        """Aggregates a dispatched year and keeps it, whatever becomes of this run."""
        solved = self._solved(year)
        files = [*solved.iterdir(), *self._described(year).iterdir()]
        source = Source("", {path.stem: [path] for path in files})
        for name, rows in evaluate(source, views_in("aggregates")):
            write_table(solved / f"{name}.parquet", rows)
        self._cache.keep(key, solved, record)
        self._keys[year] = key

    def table(self, view: str) -> pd.DataFrame:
        """A view of the plan or the metrics, once every year is in."""
        if not self._run.exists():
            self._assemble()
        return read_file(self._run / table_file(view)).to_pandas()

    def commit(
        self, run_id: str, fields: Mapping[str, Any], save_case: Callable[[Path], object]
    ) -> Run:
        """`fields` go into the manifest. If the id is taken by a whole run, that run stays."""
        if not NAME.fullmatch(run_id):
            raise ValueError(f"{run_id!r} cannot be a run's id")
        totals = self._totals()
        (self._run / "case").mkdir()
        save_case(self._run / "case")
        share_large_files(self._run / "case", self._root)
        write_manifest(
            self._run,
            {
                **fields,
                "created": datetime.now(UTC).isoformat(),
                "hourly_weeks": None,
                "year_keys": list(self._keys.values()),
                "totals": totals,
            },
        )
        target = self._root / run_id
        if target.exists():
            try:
                (taken := Run.open(target)).verify()
            except DamagedRunError:
                discard(target)
            else:
                return taken
        publish(self._run, target)
        return Run.open(target)

    def _solved(self, year: int) -> Path:
        return self._scratch / f"solved-{year}"

    def _described(self, year: int) -> Path:
        return self._scratch / f"described-{year}"

    def _assemble(self) -> None:
        years = sorted(self._keys)
        for year in years:
            for name in HOURLY_TABLES:
                solved = self._solved(year) / f"{name}.parquet"
                link_or_copy(solved, self._run / hourly_file(name, year))
        files = {}
        for name in (*DESCRIBED_TABLES, *SOLVED_TABLES, *views_in("aggregates")):
            folder = self._described if name in DESCRIBED_TABLES else self._solved
            parts = [read_file(folder(year) / f"{name}.parquet") for year in years]
            files[name] = [self._run / table_file(name)]
            write_table(self._run / table_file(name), pa.concat_tables(parts))
        for name, rows in evaluate(Source("", files), views_in("plan", "metrics")):
            write_table(self._run / table_file(name), rows)

    def _totals(self) -> list[dict[str, Any]]:
        totals = self.table("totals")
        capacity = self.table("capacity")
        new_mw = capacity[capacity["candidate"]].set_index("name")
        return [
            {key: None if pd.isna(value) else value for key, value in row.items()}
            | {"new_mw": new_mw.loc[new_mw["year"] == row["year"], "new_mw"].to_dict()}
            for row in totals.to_dict("records")
        ]
