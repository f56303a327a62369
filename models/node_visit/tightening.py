"""What the stock limits and sailing times say about the network, before any model is built."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator, Mapping

import networkx as nx

from mirp.data.curves import DrainingSilo
from mirp.data.named import NamedPort, NamedShip

from .network import Arc, Network, Span, Stop

SLACK = 1e-6
NARROWING_PASSES = 3
# As a share and as a time, well above what the verifier forgives in committed figures.
COMMITTED_SLACK = 1e-3
Times = Mapping[tuple[str, str], float]
"""By ship and port."""


def largest_drop(net: Network, port: NamedPort, product: str, ship: str | None = None) -> float:
    """The most that one call can move. At a single berth a ship may linger, so the silo's size is no limit."""
    ships = net.ships_at(port) if ship is None else [net.ships[ship]]
    most = max((min(s.room_for(product), net.most_aboard(s, port.name)) for s in ships), default=0.0)
    silo = net.silos.get((port.name, product))
    return min(most, silo.span) if silo and not port.single_berth else most


def _hard_silos(net: Network, port: NamedPort) -> Iterator[tuple[DrainingSilo, float]]:
    for k, silo in port.silos.items():
        if silo.price is None:
            yield silo, largest_drop(net, port, k)


def least_calls_at(net: Network, port: NamedPort) -> int:
    """A hard silo needs at least need / largest drop calls, and a port at least its total / largest ship.

    The hard orders of one product cannot share a call.
    """
    largest_ship = max((ship.capacity for ship in net.ships_at(port)), default=0.0)
    shares = [(silo.need(net.horizon), drop) for silo, drop in _hard_silos(net, port)]
    shares.append((sum(need for need, _ in shares), largest_ship))
    return max([_drops(need, drop) for need, drop in shares] + [calls for calls, _ in _calls_due(net, port)])


def _calls_due(net: Network, port: NamedPort) -> Iterator[tuple[int, float]]:
    """For each hard order, the calls that it and its product's earlier ones need, and when the last must start."""
    for product, orders in port.orders.items():
        calls, drop = 0, largest_drop(net, port, product)
        for order in (order for order in orders if order.hard):
            calls += _drops(order.quantity, drop)
            yield calls, order.latest


def _drops(quantity: float, largest: float) -> int:
    return math.ceil(quantity / largest - SLACK) if largest else 0


def narrow_windows(net: Network) -> None:
    """Call m starts before m - 1 calls would leave a hard silo or order short, and not before a ship can be there."""
    for port in net.ports.values():
        due = list(_calls_due(net, port))
        for m in range(1, net.limits[port.name] + 1):
            deadlines = [silo.runs_out((m - 1) * drop) for silo, drop in _hard_silos(net, port)]
            deadlines += [latest for calls, latest in due if calls >= m]
            net.starts[port.name, m] = Span(0.0, min([net.horizon, *deadlines]))
    rounds = {(v, i): time for v in {stop[0] for stop in net.stops} for i, time in _shortest_rounds(net, v)}
    bound_ships = (ship for ship in net.ships.values() if ship.committed)
    held = {(ship.name, i): time for ship in bound_ships for i, time in _first_calls(net, ship)}
    # A later call at a port is no sooner than an earlier one, which may in turn delay others.
    for _ in range(NARROWING_PASSES):
        _find_soonest(net, rounds, held)
        for i, m in net.nodes:
            soonest = min((net.soonest[v, i, m] for v in net.callers[i, m]), default=math.inf)
            earliest = max(soonest, _mth_arrival(net, rounds, i, m), net.starts[i, m - 1].earliest if m > 1 else 0.0)
            net.starts[i, m] = Span(min(earliest, net.starts[i, m].latest), net.starts[i, m].latest)


def _mth_arrival(net: Network, rounds: Times, i: str, m: int) -> float:
    """When call m would start if every ship came as soon and as often as it can."""
    arrivals = []
    for v in net.callers[i, m]:
        first = min(net.soonest[v, i, n] for n in range(1, m + 1))
        arrivals += [first, *(first + again * rounds[v, i] for again in range(1, m))]
    return sorted(arrivals)[m - 1] if arrivals else math.inf


def shortest_stay(net: Network, stop: Stop) -> float:
    ship, port = net.ships[stop[0]], net.ports[stop[1]]
    if not (port.loading and net.fills_at_once):
        return 0.0
    return ship.full_load * min(ship.pace_at(port, product) for product in port.products)


