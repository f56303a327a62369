"""Mix the operating rules into a family. Some shape the planted plan as it is sailed, and the rest are fitted to it."""

from __future__ import annotations

import math
import random
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import TypeVar

from .planting import Fields, Moves, Rota, Voyage, moves_by_silo, size_silo

T = TypeVar("T")

SHARES = {
    **{"top up": 0.3, "closures": 0.4, "outages": 0.3, "orders": 0.25, "steps": 0.6, "loss_cost": 0.25},
    **{"safety_stock": 0.4, "berths": 0.4, "berth_cost": 0.6, "end_time": 0.25, "committed": 0.3},
}
"""The share of the ships, voyages, ports or silos that has each feature. At least one has it."""
FIRST_STOPPAGE = 12
"""No closure or outage begins sooner, so that a ship that starts laden can discharge at once."""
CLOSURE_HOURS, OUTAGE_HOURS, LAYCAN_MARGIN_HOURS = (8, 36), (18, 60), (12, 40)
TERMINAL_OFFSET = 25
"""How far east and north of its loading port a second terminal lies."""
STEP_FACTORS = (0, 0.6, 0.8, 1.2, 1.5, 1.8)
STEPS = 3
SILO_MARGIN = 0.4
SAFETY_SHARE = 0.25
LOSS_COSTS, SAFETY_COSTS, BERTH_COSTS, LOADING_COSTS = (8, 15, 25), (0.5, 2), (10, 25), (0.2, 0.5, 0.8)


