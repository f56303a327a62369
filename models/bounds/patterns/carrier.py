"""One ship in the pattern program: its rows, how it may load, and what its voyages cost."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from mirp.analysis.facts import (
    Sailing,
    best_terms,
    done_by,
    has_several_loadings,
    leg,
    sailing_terms,
    working_time,
)
from mirp.analysis.needs import GRACE
from mirp.analysis.stowages import stowages

from ...solvers.program import Program
from .customers import NO_ROW, Customers, paces

MOST_STOWAGES = 60
FORBIDDEN = -1e30
# The fine for a full load that finds no room, in the ship's dearest direct voyages.
DUMP_TRIPS = 1


@dataclass(frozen=True)
class Origins:
    """The ways to load for a voyage. Loading ports are counted among themselves."""

    first: np.ndarray
    last: np.ndarray
    members: np.ndarray
    """[origin, loading port]: where cargo may come from."""
    cost: np.ndarray
    time: np.ndarray


@dataclass(frozen=True)
class Hold:
    """A stowage, or the cargo aboard at the start, with what each call can then bring and from which origins."""

    space: np.ndarray
    sizes: np.ndarray
    origins: np.ndarray | None


class Carrier:
    """Arrays are by discharge port or by loading port, and then by product."""

    def __init__(self, customers: Customers, v: int, distances: np.ndarray) -> None:
        instance, reach = customers.instance, customers.reach
        self.customers, self.instance, self.reach, self.v, self.ship = customers, instance, reach, v, instance.ships[v]
        self.sources = [instance.ports[s] for s in reach.sources]
        self.admitted, self.may_load = reach.admitted[v, customers.numbers], reach.admitted[v, reach.sources]
        self.handled = reach.handled[customers.numbers] & self.admitted[:, None]
        self.supplied = reach.handled[reach.sources] & self.may_load[:, None]
        self._price_sailing(distances)
        self._price_loading()
        self._price_discharge()
        self.time, self.voyages = max(0.0, working_time(instance, self.ship)) + GRACE, self._most_voyages()
        self.origins = self._origins()
        self.holds, self.is_complete = self._holds()
        self.dump_costs = np.where(self.handled, self.unit_costs, -FORBIDDEN).min(axis=0)
        """For a unit that no call of the pattern takes. With full loads none should be left, so any fine is valid."""
        self.dump_costs += instance.rules.full_loads * DUMP_TRIPS * self.dearest_trip() / self.ship.capacity

    def _price_sailing(self, distances: np.ndarray) -> None:
        instance, sinks, sources = self.instance, self.customers.numbers, self.reach.sources
        self.laden, self.ballast = (sailing_terms(instance, self.ship, ballast) for ballast in (False, True))
        self.distances, self.outward = distances, distances[np.ix_(sources, sinks)]
        self.back = np.where(self.may_load, distances[np.ix_(sinks, sources)], math.inf)
        home = self.back.min(axis=1) if instance.rules.return_to_load else np.zeros(len(sinks))
        self.end_costs = np.where(np.isfinite(home), self.sailing_cost(self.ballast, home), -FORBIDDEN)

    def _price_loading(self) -> None:
        ship, products = self.ship, self.instance.products
        self.load_paces = paces(self.sources, ship, products)
        at_the_berth = ship.charter_cost + np.array([[port.berth_cost_for(ship.name)] for port in self.sources])
        fees = np.array([[port.loading_cost_for(k) for k in products] for port in self.sources])
        self.load_costs = fees + at_the_berth * self.load_paces

    def _price_discharge(self) -> None:
        ship, ports = self.ship, self.customers.ports
        self.paces, self.setups = paces(ports, ship, self.instance.products), np.array([p.setup_time for p in ports])
        self.call_costs = np.array([port.call_cost_for(ship.name) for port in ports]) + ship.charter_cost * self.setups
        at_the_berth = ship.charter_cost + np.array([port.berth_cost_for(ship.name) for port in ports])
        freight = np.array([[port.freight_cost_for(ship.name)] for port in ports])
        self.unit_costs = freight + at_the_berth[:, None] * self.paces
        self.allowances, self.idling = self.customers.allowances(ship, self.paces.max(axis=1))
        self.idle_costs = self.idling * (ship.demurrage_cost + at_the_berth)

    def sailing_cost(self, terms: Sailing, distance: Any, hourly: float = 0.0) -> Any:
        """With the ship's hire, and at a further price for its time. It is 0 where there is no way."""
        distance = np.nan_to_num(distance, posinf=0)
        return terms.cost(distance) + (self.ship.charter_cost + hourly) * terms.time(distance)

    def _most_voyages(self) -> float:
        """With full loads, each but the last must also be pumped in and out by the horizon."""
        most, reach = self.reach.most_voyages(self.v), self.reach
        out = reach.from_source[self.may_load][:, self.customers.numbers[self.admitted]].min(initial=math.inf)
        if not self.instance.rules.full_loads or not most or not self.supplied.any():
            return most
        loading = self.ship.capacity * self.load_paces[self.supplied].min()
        time = best_terms(self.instance, self.ship).time
        discharge = self.ship.capacity * self.paces[self.handled].min(initial=math.inf)
        turn = loading + discharge + time(out + self.back.min())
        spare = self.customers.horizon + GRACE - self.ship.start_time - loading - time(out)
        return min(most, max(0, math.floor(spare / turn) + 1)) if 0 < turn < math.inf else most

    def _origins(self) -> Origins:
        """With three loadings or more, only the first and the last are paid for, and cargo may come from anywhere."""
        ship, usable, count = self.ship, np.flatnonzero(self.may_load), len(self.sources)
        loadings = self.instance.rules.max_loads_per_voyage if has_several_loadings(self.instance) else 1
        between = self.reach.from_source[:, self.reach.sources]
        rows = [
            (s, s, np.arange(count) == s, self.sources[s].call_cost_for(ship.name), self.sources[s].setup_time)
            for s in usable
        ]
        pairs = itertools.product(list(rows), repeat=2) if loadings > 1 else ()
        for (a, _, at_a, fee_a, setup_a), (b, _, at_b, fee_b, setup_b) in pairs:
            if (a != b or loadings > 2) and between[a, b] < math.inf:
                cost = fee_a + fee_b + self.sailing_cost(self.laden, between[a, b]) + ship.charter_cost * setup_b
                time = setup_a + self.laden.time(between[a, b]) + setup_b
                rows.append((a, b, self.may_load if loadings > 2 else at_a | at_b, cost, time))
        first, last, members, costs, times = (np.array([row[n] for row in rows]) for n in range(5))
        return Origins(first.astype(int), last.astype(int), members.reshape(-1, count).astype(bool), costs, times)

    def _sizes(self, space: np.ndarray, needed: np.ndarray) -> np.ndarray:
        """[port, product, 4]: a call's useful cargo without idling and by idling, and then likewise the rest."""
        useful, whole = np.minimum(needed, space) * self.handled, space * self.handled
        prompt, drains = np.minimum(useful, self.allowances), self.customers.rates > 0
        spare = np.minimum(whole, self.allowances) - prompt
        return np.stack([prompt, (useful - prompt) * drains, spare, (whole - prompt - spare) * drains], axis=2)

    def _holds(self) -> tuple[list[Hold], bool]:
        instance, ship, reach, numbers = self.instance, self.ship, self.reach, self.customers.numbers
        time, holds = best_terms(instance, ship).time, []
        direct = done_by(ship, ship.start_time, time(reach.from_start[self.v]))
        if ship.starts_laden:
            needed = self.customers.still_needed(direct[numbers] + self.setups)
            holds.append(Hold(reach.aboard[self.v], self._sizes(reach.aboard[self.v], needed), None))
        if not self.voyages or not self.supplied.any():
            return holds, True
        loaded = direct[reach.sources] + np.array([source.setup_time for source in self.sources])
        loaded = np.where(self.may_load, loaded, math.inf)[:, None] + time(reach.from_source[:, numbers])
        loading = ship.capacity * self.load_paces[self.supplied].min() * instance.rules.full_loads
        needed = self.customers.still_needed(loaded.min(axis=0) + loading + self.setups)
        offered, spaces = self.origins.members @ self.supplied, dict[tuple[float, ...], None]()
        for on_offer in np.unique(offered, axis=0):
            products = list(itertools.compress(instance.products, on_offer))
            found = stowages(instance, ship, products, MOST_STOWAGES)
            if found is None:
                return holds, False
            spaces |= dict.fromkeys(stowage.space for stowage in found)
        for space in map(np.array, spaces):
            holds.append(Hold(space, self._sizes(space, needed), np.flatnonzero(offered[:, space > 0].all(axis=1))))
        return holds, True

    def dearest_trip(self) -> float:
        """About the most that it costs to use the ship for one direct voyage."""
        ship, out = self.ship, self.reach.from_source.min(axis=0)
        distance = 2 * out[np.isfinite(out)].max(initial=0)
        pumping = ship.capacity * (self.unit_costs.max() + self.load_costs.max())
        calls = self.call_costs.max() + self.origins.cost.max(initial=0)
        return self.sailing_cost(self.laden, distance) + pumping + calls + ship.fixed_cost

    def direct_fares(self) -> np.ndarray:
        """About what a unit costs at each port, in a full ship from the nearest loading port and back."""
        distance = 2 * self.back.min(axis=1)
        sailing = self.sailing_cost(self.laden, distance)
        calls = self.call_costs + self.origins.cost.max(initial=0)
        fares = (sailing + calls) / self.ship.capacity + self.unit_costs.max(axis=1) + self.load_costs.max()
        return np.where(self.admitted & np.isfinite(distance), fares, math.inf)

    def add_rows(self, program: Program) -> None:
        """A ship in use starts and ends once, has its time, and leaves a loading port no more often than it comes."""
        ship, starts = self.ship, {}
        used = program.variable(int(ship.starts_laden or bool(ship.committed)), 1, ship.fixed_cost)
        for s in np.flatnonzero(self.may_load).tolist() if not ship.starts_laden else ():
            if way := leg(self.instance, ship, ship.start_port, self.sources[s]):
                starts[s] = program.variable(most=1, cost=way.cost), way.time
        self.start_row = program.row({start: 1 for start, _ in starts.values()} | {used: -1}, most=0)
        self.end_row = program.row({used: -1}, most=0)
        self.time_row = program.row({start: time / self.time for start, time in starts.values()} | {used: -1}, most=0)
        self.count_row = program.row({used: -self.voyages}, most=0) if self.voyages < math.inf else NO_ROW
        self.source_rows = np.array(
            [program.row({starts[s][0]: -1} if s in starts else {}, most=0) for s in range(len(self.sources))]
        )
