"""How many calls a node-visit model allows at each port."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Mapping
from statistics import fmean

from mirp.data.named import NamedData, NamedPort
from mirp.problem import Plan
from mirp.problem.errors import InputError, unknown
from mirp.problem.plan import calls_by_port

Visits = int | str | Mapping[str, int] | None
_USAGE = "visits: give a whole number, or ports and whole numbers as in L1:4,D1:2"


def visit_limits(named: NamedData, visits: Visits = None, plan: Plan | None = None) -> dict[str, int]:
    """The caps asked for, the rest derived from the data, and all raised to fit the commitments and `plan`."""
    limits = _derived(named) | _asked(named, visits)
    used = calls_by_port(plan) | _committed(named)
    return {i: max(limits[i], used[i]) for i in named.ports}


def _committed(named: NamedData) -> Counter[str]:
    return Counter(call.port for ship in named.ships.values() for call in ship.committed)


def _asked(named: NamedData, visits: Visits) -> dict[str, int]:
    names = list(named.ports)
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


def _derived(named: NamedData) -> dict[str, int]:
    """One call more than the stock, orders or commitments need at each port, and enough loadings to feed them."""
    data, committed = named.data, _committed(named)
    needed = {i: max(calls_needed(named, port), committed[i]) for i, port in named.ports.items()}
    discharge = [port for port in named.ports.values() if not port.loading]
    calls = sum(needed[port.name] for port in discharge)
    cargo = sum(silo.need(data.horizon) for port in discharge for silo in port.silos.values())
    cargo += data.orders["quantity"][data.orders["earliest"] <= data.horizon].sum()
    typical_load = fmean([ship.capacity for ship in named.ships.values()] or [1.0])
    voyages = max(cargo / typical_load, calls / min(data.max_calls, 2))
    sources = max(1, len(named.ports) - len(discharge))
    share = math.ceil(voyages * min(data.max_loads, sources) / sources)
    return {i: max(needed[i], share * port.loading) + 1 for i, port in named.ports.items()}


def calls_needed(named: NamedData, port: NamedPort) -> int:
    """The calls that would keep a port's silos going if no ship lingered, and meet each of its orders apart."""
    ships = named.ships_at(port)
    lifts = [named.most_aboard(ship, port.name) for ship in ships]
    largest = {k: max(map(min, (ship.room_for(k) for ship in ships), lifts), default=0.0) for k in port.products}
    calls, total = 0.0, 0.0
    for k, silo in port.silos.items():
        need = silo.need(named.horizon)
        if drop := min(silo.span, largest[k]):
            calls, total = max(calls, need / drop), total + need
    shares = [max(calls, total / (max(lifts, default=0.0) or 1.0))]
    for k, orders in port.orders.items():
        shares += [order.quantity / (largest[k] or math.inf) for order in orders if order.earliest <= named.horizon]
    return sum(math.ceil(share - 1e-9) for share in shares)
