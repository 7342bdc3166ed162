"""PyPSA's global constraints as our limits and policies."""

import numpy as np

from gts_core.exchange.pypsa.folding import carriers_of
from gts_core.exchange.pypsa.policies import YEARLY_SUMS, take_yearly_sum
from gts_core.exchange.pypsa.sized_links import VOLUME_LIMIT
from gts_core.exchange.pypsa.source import Component, Source, same_size
from gts_core.exchange.pypsa.target import ByYear, Target


def add_limits(target: Target, constraints: list[Component]) -> None:
    candidates = [
        asset
        for asset in target.rows
        if asset.peek("p_nom_extendable") or asset.peek("s_nom_extendable")
    ]
    for constraint in constraints:
        kind, subject = constraint.take("type"), constraint.take("carrier_attribute")
        if not target.source.periods and not np.isnan(
            period := constraint.peek("investment_period")
        ):
            constraint.leave_out(f"holds in {period:.0f}, but the network has no periods")
            continue
        if kind in YEARLY_SUMS:
            take_yearly_sum(target, constraint)
            continue
        at_most = constraint.take("sense") == "<="
        cap = constraint.number("constant")
        if kind == "tech_capacity_expansion_limit":
            bus = constraint.take("bus")
            members = [
                asset
                for asset in candidates
                if asset.peek("carrier") == subject
                and bus in ("", None, asset.peek("bus") or asset.peek("bus0"))
            ]
            _add_limit(target, constraint, members, cap)
        elif kind == VOLUME_LIMIT and (at_most or constraint.peek("sense") == ">="):
            _add_volume_limit(target, constraint, candidates, cap)
        else:
            constraint.leave_out(f"our model has no such constraint ({kind} on {subject})")


def _add_volume_limit(
    target: Target, constraint: Component, candidates: list[Component], cap: float
) -> None:
    """MW × length is a cap on MW where all lengths are the same."""
    carriers = carriers_of(constraint)
    lengths = {
        asset: asset.peek("length")
        for asset in candidates
        if asset.kind in ("Line", "Link") and asset.peek("carrier") in carriers
    }
    measured = target.source.measured
    lengths |= {measured[each]: 1.0 for each in carriers if measured.get(each) in candidates}
    lengths = {asset: length for asset, length in lengths.items() if length}
    length = max(lengths.values(), default=1.0)
    if length > 0 and all(same_size(each, length) for each in lengths.values()):
        _add_limit(target, constraint, list(lengths), cap / length)
    else:
        constraint.leave_out("caps MW × length over branches of different lengths")


def _add_limit(target: Target, constraint: Component, members: list[Component], cap: float) -> None:
    """PyPSA's cap counts what stands, and ours only what is new. A floor is a mandate."""
    if not members:
        target.restate(constraint, "A limit on no extendable asset is left out")
        return
    rows = [target.rows[asset] for asset in members]
    sides = {"<=": ["max_new_mw"], ">=": ["min_new_mw"], "==": ["min_new_mw", "max_new_mw"]}
    columns, named = sides[constraint.peek("sense")], {row.get("limit") for row in rows}
    years, counted = _scope(target.source, constraint, members, columns)
    # Caps and mandates on just the same candidates are one limit.
    twins = [
        limit
        for limit in target.tables["limits"]
        if named == {limit["name"]}
        and not any(_stated(limit.get(column), years[column]) for column in columns)
        and len(rows) == sum(row.get("limit") == limit["name"] for row in target.rows.values())
    ]
    if named - {None} and not twins:
        constraint.leave_out("caps a candidate that another limit caps")
    elif any(asset in target.rescaled for asset in members):
        constraint.leave_out("caps ratings that are only partly usable")
    elif not counted:
        target.restate(constraint, "A limit on no extendable asset is left out")
    else:
        standing = sum(asset.peek("p_nom") or asset.peek("s_nom") or 0.0 for asset in counted)
        forced = sum(target.rows[asset].get("min_new_mw", 0.0) for asset in counted)
        room = forced if same_size(cap, standing + forced) else cap - standing
        if columns == ["min_new_mw"]:
            room = max(room, 0.0)
        elif room < forced:
            constraint.lose("is below what stands or must be built", "it is raised to that")
            room = forced
        limit = twins[0] if twins else target.add("limits", constraint)
        for column in columns:
            free = ByYear({}, np.inf if column == "max_new_mw" else 0.0)
            if years[column]:
                limit.setdefault(column, free).stated.update(dict.fromkeys(years[column], room))
            else:
                limit[column] = float(room)
        for row in rows:
            if "max_new_mw" in row:
                row["limit"] = limit["name"]
        if "max_new_mw" in columns and years["max_new_mw"]:
            _check_hold(target, constraint, counted, limit["max_new_mw"], room - forced)


def _stated(cell: object, years: list[int]) -> bool:
    return bool(cell.stated.keys() & years) if isinstance(cell, ByYear) else cell is not None


def _scope(
    source: Source, constraint: Component, members: list[Component], columns: list[str]
) -> tuple[dict[str, list[int]], list[Component]]:
    """The years in which each side of it holds, and the members that it counts."""
    years = source.years_of(constraint)
    if not years:
        return dict.fromkeys(columns, years), members
    # Over all periods it counts every member, as we do once the last of them can be built.
    year = years[0] if len(years) == 1 else max(source.active(each)[0] for each in members)
    counted = [each for each in members if year in source.active(each)]
    if len(years) > 1 and counted != members:
        constraint.lose("counts assets that never stand together", "it counts those that stand")
    return {"max_new_mw": years, "min_new_mw": [year]}, counted


def _check_hold(
    target: Target, constraint: Component, counted: list[Component], caps: ByYear, spare: float
) -> None:
    """Our limits bind only in a year in which something of them can be added."""
    source = target.source
    year, first = source.years_of(constraint)[-1], {a: source.active(a)[0] for a in counted}
    rows = [(target.rows[asset], built) for asset, built in first.items()]
    open_in = {built for row, built in rows if row.get("max_new_mw", 0) > row.get("min_new_mw", 0)}
    if open_in - {year} and (year not in open_in or spare <= 0):
        latest = max(open_in)
        if spare <= 0 or caps.stated[year] < caps.stated.get(latest, np.inf):
            constraint.lose("holds back earlier periods' builds alone", "those may stay")
