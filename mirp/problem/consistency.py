"""Checks between the parts of an instance: names that must exist, and fields that exclude each other."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import islice

from .contradictions import ROUNDING, find_contradictions
from .distances import is_by_sea, why_not_by_sea
from .errors import Location, Problem, unknown
from .fields import InstanceFields, Port, Ship

# Each unknown name costs a search for the nearest one, so a hopeless file is not read to its end.
MOST_PROBLEMS = 100


def find_problems(instance: InstanceFields) -> list[Problem]:
    return list(islice(_Checker(instance).problems(), MOST_PROBLEMS))


class _Checker:
    def __init__(self, instance: InstanceFields) -> None:
        self.instance = instance
        self.names: dict[str, Collection[str]] = {
            "product": dict.fromkeys(instance.products),
            "port": dict.fromkeys(port.name for port in instance.ports),
            "ship": dict.fromkeys(ship.name for ship in instance.ships),
        }
        self.clashes = dict.fromkeys(instance.incompatible)

    def problems(self) -> Iterator[Problem]:
        instance = self.instance
        yield from _repeats(instance.products, "products")
        yield from _repeats((port.name for port in instance.ports), "ports")
        yield from _repeats((ship.name for ship in instance.ships), "ships")
        for number, pair in enumerate(instance.incompatible):
            yield from self._known("product", pair, ("incompatible", number))
            if pair[0] == pair[1]:
                yield Problem("name two different products", ("incompatible", number))
        yield from self._known("product", instance.densities, ("densities",))
        if not instance.is_delivery:
            for rule in ("split_deliveries", "max_voyages_per_ship"):
                if rule in instance.rules.to_dict():
                    yield Problem(
                        "is for delivery problems, and this instance has a horizon; remove it", ("rules", rule)
                    )
        for number, port in enumerate(instance.ports):
            yield from self._port(port, ("ports", number))
        for number, ship in enumerate(instance.ships):
            yield from self._ship(ship, ("ships", number))
        yield from self._distances()
        yield from find_contradictions(instance)

    def _known(self, kind: str, names: object, at: Location) -> Iterator[Problem]:
        """`names` is one name, a list of them or a map from them. Anything else holds no name."""
        known = self.names[kind]
        for name in [names] if isinstance(names, str) else names if isinstance(names, Iterable) else ():
            if name not in known:
                yield Problem(unknown(kind, name, known), (*at, name) if isinstance(names, Mapping) else at)

    def _port(self, port: Port, at: Location) -> Iterator[Problem]:
        for field in ("supplies", "demand", "handling_rate", "loading_cost"):
            yield from self._known("product", getattr(port, field), (*at, field))
        for field in ("call_cost", "freight_cost", "berth_cost"):
            yield from self._known("ship", getattr(port, field), (*at, field))
        for field in ("silos", "orders"):
            for number, entry in enumerate(getattr(port, field)):
                yield from self._known("product", entry.product, (*at, field, number, "product"))
        discharges = port.demand is not None or port.orders or any(silo.consumption for silo in port.silos)
        stocked = [*port.supplies, *(silo.product for silo in port.silos), *(port.demand or ())]
        if port.is_loading and discharges:
            yield Problem("cannot both load and discharge; split it into two ports at distance 0", at)
        elif not port.is_loading and not discharges:
            yield Problem("neither loads nor discharges; give it supplies, silos, orders or demand", at)
        elif len(set(stocked)) < len(stocked):
            again = next(number for number, product in enumerate(stocked) if product in stocked[:number])
            entry = ("supplies", again) if again < len(port.supplies) else ("silos", again - len(port.supplies))
            message = f"{port.name} lists {stocked[again]} twice; give each product one silo or one entry in supplies"
            yield Problem(message, (*at, *entry))
        if self.instance.is_delivery and port.silos:
            yield Problem("silos need a horizon; add one to the instance, or use demand", (*at, "silos"))
        if not self.instance.is_delivery and port.demand is not None:
            yield Problem("is for delivery problems; use silos, or remove the horizon", (*at, "demand"))
        for one, other in (("x", "y"), ("lat", "lon")):
            if (getattr(port, one) is None) != (getattr(port, other) is None):
                yield Problem(f"give both {one} and {other}, or neither", at)

    def _ship(self, ship: Ship, at: Location) -> Iterator[Problem]:
        yield from self._known("port", ship.start_port, (*at, "start_port"))
        yield from self._known("port", ship.barred_ports, (*at, "barred_ports"))
        for number, call in enumerate(ship.committed):
            yield from self._known("port", call.port, (*at, "committed", number, "port"))
            for place, transfer in enumerate(call.transfers or ()):
                here = (*at, "committed", number, "transfers", place, "product")
                yield from self._known("product", transfer.product, here)
        for number, compartment in enumerate(ship.compartments):
            here = (*at, "compartments", number)
            yield from self._known("product", compartment.products, (*here, "products"))
            yield from self._known("product", compartment.last_product, (*here, "last_product"))
            if (cargo := compartment.cargo) is None:
                continue
            yield from self._known("product", cargo.product, (*here, "cargo", "product"))
            density = self.instance.density(cargo.product)
            if cargo.quantity > (room := compartment.capacity * density) * (1 + ROUNDING):
                what = "the capacity" if density == 1 else "the capacity times the density"
                message = f"must be at most {what} ({room:g}), not {cargo.quantity:g}"
                yield Problem(message, (*here, "cargo", "quantity"))
            if compartment.products is not None and cargo.product not in compartment.products:
                message = f"{cargo.product!r} is not among the compartment's products; add it there"
                yield Problem(message, (*here, "cargo", "product"))
            if compartment.last_product not in (None, cargo.product):
                yield Problem("differs from the cargo aboard; remove it", (*here, "last_product"))
        aboard = dict.fromkeys(c.cargo.product for c in ship.compartments if c.cargo and c.aboard > 0)
        for a, b in ((a, b) for a in aboard for b in aboard if a != b and (a, b) in self.clashes):
            yield Problem(f"starts with {a!r} and {b!r} aboard, which are incompatible; remove one", at)

    def _legs(self) -> Iterator[Problem]:
        instance = self.instance
        seen: dict[tuple[str, str], float] = {}
        if instance.distances is not None:
            yield Problem("give either legs or distances, not both", ("legs",))
        if instance.waypoints and not instance.fill_legs:
            yield Problem("are sailed through only with fill_legs; set it to true", ("waypoints",))
        yield from _repeats([*instance.waypoints, *self.names["port"]], "waypoints")
        self.names["port or waypoint"] = dict.fromkeys([*self.names["port"], *instance.waypoints])
        for number, leg in enumerate(instance.legs or ()):
            for end in ("origin", "destination"):
                yield from self._known("port or waypoint", getattr(leg, end), ("legs", number, end))
            ways = [(leg.origin, leg.destination), (leg.destination, leg.origin)][: 2 - leg.one_way]
            if any(seen.setdefault(way, leg.distance) != leg.distance for way in ways):
                yield Problem(
                    "is listed before with another distance; keep one, or mark both one_way", ("legs", number)
                )

    def _distances(self) -> Iterator[Problem]:
        matrix, ports = self.instance.distances, self.instance.ports
        if self.instance.closed_passages is not None and not is_by_sea(self.instance):
            yield Problem("is only for distances by sea, from lat and lon alone; remove it", ("closed_passages",))
        if self.instance.arctic_open and not is_by_sea(self.instance):
            yield Problem("is only for distances by sea, from lat and lon alone; remove it", ("arctic_open",))
        if self.instance.arctic_open and "northwest" in (self.instance.closed_passages or ()):
            yield Problem("contradicts northwest in closed_passages; remove one of the two", ("arctic_open",))
        if self.instance.legs is not None:
            yield from self._legs()
            return
        if self.instance.fill_legs or self.instance.waypoints:
            yield Problem("fill_legs and waypoints need legs; add them, or remove these", ("legs",))
        if matrix is None and all(port.lat is not None for port in ports) and any(port.x is None for port in ports):
            if obstacle := why_not_by_sea(self.instance):
                yield Problem(obstacle, ("distances",))
            return
        if matrix is None:
            if unplaced := [port.name for port in ports if port.x is None]:
                message = f"give distances or legs, or a position for every port; {unplaced[0]!r} has no x and y"
                yield Problem(message, ("distances",))
            return
        if len(matrix) != len(ports):
            yield Problem(f"needs a row for each of the {len(ports)} ports, not {len(matrix)}", ("distances",))
        for number, row in enumerate(matrix):
            if len(row) != len(ports):
                message = f"needs an entry for each of the {len(ports)} ports, not {len(row)}"
                yield Problem(message, ("distances", number))


def _repeats(names: Iterable[str], field: str) -> Iterator[Problem]:
    seen = set()
    for number, name in enumerate(names):
        if name in seen:
            yield Problem(f"the name {name!r} is used twice; rename one", (field, number))
        seen.add(name)