def _find_soonest(net: Network, rounds: Times, held: Times) -> None:
    """Dijkstra's algorithm. A ship's m-th own call at a private port comes after its call m - 1 and a voyage."""
    queue = [(_first_ready(net, stop), stop, False) for stop in net.first_legs]
    heapq.heapify(queue)
    found: dict[Stop, float] = {}
    while queue:
        ready, stop, in_turn = heapq.heappop(queue)
        v, i, m = stop
        if stop in found or (i in net.private and m > 1 and not in_turn):
            continue
        start = net.ports[i].calendar.next_opening(max(ready, net.starts[i, m].earliest, held.get((v, i), 0.0)))
        if start > min(net.starts[i, m].latest, net.ships[v].end_time) + SLACK:
            continue
        found[stop] = start
        for arc in net.out_of[stop]:
            heapq.heappush(queue, (_arrival(net, arc, start), (v, *arc[3:]), False))
        if i in net.private and m < net.limits[i]:
            heapq.heappush(queue, (start + rounds[v, i], (v, i, m + 1), True))
    for stop in net.stops:
        net.soonest[stop] = found.get(stop, math.inf)


def _first_calls(net: Network, ship: NamedShip) -> Iterator[tuple[str, float]]:
    """The soonest that a ship can call at each port, given that it makes its committed calls before any other."""
    lanes, here, clock = _sea_lanes(net, ship.name), None, ship.start_time
    committed: dict[str, float] = {}
    for call in ship.committed:
        port = net.ports[call.port]
        passage = lanes[here][call.port]["passage"] if lanes.has_edge(here, call.port) else 0.0
        start = max(clock + passage, call.start or 0.0)
        committed.setdefault(call.port, start)
        pumping = sum(moved.quantity * ship.pace_at(port, moved.product) for moved in call.transfers or ())
        here, clock = call.port, max(start + pumping, call.end or 0.0)
    onward = nx.single_source_dijkstra_path_length(lanes, here, weight="passage") if here in lanes else {}
    for i, time in ({i: clock + passage for i, passage in onward.items()} | committed).items():
        yield i, time - COMMITTED_SLACK * (time + 1)


def _first_ready(net: Network, stop: Stop) -> float:
    ship = net.ships[stop[0]]
    return ship.calendar.done_by(ship.start_time, net.first_ready(stop) - ship.start_time)


def _sea_lanes(net: Network, v: str) -> nx.DiGraph:
    """The ports that a ship may sail between. A lane's `weight` is the least time from one start to the next.

    Its `passage` is the time from leaving to being ready.
    """
    lanes = nx.DiGraph()
    lanes.add_nodes_from(i for ship, i, _ in net.stops if ship == v)
    one_of_each = {(arc[1], arc[3]): arc for arc in net.arcs if arc[0] == v}
    for (i, j), arc in one_of_each.items():
        lanes.add_edge(i, j, weight=shortest_stay(net, arc[:3]) + net.passage(arc), passage=net.passage(arc))
    return lanes


def _shortest_rounds(net: Network, v: str) -> Iterator[tuple[str, float]]:
    """The least time between the starts of two calls by one ship at each port."""
    lanes, ship = _sea_lanes(net, v), net.ships[v]
    ports = [net.ports[i] for i in lanes if not net.is_loading(i)]
    pace = min((ship.pace_at(port, k) for port in ports for k in port.products), default=0.0)
    emptying = ship.full_load * pace if net.fills_at_once else 0.0
    for i in lanes:
        out = nx.single_source_dijkstra_path_length(lanes, i)
        cycles = [out[j] + back for j, _, back in lanes.in_edges(i, data="weight") if j in out]
        yield i, min(cycles, default=math.inf) + emptying * net.is_loading(i)


def _arrival(net: Network, arc: Arc, start: float) -> float:
    return net.ships[arc[0]].calendar.done_by(start + shortest_stay(net, arc[:3]), net.passage(arc))


def soonest_arrival(net: Network, arc: Arc) -> float:
    return _arrival(net, arc, net.soonest[arc[:3]])


def remove_impossible_arcs(net: Network) -> None:
    """Drop the calls that a ship cannot reach in time, and the arcs that would arrive too late."""
    net.stops = [stop for stop in net.stops if net.soonest[stop] < math.inf]
    kept = set(net.stops)
    net.arcs = {
        arc: way
        for arc, way in net.arcs.items()
        if arc[:3] in kept
        and (arc[0], *arc[3:]) in kept
        and soonest_arrival(net, arc) <= net.starts[arc[3:]].latest + SLACK
    }
    net.first_legs = {stop: way for stop, way in net.first_legs.items() if stop in kept}
    net.last_legs = {stop: way for stop, way in net.last_legs.items() if stop in kept}
    net.index()
