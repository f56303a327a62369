"""Whether the ports can take the committed calls of all ships together."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from ...data.named import NamedPort
from ...problem import Instance
from ...verifier.measures import figure
from ..margins import beyond, leeway
from ..wording import between, moment
from .stops import Conflict, Stop


def port_conflicts(instance: Instance, stops: Iterable[Stop]) -> Iterator[Conflict]:
    """The first at each port's berths, silos and orders. Only calls with a time count."""
    timed = defaultdict(list)
    for stop in (stop for stop in stops if stop.times):
        timed[stop.port.name].append(stop)
    for line_up in timed.values():
        port = line_up[0].port
        silos = (_at_silo(instance, port, product, line_up) for product in port.silos)
        for conflicts in (_at_berths(instance, port, line_up), *silos, _at_orders(instance, port, line_up)):
            yield from islice(conflicts, 1)


def _span(stop: Stop) -> tuple[float, float]:
    """The latest start and the earliest end."""
    start = stop.times[0] - (stop.handling if stop.call.start is None else 0.0)
    return start, max(stop.times[-1], start + stop.handling)


def _at_berths(instance: Instance, port: NamedPort, stops: Sequence[Stop]) -> Iterator[Conflict]:
    if not port.berths:
        return
    alongside: list[Stop] = []
    for stop in sorted(stops, key=_span):
        start, end = _span(stop)
        alongside = [other for other in alongside if beyond(_span(other)[1], start)]
        in_the_way = [other.ship.name for other in alongside if beyond(end, _span(other)[0])]
        if len(in_the_way) >= port.berths:
            taken = f"{' and '.join(in_the_way)} {'is' if len(in_the_way) == 1 else 'are'} committed there too"
            fix = "move one of the calls, or add a berth"
            yield Conflict(stop, f"has no berth for {stop} at {moment(instance, start)}: {taken}", fix)
        alongside.append(stop)


def _at_silo(instance: Instance, port: NamedPort, product: str, stops: Sequence[Stop]) -> Iterator[Conflict]:
    # At a single berth, a ship whose end is open can stay until its cargo fits.
    bound = [stop for stop in stops if stop.moves(product) and not (port.single_berth and stop.call.end is None)]
    silo, moved, edge = port.silos[product], 0.0, -1 if port.single_berth else 0
    for stop in sorted(bound, key=lambda stop: stop.times[edge]):
        moved, by = moved + stop.moves(product), stop.times[edge]
        most = silo.most_moved(by)
        if moved > most + leeway(silo.capacity + moved) + silo.rate * leeway(by):
            verb, state = ("load", "is there") if port.loading else ("discharge", "fits")
            total = f"{figure(moved)} is committed by {moment(instance, by)}, and only {figure(most)} {state}"
            fix = "lower the quantity, move the call later, or correct the stock"
            yield Conflict(stop, f"cannot {verb} all the {product} of {stop}: {total}", fix)


def _at_orders(instance: Instance, port: NamedPort, stops: Sequence[Stop]) -> Iterator[Conflict]:
    for product, order in ((product, order) for product, orders in port.orders.items() for order in orders):
        moved = 0.0
        for stop in stops:
            if stop.call.start is None or not order.earliest <= stop.call.start <= order.latest:
                continue
            moved += stop.moves(product)
            if beyond(moved, order.quantity):
                fault = f"brings the {product} for the order {between(instance, order.earliest, order.latest)}"
                fault += f" to {figure(moved)} in {stop}, and only {figure(order.quantity)} is ordered"
                yield Conflict(stop, fault, "lower the quantity, or raise the order")
