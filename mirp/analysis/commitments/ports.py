"""Whether the ports can take the committed calls of all ships together."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from ...problem import Instance, Port, Silo
from ...verifier.measures import figure
from ..margins import beyond, leeway
from ..needs import DrainingSilo
from ..wording import between, moment
from .stops import Conflict, Stop


def port_conflicts(instance: Instance, stops: Iterable[Stop]) -> Iterator[Conflict]:
    """The first at each port's berths, silos and orders. Only calls with a time count."""
    timed = defaultdict(list)
    for stop in (stop for stop in stops if stop.times):
        timed[stop.port.name].append(stop)
    for name, line_up in timed.items():
        port = instance.port(name)
        silos = (_at_silo(instance, port, silo, line_up) for silo in port.silos)
        for conflicts in (_at_berths(instance, port, line_up), *silos, _at_orders(instance, port, line_up)):
            yield from islice(conflicts, 1)


def _span(stop: Stop) -> tuple[float, float]:
    """The latest start and the earliest end."""
    start = stop.times[0] - (stop.handling if stop.call.start is None else 0.0)
    return start, max(stop.times[-1], start + stop.handling)


def _at_berths(instance: Instance, port: Port, stops: Sequence[Stop]) -> Iterator[Conflict]:
    alongside: list[Stop] = []
    for stop in sorted(stops, key=_span) if port.berth_limit else ():
        start, end = _span(stop)
        alongside = [other for other in alongside if beyond(_span(other)[1], start)]
        in_the_way = [other.ship.name for other in alongside if beyond(end, _span(other)[0])]
        if len(in_the_way) >= (port.berth_limit or 0):
            taken = f"{' and '.join(in_the_way)} {'is' if len(in_the_way) == 1 else 'are'} committed there too"
            fix = "move one of the calls, or add a berth"
            yield Conflict(stop, f"has no berth for {stop} at {moment(instance, start)}: {taken}", fix)
        alongside.append(stop)


def _at_silo(instance: Instance, port: Port, silo: Silo, stops: Sequence[Stop]) -> Iterator[Conflict]:
    # At a single berth, a ship whose end is open can stay until its cargo fits.
    bound = [stop for stop in stops if stop.moves(silo.product) and (port.is_concurrent or stop.call.end is not None)]
    draining, moved, edge = DrainingSilo.of(silo), 0.0, 0 if port.is_concurrent else -1
    for stop in sorted(bound, key=lambda stop: stop.times[edge]):
        moved, by = moved + stop.moves(silo.product), stop.times[edge]
        most = draining.most_moved(by)
        if moved > most + leeway(silo.capacity + moved) + draining.rate * leeway(by):
            verb, state = ("discharge", "fits") if silo.consumption else ("load", "is there")
            total = f"{figure(moved)} is committed by {moment(instance, by)}, and only {figure(most)} {state}"
            fix = "lower the quantity, move the call later, or correct the stock"
            yield Conflict(stop, f"cannot {verb} all the {silo.product} of {stop}: {total}", fix)


def _at_orders(instance: Instance, port: Port, stops: Sequence[Stop]) -> Iterator[Conflict]:
    for order in port.orders:
        moved = 0.0
        for stop in stops:
            if stop.call.start is None or not order.earliest <= stop.call.start <= order.latest:
                continue
            moved += stop.moves(order.product)
            if beyond(moved, order.quantity):
                fault = f"brings the {order.product} for the order {between(instance, order.earliest, order.latest)}"
                fault += f" to {figure(moved)} in {stop}, and only {figure(order.quantity)} is ordered"
                yield Conflict(stop, fault, "lower the quantity, or raise the order")
