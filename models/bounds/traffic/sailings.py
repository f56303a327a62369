"""One ship in the traffic relaxation: how often it sails each way, and the cargo and the time that it carries along.

Each variable is a sum over the ship's sailings of a way, or its calls at a place. For a single call that is exact.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable

from mirp.data import NO_LIMIT
from mirp.data.curves import GRACE
from mirp.highs.program import Program, Terms, each, total

from .places import END, START, Graph, Place, Way


class Sailings:
    def __init__(self, program: Program, graph: Graph, longest_stay: dict[str, float]) -> None:
        self.program, self.graph, self.named, self.ship = program, graph, graph.named, graph.ship
        self.into: dict[Place, list[Way]] = defaultdict(list)
        self.out_of: dict[Place, list[Way]] = defaultdict(list)
        self.sails: dict[Way, int] = {}
        self.calls: dict[Place, Terms] = {}
        self.moved: dict[tuple[Place, str], Terms] = {}
        """By product. As variables of their own, these would weaken HiGHS's cuts."""
        self.starts: dict[Place, Terms] = {}
        self.stays: dict[Place, Terms] = {}
        self.departures: dict[Way, Terms] = {}
        self._add_route()
        self._add_voyage_limits()
        self._add_cargo()
        self._add_stowage()
        if not self.named.data.is_delivery:
            self._add_time(self.named.horizon + GRACE, longest_stay)

    def count(self, ways: Iterable[Way]) -> dict[int, float]:
        return each(self.sails[way] for way in ways)

    def calls_at(self, port: str) -> Terms:
        return total(*((1, calls) for place, calls in self.calls.items() if place.port == port))

    def most_calls(self, place: Place) -> float:
        """By the time that the ship has, with the shortest ways in and out."""
        if place.is_single:
            return 1
        turn = sum(
            min((self.graph.passage(*way) for way in ways if START not in way and END not in way), default=math.inf)
            for ways in (self.into[place], self.out_of[place])
        )
        if self.named.data.is_delivery or not turn:
            return math.inf
        return 1 + math.floor((self.named.horizon + GRACE - self.graph.soonest[place]) / turn)

    def _add_route(self) -> None:
        program, ship = self.program, self.ship
        for (a, b), way in self.graph.ways.items():
            once = a.is_single or b.is_single or a == START or b == END
            self.sails[a, b] = program.variable(most=1 if once else math.inf, cost=way.cost, integer=True)
            self.out_of[a].append((a, b))
            self.into[b].append((a, b))
        used = program.variable(int(ship.laden), 1, ship.fixed, integer=True)
        program.row(self.count(self.out_of[START]) | {used: -1}, 0, 0)
        for place in self.graph.places:
            call_cost = ship.terms(self.named.ports[place.port]).call_cost
            calls = program.variable(0, self.most_calls(place), call_cost, integer=True)
            self.calls[place] = {calls: 1}
            for ways in (self.into[place], self.out_of[place]):
                program.row(self.count(ways) | {calls: -1}, 0, 0)
            if place.is_single and ship.fixed:
                program.row({calls: 1, used: -1}, most=0)
        for port, calls in Counter(call.port for call in ship.committed).items():
            program.row(self.calls_at(port), calls)

    def _add_voyage_limits(self) -> None:
        graph, data = self.graph, self.named.data
        for loading, limit in ((False, data.max_calls), (True, data.max_loads)):
            onward = [(a, b) for a, b in graph.ways if graph.is_laden(a, b)]
            onward = [(a, b) for a, b in onward if graph.is_loading(a) == graph.is_loading(b) == loading]
            if limit < NO_LIMIT and onward:
                self._limit_calls_in_a_row(onward, limit)

    def _limit_calls_in_a_row(self, onward: list[Way], limit: int) -> None:
        """Each way carries the number of calls in a row before the one that it leaves."""
        program = self.program
        earlier = {way: program.variable() for way in onward} if limit > 2 else {}
        for way, count in earlier.items():
            program.row({count: 1, self.sails[way]: 2 - limit}, most=0)
        for place in dict.fromkeys(place for way in onward for place in way):
            coming, going = ([way for way in onward if way[side] == place] for side in (1, 0))
            brought = self.count(coming) | each(earlier[way] for way in coming if earlier)
            passed_on = each(earlier[way] for way in going if earlier)
            ending = total((1, self.calls[place]), (-1, self.count(going)))
            program.row(total((1, brought), (-1, passed_on), (1 - limit, ending)), most=0)

    def _add_cargo(self) -> None:
        program, graph, ship = self.program, self.graph, self.ship
        products = [k for k in self.named.products if ship.room_for(k)]
        laden = [way for way in graph.ways if graph.is_laden(*way)]
        carried = {(way, k): program.variable() for way in laden for k in products}
        for a, b in laden:
            full = self.named.data.full_loads and graph.is_loading(a) and not graph.is_loading(b)
            spare = {self.sails[a, b]: ship.volume} | {carried[(a, b), k]: -self.named.volume_of(k) for k in products}
            program.row(spare, 0, 0 if full else math.inf)
            if ship.has_lift_limit:
                most = self.named.most_aboard(ship, a.port, b.port)
                program.row({self.sails[a, b]: most} | each((carried[(a, b), k] for k in products), -1), 0)
        for place, k in ((place, k) for place in graph.places for k in products):
            port = self.named.ports[place.port]
            gain = each(carried[way, k] for way in self.into[place] if (way, k) in carried)
            gain |= each((carried[way, k] for way in self.out_of[place] if (way, k) in carried), -1)
            if (START, place) in self.sails:
                gain[self.sails[START, place]] = sum(hold.cargo for hold in ship.compartments if hold.last_product == k)
            moved = total((-1 if port.loading else 1, gain))
            program.row(moved, 0, math.inf if k in port.products else 0)
            if k in port.products:
                self.moved[place, k] = moved
                program.charge(moved, port.products[k].price if port.loading else ship.terms(port).freight)

    def _add_stowage(self) -> None:
        """How often each compartment takes each product. A product that is new to it costs one wash at least."""
        program, holds = self.program, self.ship.compartments
        loadings: dict[tuple[int, str], list[tuple[Place, int]]] = defaultdict(list)
        for place in filter(self.graph.is_loading, self.graph.places):
            products = [k for k in self.named.ports[place.port].products if (place, k) in self.moved]
            choices = [(c, k) for c, hold in enumerate(holds) for k in products if k in hold.room]
            stows = {choice: program.variable(most=self.most_calls(place), integer=True) for choice in choices}
            exclusive = [[(c, k) for k in products if (c, k) in stows] for c in range(len(holds))]
            exclusive += [[a, b] for a in stows for b in stows if (a[1], b[1]) in self.named.incompatible]
            for group in exclusive:
                program.row(total((1, each(stows[choice] for choice in group)), (-1, self.calls[place])), most=0)
            for product in products:
                space = {stows[c, k]: holds[c].room[k] for c, k in stows if k == product}
                program.row(total((1, self.moved[place, product]), (-1, space)), most=0)
            for choice, count in stows.items():
                loadings[choice].append((place, count))
        for c, hold in enumerate(holds):
            if wash_cost := hold.wash_cost:
                new = [counts for (number, k), counts in loadings.items() if number == c and k != hold.last_product]
                washes = {program.variable(cost=wash_cost): 1.0}
                for counts in new:
                    washes[ever := program.variable(most=1, integer=True)] = -1
                    for place, count in (each_ for each_ in counts if self.most_calls(each_[0]) < math.inf):
                        program.row({count: 1, ever: -self.most_calls(place)}, most=0)
                program.row(washes, -(hold.last_product is None))

    def _slowing(self, a: Place, b: Place) -> Terms:
        """The time that slow steaming adds to the sailings of a way."""
        ship, slowing = self.ship, {}
        hire = ship.charter if a != START or ship.laden else 0.0
        for step in ship.slowings[self.graph.is_loading(b) and not self.graph.is_laden(a, b)]:
            slowing[time := self.program.variable(cost=self.named.data.fuel_price * step.burn + hire)] = 1.0
            self.program.row({time: 1, self.sails[a, b]: -step.share * self.graph.ways[a, b].time}, most=0)
        return slowing

    def _add_time(self, horizon: float, longest_stay: dict[str, float]) -> None:
        """Each way carries the times at which it is begun. That needs no big-M, and rules out detached cycles."""
        program, graph, ship = self.program, self.graph, self.ship
        latest = min(horizon, ship.end_time + GRACE)
        working_time = max(self.named.data.working_time(ship.number), 0) + GRACE
        departures = self.departures
        busy: list[Terms] = []
        for (a, b), sails in self.sails.items():
            passage, soonest = graph.passage(a, b), graph.soonest[a] + graph.least_stay(a)
            departures[a, b] = {sails: soonest}
            if a != START:
                last = latest + longest_stay[a.port] if b == END else latest - passage
                departures[a, b] = {sails: soonest, (delay := program.variable()): 1}
                program.row({delay: 1, sails: min(0.0, soonest - last)}, most=0)
            hired = graph.ways[a, b].time * (a != START or ship.laden)
            hired += (passage - graph.ways[a, b].time) * (not graph.is_loading(b) or graph.is_laden(a, b))
            program.charge({sails: hired}, ship.charter)
            busy.append({sails: passage * (b != END) - working_time * (a == START)})
        for place in graph.places:
            port = self.named.ports[place.port]
            idling, at_the_berth = ship.demurrage + ship.charter, ship.terms(port).berth_cost
            pumping = total(
                *((ship.pace_at(port, k), self.moved[place, k]) for k in port.products if (place, k) in self.moved)
            )
            program.charge(pumping, ship.charter + at_the_berth)
            busy.append(pumping)
            start, waiting = {program.variable(): 1.0}, {program.variable(cost=idling * (not port.loading)): 1.0}
            lingering = {program.variable(cost=idling + at_the_berth): 1.0}
            arrivals = [
                total((1, departures[way]), (graph.passage(*way), self.count([way])), (1, self._slowing(*way)))
                for way in self.into[place]
            ]
            program.row(total((-1, start), (1, waiting), *((1, arrival) for arrival in arrivals)), 0, 0)
            self.starts[place], self.stays[place] = start, total((1, pumping), (1, lingering))
            leaving = ((-1, departures[way]) for way in self.out_of[place])
            program.row(total((1, start), (1, self.stays[place]), *leaving), 0, 0)
            program.row(total((1, start), (-latest, self.calls[place])), most=0)
            if (place, END) in departures:
                ending = total((1, departures[place, END]), (-latest, self.count([(place, END)])))
                program.row(total((1, ending), (-1, self.stays[place])), most=0)
        if ship.calendar.outages or ship.end_time < math.inf:
            program.row(total(*((1, part) for part in busy)), most=0)
