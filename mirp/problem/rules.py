"""The rules that an instance may use or not, and that a method or a bound may honour or not.

Each declares those that it does honour. So a new rule is refused, or its bound skipped, until it has been learnt.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from .fields import InstanceFields


@dataclass(frozen=True)
class Rule:
    number: int
    """In docs/rules.md."""
    fields: str
    """Such as "Port.orders", with spaces between them. Any that differs from its default brings the rule into use."""
    matters: Callable[[InstanceFields, Any], bool] = lambda instance, part: True
    """Whether it does so for this port, silo, ship or other part."""


def _may_wash(instance: InstanceFields, _: Any) -> bool:
    holds = [(ship, hold) for ship in instance.ships for hold in ship.compartments]
    takes_time = not instance.is_delivery and any(ship.wash_time_of(hold) for ship, hold in holds)
    return len(instance.products) > 1 and (takes_time or any(ship.wash_cost_of(hold) for ship, hold in holds))


RULES = {
    "cargo aboard": Rule(1, "Compartment.cargo", lambda _, hold: hold.aboard > 0),
    "full loads": Rule(4, "Rules.full_loads"),
    "washing": Rule(5, "Ship.wash_cost Ship.wash_time Compartment.wash_cost Compartment.wash_time", _may_wash),
    "several loadings": Rule(14, "Rules.max_loads_per_voyage"),
    "steps": Rule(15, "Silo.consumption Silo.production", lambda _, silo: silo.has_steps),
    "safety stock": Rule(16, "Silo.safety_stock Silo.safety_cost"),
    "orders": Rule(17, "Port.orders"),
    "closures": Rule(18, "Port.closures"),
    "berths": Rule(19, "Port.berths"),
    "outages": Rule(20, "Ship.outages Ship.end_time"),
    "commitments": Rule(21, "Ship.committed"),
    "small calls": Rule(22, "Rules.min_call_quantity"),
    "many voyages": Rule(23, "Rules.max_voyages_per_ship"),
    "fuel": Rule(24, "Ship.fuel Ship.port_fuel Instance.fuel_price Instance.co2_per_fuel Instance.carbon_price"),
    "densities": Rule(25, "Instance.densities"),
    "lift": Rule(25, "Ship.max_cargo Ship.empty_draft Ship.immersion"),
    "leaving in windows": Rule(26, "Port.leave_in_window"),
    "final cover": Rule(27, "Rules.final_cover"),
}


def rules_up_to(number: int) -> frozenset[str]:
    return frozenset(name for name, rule in RULES.items() if rule.number <= number)


def find_rules_used(instance: InstanceFields) -> dict[str, str]:
    """Each with its first use, such as "D2 has orders"."""
    parts: dict[str, list[tuple[str, Any]]] = {
        "Instance": [("the instance", instance)],
        "Rules": [("the instance", instance.rules)],
        "Port": [(port.name, port) for port in instance.ports],
        "Silo": [(port.name, silo) for port in instance.ports for silo in port.silos],
        "Ship": [(ship.name, ship) for ship in instance.ships],
        "Compartment": [(ship.name, hold) for ship in instance.ships for hold in ship.compartments],
    }

    def uses(rule: Rule) -> Iterator[str]:
        for kind, field in (name.split(".") for name in rule.fields.split()):
            for owner, part in parts[kind]:
                if getattr(part, field) != type(part).model_fields[field].default and rule.matters(instance, part):
                    yield f"{owner} has {field}"

    return {name: use for name, rule in RULES.items() if (use := next(uses(rule), None))}
