"""How many calls a node-visit model allows at each port."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from statistics import fmean

from mirp.analysis.facts import admits, capacity_for
from mirp.analysis.needs import DrainingSilo
from mirp.problem import Instance, Plan, Port
from mirp.problem.errors import InputError, unknown
from mirp.problem.plan import calls_by_port

Visits = int | str | Mapping[str, int] | None
_USAGE = "visits: give a whole number, or ports and whole numbers as in L1:4,D1:2"


def visit_limits(instance: Instance, visits: Visits = None, plan: Plan | None = None) -> dict[str, int]:
    """The caps asked for, the rest derived from the data, and all raised to fit `plan`."""
    limits = _derived(instance) | _asked(instance, visits)
    used = calls_by_port(plan)
    return {port.name: max(limits[port.name], used[port.name]) for port in instance.ports}


def _asked(instance: Instance, visits: Visits) -> dict[str, int]:
    names = [port.name for port in instance.ports]
    if isinstance(visits, str):
        # A port's name may itself hold commas and colons.
        entry = r"\s*(.+?)\s*:\s*(\d{1,9})\s*(?:,|$)"
        if re.fullmatch(r"\s*\d{1,9}\s*", visits):
            visits = int(visits)
        elif re.sub(entry, "", visits) or not visits:
            raise InputError(f"{_USAGE}, not {visits!r}")
        else:
            visits = {name: int(calls) for name, calls in re.findall(entry, visits)}
    asked = dict.fromkeys(names, visits) if isinstance(visits, int) else dict(visits or {})
    for name, calls in asked.items():
        if name not in names:
            raise InputError(f"visits: {unknown('port', name, names)}")
        if calls < 0:
            raise InputError(f"{_USAGE}, not {calls}")
    return asked


def _derived(instance: Instance) -> dict[str, int]:
    """One call more than the stock needs at each discharge port, and enough loadings to feed them."""
    horizon = instance.horizon or 0.0
    needed = {port.name: calls_needed(instance, port) for port in instance.ports}
    discharge = [port for port in instance.ports if not port.is_loading]
    calls = sum(needed[port.name] for port in discharge)
    cargo = sum(DrainingSilo.of(silo).need(horizon) for port in discharge for silo in port.silos)
    typical_load = fmean([ship.capacity for ship in instance.ships] or [1.0])
    voyages = max(cargo / typical_load, calls / min(instance.rules.max_calls_per_voyage or 2, 2))
    share = math.ceil(voyages / max(1, len(instance.ports) - len(discharge)))
    return {port.name: max(needed[port.name], share * port.is_loading) + 1 for port in instance.ports}


def calls_needed(instance: Instance, port: Port) -> int:
    """The calls that would keep a port's silos going if no ship lingered."""
    ships = [ship for ship in instance.ships if admits(port, ship)]
    calls, total = 0.0, 0.0
    for stored in port.silos:
        silo = DrainingSilo.of(stored)
        need = silo.need(instance.horizon or 0.0)
        if drop := min(silo.span, max((capacity_for(ship, stored.product) for ship in ships), default=0.0)):
            calls, total = max(calls, need / drop), total + need
    return math.ceil(max(calls, total / max((ship.capacity for ship in ships), default=1.0)) - 1e-9)
