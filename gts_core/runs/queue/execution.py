"""Running one job inside a worker."""

import json
import threading
import time
import traceback
from contextlib import suppress
from typing import Any

from filelock import FileLock

from gts_core.runs.progress import Cancelled, RunProgress
from gts_core.runs.queue.failures import EXPECTED, explain
from gts_core.runs.queue.job_table import job_file, job_table, release_reserve
from gts_core.runs.queue.task_files import unpack

_REPORT_SECONDS = 0.2


class Execution:
    """A claimed job. `lock` is held until its end is on record."""

    def __init__(self, job_id: str, lock: FileLock) -> None:
        self._id = job_id
        self._lock = lock
        self._reporting = threading.Lock()
        self._reported_at = 0.0
        self._stage = ""
        self._logged = ""

    def run(self) -> None:
        try:
            ending = self._attempt()
            self._log(ending.get("error") or ending["state"].capitalize())
            try:
                self._record(ending)
            except OSError:
                release_reserve()
                self._record(ending)
        finally:
            self._lock.release()

    def _attempt(self) -> dict[str, Any]:
        try:
            self._report(RunProgress(stage="starting"))
            function, argument = unpack(job_file(self._id, "task").read_bytes())
            result = function(argument, self._report)
            # A result that cannot be kept must fail here, where the failure can be recorded.
            json.dumps(result)
        except Cancelled:
            return {"state": "cancelled"}
        except Exception as error:
            if not isinstance(error, EXPECTED):
                self._log(traceback.format_exc())
            failure = explain(error)
            return {"state": "failed", "error": str(failure), "exit_status": failure.exit_status}
        return {"state": "done", "result": result, "progress": RunProgress(1.0)}

    def _record(self, ending: dict[str, Any]) -> None:
        with job_table(write=True) as table:
            table.update(self._id, finished=time.time(), **ending)
            if ending["state"] == "done":
                job_file(self._id, "task").unlink(missing_ok=True)

    def _report(self, progress: RunProgress) -> None:
        with self._reporting:
            self._log(str(progress))
            due = time.monotonic() - self._reported_at >= _REPORT_SECONDS
            if not due and progress.stage == self._stage:
                return
            with job_table(write=True) as table:
                current = table.get(self._id)
                if current is None or current.cancelling:
                    raise Cancelled
                table.update(self._id, progress=progress)
            self._reported_at, self._stage = time.monotonic(), progress.stage

    def _log(self, line: str) -> None:
        if line != self._logged:
            self._logged = line
            with suppress(OSError), job_file(self._id, "log").open("a", encoding="utf-8") as log:
                log.write(f"{time.strftime('%H:%M:%S')} {line}\n")
