"""Instances and plans, and their validation: data only."""

from .instance import Cargo, Compartment, Instance, Port, Rules, SeaLeg, Ship, Silo, Units
from .plan import Call, Plan, Route, Transfer

__all__ = [
    "Call",
    "Cargo",
    "Compartment",
    "Instance",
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
