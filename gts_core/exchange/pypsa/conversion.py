"""A PyPSA network as a case, with an account of all that did not come across."""

import re
import textwrap
from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gts_core.errors import Fault, InputError
from gts_core.exchange.imported import Imported, assemble
from gts_core.exchange.phrases import MOST_NAMED, listed
from gts_core.exchange.pypsa.branches import add_ac_branches, add_links
from gts_core.exchange.pypsa.folding import fold_sized_links
from gts_core.exchange.pypsa.limits import add_limits
from gts_core.exchange.pypsa.network_builder import Profile
from gts_core.exchange.pypsa.periods import spread_over_years
from gts_core.exchange.pypsa.plants import account_for_sinks, add_generator, add_storage_unit
from gts_core.exchange.pypsa.policies import risk_settings
from gts_core.exchange.pypsa.shedding import last_resort_voll, take_shedding
from gts_core.exchange.pypsa.source import RESIDUE, Component, Source
from gts_core.exchange.pypsa.target import HOURS_IN_PYPSA_YEAR, IDLE, Target

ELECTRIC = re.compile(r"^(ac|dc|)$|elec|power|voltage", re.IGNORECASE)
BUS_LABELS = ("carrier", "v_nom", "x", "y", "unit", "location")
BUS_VOLTAGES = ("v_mag_pu_set", "v_mag_pu_min", "v_mag_pu_max")
COMMITMENT = (
    *("start_up_cost", "shut_down_cost", "stand_by_cost", "min_up_time", "min_down_time"),
    *("up_time_before", "down_time_before"),
)
CONVERTED = (
    *("Bus", "Carrier", "Load", "Generator", "StorageUnit"),
    *("Link", "Line", "Transformer", "GlobalConstraint"),
)
PORT = re.compile(r"(bus|efficiency|delay|cyclic_delay)(?P<number>[2-9]|\d\d+)")
DEFAULT_YEAR = 2030
DESCRIBED_CHARACTERS = 900


def convert(source: Source) -> Imported:
    target = Target(source)
    notices = list(source.notices)
    source.fill_implied()
    fold_sized_links(source)
    parts = _parts_in_use(source, notices)
    demand = _demand(parts["Bus"], parts["Load"])
    plants = set(parts["Generator"])
    voll = take_shedding(source, parts["Generator"], demand, notices)
    target.shedding_carriers = {part.peek("carrier") for part in plants - set(parts["Generator"])}
    for bus in parts["Bus"]:
        _add_zone(target, bus, demand[bus.name])
    emissions = {}
    for carrier in parts["Carrier"]:
        emissions[carrier.name] = carrier.number("co2_emissions")
        carrier.pass_over("color", "nice_name")
        if not source.periods or "max_growth" not in carrier.given:
            carrier.pass_over("max_growth", "max_relative_growth")
    for unit in parts["StorageUnit"]:
        add_storage_unit(target, unit, parts["Generator"])
    for plant in parts["Generator"]:
        add_generator(target, plant, emissions)
    account_for_sinks(target)
    add_links(target, parts["Link"])
    add_ac_branches(target, parts["Line"] + parts["Transformer"])
    add_limits(target, parts["GlobalConstraint"])

    settings = {"name": source.name, **_calendar(target, notices), **risk_settings(source)}
    notices.append(
        "Costs keep the network's own currency, which is labelled US$ until you set currency."
    )
    settings["voll"] = last_resort_voll(target, notices) if voll is None else voll
    if source.scenarios:
        total = sum(source.scenarios.values())
        settings["scenarios"] = {name: share / total for name, share in source.scenarios.items()}
    settings |= spread_over_years(target, notices)
    dropped = _account(target, notices)
    settings["description"] = "Imported from a PyPSA network."
    if dropped:
        lost = textwrap.shorten(" ".join(dropped), DESCRIBED_CHARACTERS)
        settings["description"] += f" Its optimum is not PyPSA's, as it lacks these. {lost}"
    imported = assemble(settings, target.tables, target.series_frames(), notices)
    return replace(imported, dropped=tuple(dropped))


def _parts_in_use(source: Source, notices: list[str]) -> defaultdict[str, list[Component]]:
    """The active components of the kinds that we know, on buses that carry electricity."""
    buses = {bus.name: bus for bus in source.components["Bus"]}
    electric = {name for name, bus in buses.items() if ELECTRIC.search(bus.peek("carrier"))}
    if not electric and len({bus.peek("carrier") for bus in buses.values()}) == 1:
        electric = set(buses)
    if not electric:
        raise InputError("The network has no electricity bus. Give such buses the carrier AC.")
    parts, inactive, faults = defaultdict(list), [], []
    for part in source.everything()[1:]:
        ports = [key for key in ("bus", "bus0", "bus1") if key in part.defaults]
        ends = [] if part.kind == "GlobalConstraint" else [part.peek(port) for port in ports]
        if unknown := [end for end in ends if end not in buses]:
            message = (
                f"{part.kind} '{part.name}' is on the bus '{unknown[0]}', which is not listed."
            )
            faults.append(Fault(message, "Add that bus, or correct the name."))
        elif (part.peek("active") is not None and not part.take("active")) or _never(source, part):
            part.given.clear()
            inactive.append(part.name)
        elif part.kind not in CONVERTED:
            part.leave_out("our model has no such component")
        elif part.kind == "Bus" and part.name not in electric:
            part.leave_out(f"carries {part.peek('carrier')}, not electricity")
        elif not electric.issuperset(ends):
            part.leave_out("is on a bus that does not carry electricity")
        else:
            parts[part.kind].append(part)
    if faults:
        more = len(faults) - MOST_NAMED
        rest = [Fault(f"The same goes for {more:,} more.")] if more > 0 else []
        raise InputError(faults[:MOST_NAMED] + rest)
    if inactive:
        notices.append(f"Left out, as they are not active in PyPSA either: {listed(inactive)}.")
    return parts


