"""PyPSA's links, lines and transformers as our corridors."""

import numpy as np

from gts_core.exchange.pypsa.network_builder import Profile
from gts_core.exchange.pypsa.source import Component
from gts_core.exchange.pypsa.target import Target

IMPEDANCE = (
    *("x", "r", "g", "b", "type", "num_parallel"),
    *("model", "tap_ratio", "tap_side", "tap_position", "phase_shift"),
)
LABELS = ("carrier", "length", "terrain_factor")


def add_ac_branches(target: Target, branches: list[Component]) -> None:
    """Kirchhoff's voltage law binds only the branches that lie on a loop."""
    import networkx

    ends = {branch: (branch.peek("bus0"), branch.peek("bus1")) for branch in branches}
    radial = set(map(frozenset, networkx.bridges(networkx.MultiGraph(list(ends.values())))))
    for branch in branches:
        if frozenset(ends[branch]) not in radial:
            branch.lose("Kirchhoff's voltage law (x, r) sets its flow", "its flow is chosen freely")
            for attribute in IMPEDANCE:
                branch.take(attribute)
        branch.pass_over(*IMPEDANCE)
        share = branch.within(branch.take("s_max_pu"), 0.0, np.inf, "s_max_pu")
        _add_corridor(target, branch, share, share, "s_nom")


def add_links(target: Target, links: list[Component]) -> None:
    for link in links:
        efficiency, cost = link.number("efficiency"), link.number("marginal_cost")
        if not 0 < efficiency <= 1:
            link.leave_out("efficiency is not between 0 and 1")
            continue
        cost = float(link.within(cost, 0.0, np.inf, "marginal_cost"))
        forward = link.within(link.take("p_max_pu"), 0.0, np.inf, "p_max_pu")
        backward = link.within(-link.take("p_min_pu"), 0.0, np.inf, "p_min_pu")
        if np.any(backward) and (efficiency < 1 or cost):
            link.lose(
                "reverse flow (p_min_pu below 0) gains energy by efficiency or earns marginal_cost",
                "losses and cost apply both ways",
            )
        if "delay" not in link.given:
            link.pass_over("cyclic_delay")
        backward = forward if link in target.source.two_way else backward
        _add_corridor(target, link, forward, backward, efficiency=efficiency, flow_cost=cost)


def _add_corridor(
    target: Target,
    branch: Component,
    forward: Profile,
    backward: Profile,
    size: str = "p_nom",
    **terms: float,
) -> None:
    ends = [target.zones[branch.take(bus)] for bus in ("bus0", "bus1")]
    if ends[0] == ends[1]:
        branch.leave_out("joins a bus to itself")
        return
    share = float(max(np.max(forward), np.max(backward))) or 1.0
    if branch.peek(f"{size}_extendable") and not (
        np.allclose(forward, share) and np.allclose(backward, share)
    ):
        branch.lose(
            "extendable, but not by the same amount both ways and at all times",
            "a reinforcement serves both directions in full",
        )
    branch.pass_over(*LABELS)
    cells = target.investment(branch, share, size)
    rating = cells.pop("capacity_mw") / share
    target.add(
        "lines",
        branch,
        from_zone=ends[0],
        to_zone=ends[1],
        forward_mw=np.where(forward > 0, rating, 0.0) * forward,
        backward_mw=np.where(backward > 0, rating, 0.0) * backward,
        **terms,
        **cells,
    )
