"""Mix fuel, lift, leaving in windows and a final cover into a family, so that its planted plan stays valid."""

from __future__ import annotations

import math
import random

from ..problem import Instance, Plan
from ..verifier import verify
from .planting import Fields, Rota

PRICES = {"fuel_price": 600, "co2_per_fuel": 3.2, "carbon_price": 70}
SPEED_SHARES = (0.72, 0.85, 1.0, 1.1)
"""Of the family's speed. Fuel per time grows with the cube of speed."""
FUEL_SHARE = 0.9
"""Of the family's cost per distance, which becomes fuel."""
LEAST_COST_PER_DISTANCE, IN_BALLAST, IN_PORT = 5, 0.85, 0.15
DENSITIES = (0.85, 0.74, 0.8, 0.95)
EMPTY_DRAFT, SINKAGE = 3.0, (3.5, 4.5)
"""In metres. A full cargo adds the second."""
SHALLOW_PORTS = 0.6
FINAL_COVERS = (48, 72, 96)


class VoyageRules:
    """A family calls `prepare` before it sails its rotas, and `complete` takes the family's outcome."""

    def __init__(self, rng: random.Random) -> None:
        self.rng = rng

    def prepare(self, rotas: list[Rota], ports: list[Fields], horizon: float) -> None:
        # The planted ships may need all their time, so only ports that have windows anyway hold them back.
        for port in (port for port in ports if "windows" in port):
            port["leave_in_window"] = True

    def complete(self, instance: Instance, plan: Plan) -> Instance:
        fields: Fields = {**instance.to_dict(), **PRICES}
        fields["units"] |= {"fuel": "t", "volume": "m3"}
        # A planted full load fills its compartments with any product only if all are equally dense.
        choices = DENSITIES[:1] if instance.rules.full_loads else DENSITIES
        densities = fields["densities"] = {k: choices[n % len(choices)] for n, k in enumerate(instance.products)}
        for ship, stated in zip(fields["ships"], instance.ships, strict=True):
            _add_fuel(ship)
            holds = [hold if isinstance(hold, dict) else {"capacity": hold} for hold in ship["compartments"]]
            ship["compartments"] = [hold | {"capacity": hold["capacity"] / min(densities.values())} for hold in holds]
            ship |= {"max_cargo": stated.capacity, "empty_draft": EMPTY_DRAFT}
            ship["immersion"] = round(stated.capacity / self.rng.uniform(*SINKAGE))
        fields["rules"] = fields.get("rules", {}) | {"final_cover": self.rng.choice(FINAL_COVERS)}
        self._limit_drafts(fields, plan)
        while _add_final_stocks(fields, plan):
            pass
        return Instance.from_dict(fields)

    def _limit_drafts(self, fields: Fields, plan: Plan) -> None:
        """Some ports are just deep enough for the planted calls."""
        verdict, deepest = verify(Instance.from_dict(fields), plan), dict[str, float]()
        for call in (call for voyage in verdict.voyages for call in voyage.stops if not call.loading):
            deepest[call.port] = max(deepest.get(call.port, 0.0), call.draft)
        for port in fields["ports"]:
            if port["name"] in deepest and self.rng.random() < SHALLOW_PORTS:
                port["max_draft"] = math.ceil(10 * deepest[port["name"]]) / 10


def _add_final_stocks(fields: Fields, plan: Plan) -> bool:
    """A silo that would end short holds that much more, and so more may be due. Returns whether there was one."""
    stocks = verify(Instance.from_dict(fields), plan).stocks
    short = {(s.port, s.product): math.ceil(s.final_shortfall) for s in stocks if s.final_shortfall > s.negligible}
    for port in fields["ports"]:
        for silo in port.get("silos", ()):
            more = short.get((port["name"], silo["product"]), 0)
            silo |= {"initial": silo["initial"] + more, "capacity": silo["capacity"] + more}
    return bool(short)


def _add_fuel(ship: Fields) -> None:
    speed, price = ship.pop("speed"), ship.get("cost_per_distance", 0)
    fuel_price = PRICES["fuel_price"] + PRICES["co2_per_fuel"] * PRICES["carbon_price"]
    burn = FUEL_SHARE * max(price, LEAST_COST_PER_DISTANCE) * speed / fuel_price
    ship["fuel"] = [
        {
            "speed": round(speed * share, 2),
            "laden": round(burn * share**3, 4),
            "ballast": round(IN_BALLAST * burn * share**3, 4),
        }
        for share in SPEED_SHARES
    ]
    ship |= {"port_fuel": round(IN_PORT * burn, 4), "cost_per_distance": round((1 - FUEL_SHARE) * price, 2)}
