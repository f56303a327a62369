"""Short names for the types in Pyomo constraint rules."""

from typing import Any, TypeAlias

import pyomo.environ as pyo

from mirp.problem.errors import InputError

Model: TypeAlias = pyo.ConcreteModel
Sum: TypeAlias = Any
"""A linear expression, or a plain number."""
Relation: TypeAlias = Any
"""An equation or inequality between sums."""


def require(rules: pyo.ConstraintList, relation: Relation) -> None:
    """Add a relation, which with no variables left in it is plain True or False."""
    if relation is not True:
        rules.add(pyo.Constraint.Infeasible if relation is False else relation)


def objective_of(model: Model) -> Any:
    active = list(model.component_data_objects(pyo.Objective, active=True))
    if len(active) != 1:
        has = f"the active objectives {', '.join(each.name for each in active)}" if active else "no active objective"
        raise InputError(f"the model has {has}; leave exactly one active, with `activate()` and `deactivate()`")
    return active[0]
