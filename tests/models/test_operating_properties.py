"""Random mixes of the operating rules, with the model and the bounds held against the verifier."""

import random

import pytest
from random_instances import random_operations, random_voyages
from random_plans import committed_to, valid_plan, with_every_loss_priced

import mirp
from mirp.models.bounds import lower_bound, opening_bound
from mirp.problem.plan import calls_by_port
from mirp.solving.milp import MILP

FORMULATIONS = ("strong", "plain")


def proven(instance, visits, formulation, initial=None):
    """The model's own outcome, which must be a proof, and a plan that the verifier prices alike."""
    outcome = MILP.solve(instance, mirp.Run(MILP.parameters(visits=visits, formulation=formulation), initial=initial))
    assert outcome.proven
    if outcome.plan is not None:
        verdict = mirp.verify(instance, outcome.plan)
        assert verdict.valid, verdict.violations
        assert verdict.cost == pytest.approx(outcome.cost, abs=1e-3)
    return outcome


def hold_against_bounds(instance, cost, poor=None):
    bound = lower_bound(instance, mirp.Run(iterations=200))
    assert not bound.proven
    assert (bound.bound or 0) <= cost + 1e-4
    if poor is not None:
        assert (
            opening_bound(instance, mirp.Run(iterations=100), mirp.verify(instance, poor)).bound or 0
        ) <= cost + 1e-4


def formulations_agree(seed):
    """Whether there was a plan to agree on."""
    instance = random_operations(seed)
    strong, plain = (proven(instance, 2 if len(instance.ports) < 4 else 1, name) for name in FORMULATIONS)
    assert strong.cost == (None if plain.cost is None else pytest.approx(plain.cost, abs=1e-2))
    if strong.cost is not None:
        hold_against_bounds(instance, strong.cost)
    return strong.cost is not None


def model_admits_a_random_plan(seed, draw=random_operations):
    """Whether a plan was drawn. Committed in full it has just its own cost, and in part no more."""
    instance = with_every_loss_priced(draw(seed))
    if (known := valid_plan(instance, seed)) is None:
        return False
    cost, calls = mirp.verify(instance, known).cost, calls_by_port(known)
    caps, partly = (
        {port.name: calls[port.name] for port in instance.ports},
        committed_to(instance, known, random.Random(seed)),
    )
    for formulation in FORMULATIONS:
        assert proven(committed_to(instance, known), caps, formulation).cost == pytest.approx(cost, abs=1e-3)
    better = proven(partly, caps, FORMULATIONS[seed % 2], known)
    assert better.details["warm_start"]
    hold_against_bounds(partly, better.cost, known)
    return True


@pytest.mark.slow
@pytest.mark.parametrize("holds, seeds, least", [(formulations_agree, 50, 15), (model_admits_a_random_plan, 30, 15)])
def test_random_operations(holds, seeds, least):
    assert sum(holds(seed) for seed in range(seeds)) >= least


@pytest.mark.slow
def test_the_model_admits_random_plans_under_the_voyage_rules():
    assert sum(model_admits_a_random_plan(seed, random_voyages) for seed in range(30)) >= 15


def test_presolve_does_not_call_a_feasible_model_infeasible():
    """With all its presolve rules, HiGHS 1.16 does so to the plain model of this committed plan."""
    assert model_admits_a_random_plan(1238)
