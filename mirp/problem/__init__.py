"""Instances and plans, and their validation: data only."""

from .fields import Cargo, Compartment, FuelUse, Port, Rules, SeaLeg, Ship, Silo, Units
from .instance import Instance
from .operations import CommittedCall, Order
from .plan import Call, Plan, Route, Transfer

__all__ = [
    "Call",
    "Cargo",
    "CommittedCall",
    "Compartment",
    "FuelUse",
    "Instance",
    "Order",
    "Plan",
    "Port",
    "Route",
    "Rules",
    "SeaLeg",
    "Ship",
    "Silo",
    "Transfer",
    "Units",
]
