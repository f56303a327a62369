"""One ship in the pattern program: its rows, how it may load, and what its voyages cost."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from mirp.analysis.stowages import stowages
from mirp.data.arrays import Sailing
from mirp.data.curves import GRACE
from mirp.data.rows import ShipRow
from mirp.highs.program import Program

from .customers import NO_ROW, Customers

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

    def __init__(self, customers: Customers, v: int) -> None:
        data, reach = customers.data, customers.reach
        self.customers, self.data, self.reach, self.v = customers, data, reach, v
        self.ship, self.calendar = ShipRow(*data.ships[v].item()), data.ship_calendar(v)
        self.admitted, self.may_load = reach.admitted[v, customers.numbers], reach.admitted[v, reach.sources]
        self.handled = reach.handled[customers.numbers] & self.admitted[:, None]
        self.supplied = reach.handled[reach.sources] & self.may_load[:, None]
        self._price_sailing()
        self._price_calls()
        self.time, self.voyages = max(0.0, data.working_time(v)) + GRACE, self._most_voyages()
        self.origins = self._origins()
        self.holds, self.is_complete = self._holds()
        self.dump_costs = np.where(self.handled, self.unit_costs, -FORBIDDEN).min(axis=0)
        """For a unit that no call of the pattern takes. With full loads none should be left, so any fine is valid."""
        self.dump_costs += data.full_loads * DUMP_TRIPS * self.dearest_trip() / self.ship.capacity

    def _price_sailing(self) -> None:
        data, sinks, sources = self.data, self.customers.numbers, self.reach.sources
        self.laden, self.ballast = (data.ideal_sailing(self.v, kind, self.ship.charter) for kind in (False, True))
        """For what is priced once. A voyage's speeds follow the price of the ship's time."""
        self.outward = data.distance[np.ix_(sources, sinks)]
        self.back = np.where(self.may_load, data.distance[np.ix_(sinks, sources)], math.inf)
        home = data.terms["home"][self.v, sinks]
        self.end_costs = np.where(np.isfinite(home), self.sailing_cost(self.ballast, home), -FORBIDDEN)

    def _price_calls(self) -> None:
        data, ship, sinks, sources = self.data, self.ship, self.customers.numbers, self.reach.sources
        paces, unit_costs, terms = data.paces(self.v), data.unit_costs(self.v), data.terms[self.v, sinks]
        self.load_paces, self.load_costs = paces[sources], unit_costs[sources]
        self.paces, self.unit_costs, self.setups = paces[sinks], unit_costs[sinks], data.ports["setup"][sinks]
        self.call_costs = terms["call_cost"] + ship.charter * self.setups
        self.allowances, self.idling = self.customers.allowances(ship.capacity, self.paces.max(axis=1))
        self.idle_costs = self.idling * (ship.demurrage + (ship.charter + terms["berth_cost"]))

    def sailing_cost(self, terms: Sailing, distance: Any, hourly: float = 0.0) -> Any:
        """With the ship's hire, and at a further price for its time. It is 0 where there is no way."""
        distance = np.nan_to_num(distance, posinf=0)
        return terms.cost(distance) + (self.ship.charter + hourly) * terms.time(distance)

    def _most_voyages(self) -> float:
        """With full loads, each but the last must also be pumped in and out by the horizon."""
        most, reach = self.reach.most_voyages(self.v), self.reach
        out = reach.from_source[self.may_load][:, self.customers.numbers[self.admitted]].min(initial=math.inf)
        if not self.data.full_loads or not most or not self.supplied.any():
            return most
        loading = self.ship.full_load * self.load_paces[self.supplied].min()
        time = self.data.best_sailing(self.v).time
        discharge = self.ship.full_load * self.paces[self.handled].min(initial=math.inf)
        turn = loading + discharge + time(out + self.back.min())
        spare = self.customers.horizon + GRACE - self.ship.start_time - loading - time(out)
        return min(most, max(0, math.floor(spare / turn) + 1)) if 0 < turn < math.inf else most

    def _origins(self) -> Origins:
        """With three loadings or more, only the first and the last are paid for, and cargo may come from anywhere."""
        ship, sources, loadings = self.ship, self.reach.sources, self.data.max_loads
        fees, setups, count = (
            self.data.terms["call_cost"][self.v, sources],
            self.data.ports["setup"][sources],
            len(sources),
        )
        between = self.reach.from_source[:, sources]
        rows = [(s, s, np.arange(count) == s, fees[s], setups[s]) for s in np.flatnonzero(self.may_load)]
        pairs = itertools.product(list(rows), repeat=2) if loadings > 1 else ()
        for (a, _, at_a, fee_a, setup_a), (b, _, at_b, fee_b, setup_b) in pairs:
            if (a != b or loadings > 2) and between[a, b] < math.inf:
                cost = fee_a + fee_b + self.sailing_cost(self.laden, between[a, b]) + ship.charter * setup_b
                time = setup_a + self.laden.time(between[a, b]) + setup_b
                rows.append((a, b, self.may_load if loadings > 2 else at_a | at_b, cost, time))
        first, last, members, costs, times = (np.array([row[n] for row in rows]) for n in range(5))
        return Origins(first.astype(int), last.astype(int), members.reshape(-1, count).astype(bool), costs, times)

    def _sizes(self, space: np.ndarray, needed: np.ndarray) -> np.ndarray:
        """[port, product, 4]: a call's useful cargo without idling and by idling, and then likewise the rest."""
        whole = np.minimum(space, self.data.terms["most_aboard"][self.v, self.customers.numbers, None]) * self.handled
        useful = np.minimum(needed, whole)
        prompt, drains = np.minimum(useful, self.allowances), self.customers.rates > 0
        spare = np.minimum(whole, self.allowances) - prompt
        return np.stack([prompt, (useful - prompt) * drains, spare, (whole - prompt - spare) * drains], axis=2)

    def _holds(self) -> tuple[list[Hold], bool]:
        data, ship, reach, numbers = self.data, self.ship, self.reach, self.customers.numbers
        time, holds = data.best_sailing(self.v).time, []
        direct = self.calendar.done_by(ship.start_time, time(reach.from_start[self.v]))
        if ship.laden:
            needed = self.customers.still_needed(direct[numbers] + self.setups)
            holds.append(Hold(data.aboard[self.v], self._sizes(data.aboard[self.v], needed), None))
        if not self.voyages or not self.supplied.any():
            return holds, True
        loaded = direct[reach.sources] + data.ports["setup"][reach.sources]
        loaded = np.where(self.may_load, loaded, math.inf)[:, None] + time(reach.from_source[:, numbers])
        loading = ship.full_load * self.load_paces[self.supplied].min() * data.full_loads
        needed = self.customers.still_needed(loaded.min(axis=0) + loading + self.setups)
        offered, spaces = self.origins.members @ self.supplied, dict[tuple[float, ...], None]()
        for on_offer in np.unique(offered, axis=0):
            found = stowages(data, self.v, np.flatnonzero(on_offer).tolist(), MOST_STOWAGES)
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
        return self.sailing_cost(self.laden, distance) + pumping + calls + ship.fixed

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
        used = program.variable(int(ship.first_committed < ship.end_committed), 1, ship.fixed)
        if not ship.laden:
            distances = self.data.distance[ship.start_port, self.reach.sources]
            unhired = self.data.ideal_sailing(self.v, True, 0.0)
            for s in np.flatnonzero(self.may_load & np.isfinite(distances)).tolist():
                starts[s] = program.variable(most=1, cost=unhired.cost(distances[s])), unhired.time(distances[s])
        self.start_row = program.row({start: 1 for start, _ in starts.values()} | {used: -1}, most=0)
        self.end_row = program.row({used: -1}, most=0)
        self.time_row = program.row({start: time / self.time for start, time in starts.values()} | {used: -1}, most=0)
        self.count_row = program.row({used: -self.voyages}, most=0) if self.voyages < math.inf else NO_ROW
        self.source_rows = np.array(
            [program.row({starts[s][0]: -1} if s in starts else {}, most=0) for s in range(len(self.may_load))]
        )