class Operations:
    """A family calls `prepare` before it sails its rotas, and `complete` takes the family's outcome."""

    def __init__(self, rng: random.Random) -> None:
        self.rng = rng
        self.terminals: dict[str, Fields] = {}

    def _some(self, items: Sequence[T], feature: str) -> list[T]:
        return self.rng.sample(items, min(len(items), max(1, round(SHARES[feature] * len(items)))))

    def prepare(self, rotas: list[Rota], ports: list[Fields], horizon: float) -> None:
        busy = [rota for rota in rotas if rota.voyages]
        for voyage in (voyage for rota in busy for voyage in rota.voyages):
            _round_drops(voyage)
        for rota in self._some(busy, "top up"):
            # A ship may have no time for any voyage but its first.
            for voyage in [rota.voyages[0], *self._some(rota.voyages[1:], "top up")]:
                self._add_top_up(voyage)
        for port in self._some(ports, "closures"):
            port["closures"] = [self._span(horizon, CLOSURE_HOURS)]
        for rota in self._some(busy, "outages"):
            rota.ship["outages"] = [self._span(horizon, OUTAGE_HOURS)]

    def _span(self, horizon: float, hours: tuple[int, int]) -> list[int]:
        since = FIRST_STOPPAGE + round(horizon * self.rng.uniform(0.2, 0.8))
        return [since, since + self.rng.randint(*hours)]

    def _add_top_up(self, voyage: Voyage) -> None:
        """The last compartment takes all or part of its cargo at a second terminal nearby."""
        source, hold = voyage.source, len(voyage.stowage) - 1
        place = {axis: round(source[axis] + TERMINAL_OFFSET, 1) for axis in "xy"}
        fields = {"name": f"{source['name']}b", **place, "setup_time": source["setup_time"], "supplies": []}
        terminal = self.terminals.setdefault(source["name"], fields)
        terminal["supplies"] = sorted({*terminal["supplies"], voyage.stowage[hold]})
        share = self.rng.choice((0.5, 1)) if hold else 0.5
        voyage.top_up = terminal, {hold: round(share * sum(drop.get(hold, 0) for _, drop in voyage.drops))}

    def complete(self, fields: Fields, routes: list[Fields]) -> Fields:
        sources = [port for port in fields["ports"] if _loads(port)] + list(self.terminals.values())
        sinks = [port for port in fields["ports"] if not _loads(port)]
        moves = moves_by_silo(routes)
        self._add_orders(sinks, moves)
        self._vary_silos(sources + sinks, moves, fields["horizon"])
        self._add_berths(sources + sinks, routes)
        self._add_prices(sources, sinks, fields)
        self._commit(fields["ships"], routes)
        return fields | {"ports": sources + sinks, "rules": fields["rules"] | {"max_loads_per_voyage": 2}}

    def _add_orders(self, sinks: list[Fields], moves: dict[tuple[str, str], Moves]) -> None:
        """In place of a silo, an order for each planted delivery."""
        served = [(port, silo) for port in sinks for silo in port["silos"] if moves[port["name"], silo["product"]]]
        for port, silo in self._some(served, "orders"):
            port["silos"].remove(silo)
            orders: list[Fields] = []
            for time, quantity in sorted(moves[port["name"], silo["product"]]):
                before, after = (self.rng.randint(*LAYCAN_MARGIN_HOURS) for _ in range(2))
                if not orders or time > orders[-1]["latest"] + 1:
                    earliest = max(math.floor(time) - before, orders[-1]["latest"] + 1 if orders else 0)
                    laycan = {"earliest": earliest, "latest": math.ceil(time) + after}
                    price = self.rng.choice((None, self.rng.choice(LOSS_COSTS)))
                    orders.append({"product": silo["product"], "quantity": 0, "loss_cost": price} | laycan)
                orders[-1]["quantity"] += quantity
                orders[-1]["latest"] = max(orders[-1]["latest"], math.ceil(time))
            port["orders"] = port.get("orders", []) + orders

    def _vary_silos(self, ports: list[Fields], moves: dict[tuple[str, str], Moves], horizon: float) -> None:
        silos = [(port["name"], silo) for port in ports for silo in port.get("silos", ())]
        for name, silo in self._some(silos, "steps"):
            self._add_steps(silo, moves[name, silo["product"]], horizon)
        for _, silo in self._some(silos, "loss_cost"):
            silo |= {"stockout_cost": None, "overflow_cost": None, "loss_cost": self.rng.choice(LOSS_COSTS)}
        for silo in self._some([silo for _, silo in silos if "consumption" in silo], "safety_stock"):
            floor = silo.get("minimum", 0)
            level = floor + round(SAFETY_SHARE * (silo["capacity"] - floor))
            silo |= {"safety_stock": level, "safety_cost": self.rng.choice(SAFETY_COSTS)}

    def _add_steps(self, silo: Fields, moves: Moves, horizon: float) -> None:
        """About the same total in steps, and the silo sized again to suit."""
        flow, floor = "consumption" if "consumption" in silo else "production", silo.get("minimum", 0)
        factors = self.rng.sample(STEP_FACTORS, STEPS)
        times = dict.fromkeys(round(horizon * n / STEPS) for n in range(STEPS))
        rates = (round(silo[flow] * factor * STEPS / sum(factors), 2) for factor in factors)
        steps = list(zip(times, rates, strict=False))
        initial, span, final = size_silo(steps, moves, horizon, SILO_MARGIN, self.rng)
        span = max(span, 1)
        silo |= {flow: steps, "capacity": floor + span}
        silo["initial"] = floor + (initial if flow == "consumption" else span - initial)
        if "final_minimum" in silo:
            silo["final_minimum"] = floor + math.floor(final / 2)
        if silo.pop("stockout_cost", None) or silo.pop("overflow_cost", None):
            silo["loss_cost"] = self.rng.choice(LOSS_COSTS)

    def _add_berths(self, ports: list[Fields], routes: list[Fields]) -> None:
        changes: dict[str, list[tuple[float, int]]] = defaultdict(list)
        for call in (call for route in routes for call in route["calls"]):
            changes[call["port"]] += [(call["start"], 1), (call["end"], -1)]
        for port in self._some(ports, "berths"):
            busiest = max(accumulate(change for _, change in sorted(changes[port["name"]])), default=0)
            port |= {"berths": max(busiest, self.rng.choice((1, 2))), "concurrent": None}

    def _add_prices(self, sources: list[Fields], sinks: list[Fields], fields: Fields) -> None:
        def price(choices: Sequence[float], names: list[str]) -> float | dict[str, float]:
            by_name = {name: self.rng.choice(choices) for name in names}
            return self.rng.choice((by_name, self.rng.choice(choices)))

        for port in self._some(sources + sinks, "berth_cost"):
            port["berth_cost"] = price(BERTH_COSTS, [ship["name"] for ship in fields["ships"]])
        for port in sources:
            handled = port.get("supplies") or [silo["product"] for silo in port["silos"]]
            port["loading_cost"] = price(LOADING_COSTS, handled)

    def _commit(self, fleet: list[Fields], routes: list[Fields]) -> None:
        ships = {ship["name"]: ship for ship in fleet}
        for route in self._some(routes, "end_time"):
            ships[route["ship"]]["end_time"] = math.ceil(route["calls"][-1]["end"])
        for route in self._some(routes, "committed"):
            # The further off a call is, the less of it is settled.
            settled = [("port", "start", "end", "transfers"), ("port", "transfers"), ("port",)]
            kept = zip(route["calls"], settled[self.rng.randrange(2) :], strict=False)
            ships[route["ship"]]["committed"] = [{name: call[name] for name in names} for call, names in kept]


def _loads(port: Fields) -> bool:
    return "supplies" in port or any("production" in silo for silo in port["silos"])


def _round_drops(voyage: Voyage) -> None:
    """Whole quantities with the same total, since orders and committed calls state them."""
    for hold in range(len(voyage.stowage)):
        drops = [drop for _, drop in voyage.drops if hold in drop]
        totals = [0, *map(round, accumulate(drop[hold] for drop in drops))]
        for drop, (before, after) in zip(drops, pairwise(totals), strict=True):
            drop[hold] = after - before
