"""Short names for the types in Pyomo constraint rules."""

from typing import Any, TypeAlias

import pyomo.environ as pyo

Model: TypeAlias = pyo.ConcreteModel
Sum: TypeAlias = Any
"""A linear expression, or a plain number."""
Relation: TypeAlias = Any
"""An equation or inequality between sums."""


def require(rules: pyo.ConstraintList, relation: Relation) -> None:
    """Add a relation, which with no variables left in it is plain True or False."""
    if relation is not True:
        rules.add(pyo.Constraint.Infeasible if relation is False else relation)
