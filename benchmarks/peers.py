"""Beside HiGHS on the same LP, and beside PyPSA on the same case."""

from collections.abc import Callable, Iterable
from functools import partial

import psutil

from benchmarks import solves
from benchmarks.cuts import EIGHT, Cut
from benchmarks.measuring import agree, apart, heading, row

HIPO_SECONDS, PYPSA_SECONDS = 10 * 60, 20 * 60

Solve = Callable[[Cut], solves.Timed]


def against_hipo(case: str, days: Iterable[int]) -> None:
    cuts = (Cut(case, count, storage=EIGHT) for count in days)
    race("HiPO, 8 storage candidates", cuts, solves.staged_lp, solves.hipo_lp, HIPO_SECONDS)


def against_pypsa(case: str, days: Iterable[int], method: str) -> None:
    cuts = (Cut(case, count) for count in days)
    peer = partial(solves.pypsa_end_to_end, method=method)
    race("PyPSA, all candidates", cuts, solves.ours_end_to_end, peer, PYPSA_SECONDS)


def race(title: str, cuts: Iterable[Cut], solve: Solve, peer: Solve, limit: float) -> None:
    """Ever larger cuts, until the peer does not finish one."""
    heading(title, "Cut", "Ours, s", "Peer, s", "Ratio", "Ours, GB", "Peer, GB", "Costs apart")
    for cut in cuts:
        ours, our_gb = apart(solve, cut)
        try:
            theirs, their_gb = apart(peer, cut, limit=limit)
        except psutil.NoSuchProcess:
            row(cut, f"{ours.seconds:.1f}", "its process died", "", f"{our_gb:.1f}", "", "")
            return
        over, seconds = ("", theirs.seconds) if theirs else ("> ", limit)
        times = (
            f"{ours.seconds:.1f}",
            f"{over}{seconds:.0f}",
            f"{over}{seconds / ours.seconds:.0f}×",
        )
        costs = agree(ours.cost, theirs.cost) if theirs else ""
        row(cut, *times, f"{our_gb:.1f}", f"{their_gb:.1f}", costs)
        if theirs is None:
            return
