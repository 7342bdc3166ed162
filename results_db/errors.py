"""Failures of the store. Each message is meant for the user."""


class StoreError(Exception):
    pass


class UnknownRunError(StoreError):
    pass


class DamagedRunError(StoreError):
    def __init__(self, run_id: str, reason: str) -> None:
        super().__init__(run_id, reason)

    def __str__(self) -> str:
        run_id, reason = self.args
        return f"Run {run_id} is damaged: {reason}. Delete it and solve its case again."


class NewerFormatError(StoreError):
    pass


class MachineError(StoreError):
    """Memory or disk ran out. Neither the runs nor the request is at fault."""
