"""What one ship's voyages earn at the program's prices, and the patterns that the best of them make."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from mirp.highs.program import Terms

from .carrier import FORBIDDEN, Carrier, Hold
from .customers import COUNTS, IDLES, NO_ROW, USEFUL
from .voyage_search import Prices, best_voyages

# Every voyage counts as at least this share of the ship's mean one long, so that its rate of profit is finite.
LEAST_LENGTH = 0.05


class Pattern(NamedTuple):
    cost: float
    rows: Terms


class Voyage(NamedTuple):
    rate: float
    hold: Hold
    origin: int
    ports: np.ndarray
    taken: np.ndarray


class Pricing:
    """`duals` has a last entry of 0, for NO_ROW."""

    def __init__(self, carrier: Carrier, duals: np.ndarray) -> None:
        self.carrier, self.duals = carrier, duals
        customers, origins = carrier.customers, carrier.origins
        self.hourly = hourly = -duals[carrier.time_row] / carrier.time
        time_price = carrier.ship.charter + hourly
        self.laden, self.ballast = (carrier.data.cheapest_sailing(carrier.v, b, time_price) for b in (False, True))
        self.per_distance = carrier.sailing_cost(self.laden, 1.0, hourly)
        self.gains = (
            duals[customers.need_rows][:, :, None] * (np.arange(len(IDLES)) < USEFUL)
            + (duals[customers.call_rows] / customers.remainders)[:, :, None] * COUNTS
            - (carrier.idle_costs + hourly * carrier.idling)[:, None, None] * IDLES
            - (carrier.unit_costs + hourly * carrier.paces)[:, :, None]
        )
        returns = -duals[carrier.source_rows] - carrier.sailing_cost(self.ballast, carrier.back, hourly)
        returns = np.where(np.isfinite(carrier.back), returns, FORBIDDEN)
        closings = np.column_stack([returns, duals[carrier.end_row] - carrier.end_costs])
        self.closings, self.next_source = closings.max(axis=1), closings.argmax(axis=1)
        by_source = duals[customers.lift_rows].sum(axis=2) - carrier.load_costs - hourly * carrier.load_paces
        by_origin = np.where(origins.members[:, :, None] & carrier.supplied, by_source, FORBIDDEN)
        self.fares, self.supplier = by_origin.max(axis=1, initial=FORBIDDEN), by_origin.argmax(axis=1)
        self.openings = (
            duals[carrier.source_rows][origins.first] + duals[carrier.count_row] - origins.cost - hourly * origins.time
        )
        # Space that meets no need is still filled if the rules say so, or if that relieves a producer.
        dumped = self.fares - carrier.dump_costs
        self.fills = (dumped > 0) | carrier.data.full_loads
        self.surplus = np.where(self.fills, dumped, 0)
        back = carrier.ballast.time(np.nan_to_num(carrier.back.min(axis=1), posinf=0))
        least = LEAST_LENGTH * carrier.time / (carrier.voyages + 1)
        self.homeward = carrier.laden.speed * (back + carrier.setups + least)
        self.length = carrier.laden.speed * (carrier.time * (1 + LEAST_LENGTH) + back.max())
        """The lengths of all the ship's voyages add up to no more than this."""

    def search(self, legs: np.ndarray, nearest: np.ndarray, least_profit: float) -> tuple[float, list[Voyage]]:
        """The most that the ship could still earn, but at least `least_profit`; and its best voyage by first port."""
        carrier, customers, best = self.carrier, self.carrier.customers, least_profit / self.length
        rates, listed = np.full(len(legs), best), {}
        tolls = np.where(carrier.admitted, -carrier.call_costs - self.hourly * carrier.setups, FORBIDDEN)
        for hold in carrier.holds:
            if hold.origins is None:
                outward = carrier.data.distance[carrier.ship.start_port, customers.numbers][None]
                openings, shifts = self.duals[[carrier.start_row]], np.zeros((1, len(hold.space)))
            else:
                outward = carrier.outward[carrier.origins.last[hold.origins]]
                openings = (
                    self.openings[hold.origins] + np.where(hold.space > 0, self.surplus, 0)[hold.origins] @ hold.space
                )
                shifts = np.where(hold.space > 0, self.fares - self.surplus, 0)[hold.origins]
            prices = Prices(
                legs=legs,
                nearest=nearest,
                outward=outward,
                openings=openings,
                shifts=shifts,
                space=hold.space,
                tolls=tolls,
                sizes=(parts := customers.parts(hold.sizes)),
                gains=self.gains[:, :, : parts.shape[2]],
                closings=self.closings,
                homeward=self.homeward,
                per_distance=self.per_distance,
            )
            rate, found, ports, taken = best_voyages(prices, carrier.data.max_calls, least_profit / self.length)
            best = max(best, rate)
            for first in np.flatnonzero(found["rate"] > rates).tolist():
                rates[first], origin, calls = found[first].item()
                listed[first] = Voyage(rates[first], hold, origin, ports[first, :calls], taken[first, :calls])
        return best * self.length, list(listed.values())

    def pattern(self, voyage: Voyage) -> Pattern:
        _, hold, origin, ports, taken = voyage
        carrier, customers = self.carrier, self.carrier.customers
        rows: dict[int, float] = defaultdict(float)
        moved, useful = taken.sum(axis=2), taken[:, :, :USEFUL].sum(axis=2)
        counted, slow = taken @ COUNTS[: taken.shape[2]], taken @ IDLES[: taken.shape[2]]
        cost = (
            carrier.call_costs[ports].sum()
            + (carrier.unit_costs[ports] * moved).sum()
            + carrier.idle_costs[ports] @ slow.sum(axis=1)
        )
        time = (
            carrier.setups[ports].sum()
            + (carrier.paces[ports] * moved).sum()
            + carrier.idling[ports] @ slow.sum(axis=1)
        )
        for call, k in zip(*np.nonzero(useful), strict=True):
            rows[customers.need_rows[ports[call], k]] += useful[call, k]
            rows[customers.call_rows[ports[call], k]] += counted[call, k] / customers.remainders[ports[call], k]
        if hold.origins is None:
            rows[carrier.start_row], start = 1, carrier.ship.start_port
        else:
            origin = hold.origins[origin]
            rows[carrier.source_rows[carrier.origins.first[origin]]], rows[carrier.count_row] = 1, 1
            cost, time = cost + carrier.origins.cost[origin], time + carrier.origins.time[origin]
            start = carrier.reach.sources[carrier.origins.last[origin]]
            for k in np.flatnonzero(hold.space):
                source, landed = self.supplier[origin, k], moved[:, k].sum()
                loaded = hold.space[k] if self.fills[origin, k] else landed
                cost += loaded * carrier.load_costs[source, k] + (loaded - landed) * carrier.dump_costs[k]
                time += loaded * carrier.load_paces[source, k]
                for row in customers.lift_rows[source, k]:
                    rows[row] += loaded
        path = [start, *customers.numbers[ports]]
        sailings = [(self.laden, carrier.data.distance[path[:-1], path[1:]].sum())]
        if (source := self.next_source[ports[-1]]) == len(carrier.may_load):
            rows[carrier.end_row], cost = 1, cost + carrier.end_costs[ports[-1]]
        else:
            rows[carrier.source_rows[source]] -= 1
            sailings.append((self.ballast, carrier.back[ports[-1], source]))
        for terms, distance in sailings:
            cost, time = cost + carrier.sailing_cost(terms, distance), time + terms.time(distance)
        rows[carrier.time_row] = time / carrier.time
        return Pattern(float(cost), {int(row): float(value) for row, value in rows.items() if row != NO_ROW and value})