def _never(source: Source, part: Component) -> bool:
    """Whether it belongs to none of the network's periods."""
    years = source.years_of if part.kind == "GlobalConstraint" else source.active
    return bool(source.periods) and not years(part)


def _demand(buses: list[Component], loads: list[Component]) -> dict[str, Profile]:
    demand: dict[str, Profile] = {bus.name: 0.0 for bus in buses}
    for load in loads:
        bus = load.take("bus")
        demand[bus] = demand[bus] - load.number("sign") * load.take("p_set")
        load.pass_over("carrier")
    return demand


def _add_zone(target: Target, bus: Component, demand: Profile) -> None:
    bus.pass_over(*BUS_LABELS, *BUS_VOLTAGES)
    zone = target.add("zones", bus, demand_mw=np.maximum(demand, 0.0))["name"]
    target.zones[bus.name] = zone
    if (peak := -float(np.min(demand))) > RESIDUE:
        target.restate(bus, "A negative load became a plant that must run")
        target.add(
            "thermal",
            Component("Load", f"{zone} negative load", {}, {}),
            zone=zone,
            technology="Negative load",
            capacity_mw=peak,
            variable_cost=0.0,
            availability=np.maximum(-demand, 0.0) / peak,
            must_run=1.0,
        )


def _calendar(target: Target, notices: list[str]) -> dict[str, Any]:
    source = target.source
    weights = source.weights[["objective", "stores"]]
    if not (weights.mean() > 0).all():
        raise InputError(
            "The snapshots' weightings are not positive. Set them to each one's hours."
        )
    if not np.allclose(weights, weights.iloc[0]):
        source.whole.lose("snapshot weightings differ between snapshots", "their mean is used")
    if abs(target.hours / HOURS_IN_PYPSA_YEAR - 1) > 0.01:
        notices.append(
            f"The snapshots weigh {target.hours:,g} h, not a year. As in PyPSA, every "
            "“annual” cost and energy is for that span."
        )
    first = weights.index[0]
    if not isinstance(first, pd.Timestamp):
        label, first = first, pd.Timestamp(min(source.periods, default=DEFAULT_YEAR), 1, 1)
        notices.append(
            f"The first snapshot, '{label}', is not a date like 2030-01-31, so the case starts on "
            f"1 January {first.year}."
        )
    if (first.day_of_year, first.hour) != (1, 0):
        notices.append(
            f"The first snapshot is {first:%Y-%m-%d %H:%M}, but a case's first step is "
            "1 January 00:00. Costs are unaffected; months and hours in charts are shifted."
        )
    if any(min(period.weight, period.span) <= 0 for period in source.periods.values()):
        raise InputError("The periods' weightings are not positive. Set them to each one's years.")
    years = list(source.periods) or [first.year]
    step_hours = float(weights["stores"].mean())
    return {"years": years, "step_hours": step_hours, "hours_per_year": target.hours}


def _counts_in_pypsa(part: Component, attribute: str) -> bool:
    """PyPSA reads its own attributes, those of a link's further ports, and a bus's caps."""
    if port := PORT.fullmatch(attribute):
        return bool(part.peek(f"bus{port['number']}"))
    return attribute in part.defaults or attribute.startswith("nom_")


def _account(target: Target, notices: list[str]) -> list[str]:
    """Add notices of what changed form or never mattered, and return what was lost."""
    idle: defaultdict[str, dict[str, None]] = defaultdict(dict)
    lost: defaultdict[tuple[str, str, str], list[str]] = defaultdict(list)
    for part in target.source.everything():
        part.pass_over(*IDLE, *(() if part.peek("committable") else COMMITMENT))
        for attribute in part.given:
            if _counts_in_pypsa(part, attribute):
                part.lose(f"its {attribute} cannot be expressed", "ignored")
            else:
                part.idle.append(attribute)
        idle[part.kind] |= dict.fromkeys(part.idle)
        for loss in dict.fromkeys(part.losses):
            lost[part.kind, loss.what, loss.instead].append(part.name)
        if part.losses and part in target.rows:
            notes = (f"{loss.what} ({loss.instead})" for loss in part.losses)
            target.rows[part]["note"] = "In PyPSA: " + "; ".join(notes)
    for how, names in target.restated.items():
        notices.append(f"{how}, which keeps the optimum: {listed(names)}.")
    if unused := [f"{kind} {', '.join(names)}" for kind, names in idle.items() if names]:
        notices.append(
            f"Not kept, as PyPSA's optimum does not depend on them: {'; '.join(unused)}."
        )
    return [
        f"{kind}: {what}. Once dropped: {instead}." + f" Applies to {listed(names)}." * any(names)
        for (kind, what, instead), names in lost.items()
    ]
