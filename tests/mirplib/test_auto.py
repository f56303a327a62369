"""The stages of `auto` on MIRPLib, mostly with a stand-in for the search."""

import pytest
from mirplib_cases import random_instance

import mirp
from mirp.methods import Method, Outcome, Run
from mirp.mirplib import solving as auto
from mirp.models.bounds import lower_bound
from mirp.solving.milp import MILP


class Stages:
    """Records each stage's run. The search finds `plan`, and a stage in `outcomes` is not really run."""

    def __init__(self, monkeypatch):
        self.runs, self.plan, self.outcomes = [], None, {}
        monkeypatch.setattr("mirp.solving.stages.LNS", Method("", self.recorded("lns", self.search)))
        monkeypatch.setattr("mirp.solving.stages.MILP", Method("", self.recorded("milp", MILP.solve), MILP.parameters))
        monkeypatch.setattr(auto, "lower_bound", self.recorded("bound", lower_bound))

    def search(self, instance, run):
        return Outcome(self.plan, self.plan and mirp.verify(instance, self.plan).cost)

    def recorded(self, name, stage):
        def call(instance, run):
            self.runs.append((name, run))
            return self.outcomes.get(name) or stage(instance, run)

        return call

    @property
    def names(self):
        return [name for name, _ in self.runs]


@pytest.fixture
def stages(monkeypatch):
    return Stages(monkeypatch)


@pytest.fixture(scope="module")
def solved():
    """Its cost is negative, and well above its quick bound."""
    result = mirp.solve(random_instance(1, 4), "milp", threads=1)
    assert lower_bound(result.instance, Run()).bound + 1 < result.cost < 0
    return result


def test_a_tiny_instance_is_proven_even_if_the_search_finds_nothing(stages, solved):
    result = mirp.solve(solved.instance, time_limit=60)
    assert (result.status, result.cost) == ("optimal", pytest.approx(solved.cost))
    assert stages.names == ["bound", "lns", "milp"]


def test_without_a_proof_the_search_goes_on_and_the_better_bound_is_kept(stages, solved):
    stages.plan, stages.outcomes["milp"] = solved.plan, Outcome(bound=solved.cost - 0.5, bound_kind="arc-flow model")
    result = mirp.solve(solved.instance, time_limit=60)
    assert stages.names == ["bound", "lns", "milp", "lns"]
    assert [run.initial for _, run in stages.runs[2:]] == [solved.plan] * 2
    assert (result.status, result.bound, result.bound_kind) == ("feasible", solved.cost - 0.5, "arc-flow model")


def test_a_plan_that_meets_a_negative_bound_needs_no_more_proof(stages, solved):
    stages.plan, stages.outcomes["bound"] = solved.plan, Outcome(bound=solved.cost * (1 + 1e-7))
    assert mirp.solve(solved.instance, time_limit=60).status == "optimal"
    assert stages.names == ["bound", "lns"]


@pytest.mark.parametrize(("time_limit", "for_bound"), [(20, 1), (600, 3)])
def test_on_a_larger_instance_the_search_has_all_but_the_bounds_time(
    stages, solved, monkeypatch, time_limit, for_bound
):
    monkeypatch.setitem(auto.MOST_NODES, 1, 0)
    monkeypatch.setattr(Run, "elapsed", 0.0)
    stages.plan = solved.plan
    result = mirp.solve(solved.instance, time_limit=time_limit, threads=2)
    assert [(name, run.time_limit) for name, run in stages.runs] == [("bound", for_bound), ("lns", time_limit)]
    assert stages.runs[1][1].threads == 2
    assert (result.status, result.bound_kind) == ("feasible", "class-flow relaxation")


def test_an_infeasible_relaxation_ends_the_run(stages, solved):
    stages.outcomes["bound"] = Outcome(proven=True)
    assert mirp.solve(solved.instance).status == "infeasible"
    assert stages.names == ["bound"]


@pytest.mark.parametrize(("group", "seed"), [(1, 4), (2, 3)])
def test_the_real_search_hands_its_plan_to_the_proof(group, seed):
    instance = random_instance(group, seed)
    result = mirp.solve(instance, iterations=20_000, threads=1)
    assert (result.status, result.cost) == ("optimal", pytest.approx(mirp.solve(instance, "milp", threads=1).cost))
