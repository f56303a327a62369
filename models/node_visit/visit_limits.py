"""How many calls a node-visit model allows at each port."""

from __future__ import annotations

import math
import re
from collections import Counter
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
    """The caps asked for, the rest derived from the data, and all raised to fit the commitments and `plan`."""
    limits = _derived(instance) | _asked(instance, visits)
    used = calls_by_port(plan) | _committed(instance)
    return {port.name: max(limits[port.name], used[port.name]) for port in instance.ports}


def _committed(instance: Instance) -> Counter[str]:
    return Counter(call.port for ship in instance.ships for call in ship.committed)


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
    """One call more than the stock, orders or commitments need at each port, and enough loadings to feed them."""
    horizon, committed = instance.horizon or 0.0, _committed(instance)
    needed = {port.name: max(calls_needed(instance, port), committed[port.name]) for port in instance.ports}
    discharge = [port for port in instance.ports if not port.is_loading]
    calls = sum(needed[port.name] for port in discharge)
    cargo = sum(DrainingSilo.of(silo).need(horizon) for port in discharge for silo in port.silos)
    cargo += sum(order.quantity for port in discharge for order in port.orders if order.earliest <= horizon)
    typical_load = fmean([ship.capacity for ship in instance.ships] or [1.0])
    voyages = max(cargo / typical_load, calls / min(instance.rules.max_calls_per_voyage or 2, 2))
    sources = max(1, len(instance.ports) - len(discharge))
    share = math.ceil(voyages * min(instance.rules.max_loads_per_voyage, sources) / sources)
    return {port.name: max(needed[port.name], share * port.is_loading) + 1 for port in instance.ports}


def calls_needed(instance: Instance, port: Port) -> int:
    """The calls that would keep a port's silos going if no ship lingered, and meet each of its orders apart."""
    ships = [ship for ship in instance.ships if admits(port, ship)]

    def largest(product: str) -> float:
        return max((capacity_for(ship, product) for ship in ships), default=0.0)

    calls, total = 0.0, 0.0
    for stored in port.silos:
        silo = DrainingSilo.of(stored)
        need = silo.need(instance.horizon or 0.0)
        if drop := min(silo.span, largest(stored.product)):
            calls, total = max(calls, need / drop), total + need
    shares = [max(calls, total / max((ship.capacity for ship in ships), default=1.0))]
    for order in (order for order in port.orders if order.earliest <= (instance.horizon or 0.0)):
        shares.append(order.quantity / (largest(order.product) or math.inf))
    return sum(math.ceil(share - 1e-9) for share in shares)
