"""`solve`, `check` and studies on MIRPLib instances, whose costs may be negative."""

import csv

import pytest
from matplotlib.figure import Figure
from mirplib_cases import ROUND_TRIP, harbours, plan_of, vessel, write_instance

import mirp
from mirp.study import curves
from mirp.study.references import Reference
from mirp.study.statistics import compare_methods, summarise
from mirp.study.tasks import perform

COST = -192.1


def claiming(route=ROUND_TRIP, **claims):
    return mirp.Method("", lambda instance, run: mirp.Outcome(plan_of(route), **claims), takes_mirplib=True)


@pytest.mark.parametrize(
    "claims, status, bound, gap",
    [
        ({"bound": 2 * COST}, "feasible", 2 * COST, 1),
        ({"bound": COST + 0.002, "cost": COST + 0.002, "proven": True}, "optimal", COST, 0),
        ({"cost": COST - 1, "proven": True}, "feasible", None, None),
        ({"bound": COST + 1, "cost": COST, "proven": True}, "feasible", None, None),
    ],
)
def test_claims_about_a_negative_cost_are_judged(claims, status, bound, gap):
    result = mirp.solve(harbours(), claiming(**claims))
    assert (result.status, result.cost, result.bound, result.gap) == pytest.approx((status, COST, bound, gap))
    assert result.history[-1][1] == pytest.approx(COST)


def test_an_invalid_plan_is_only_an_attempt():
    result = mirp.solve(harbours(), claiming(ROUND_TRIP[:2], proven=True))
    assert (result.status, result.plan, result.attempt) == ("no_plan", None, plan_of(ROUND_TRIP[:2]))


def test_the_starting_plan_reaches_the_method_if_it_fits():
    echo = mirp.Method("", lambda instance, run: mirp.Outcome(run.initial), takes_initial=True, takes_mirplib=True)
    assert mirp.solve(harbours(), echo, initial=plan_of(ROUND_TRIP)).cost == pytest.approx(COST)
    with pytest.raises(mirp.InputError, match="for 9 periods"):
        mirp.solve(harbours(), echo, initial=plan_of(ROUND_TRIP, periods=9))
    with pytest.raises(mirp.InputError, match="give a mirp-plan/1"):
        mirp.solve(mirp.read("cement"), echo, initial=plan_of(ROUND_TRIP))


def test_what_does_not_apply_says_so(monkeypatch):
    monkeypatch.setattr("mirp.methods.registry.method_names", lambda: ["able", "unable"])
    methods = {"able": claiming(), "unable": mirp.Method("", print)}
    monkeypatch.setattr("mirp.methods.registry.load_method", lambda name: (name, methods[name]))
    with pytest.raises(mirp.UnsupportedError, match="print does not apply to MIRPLib instances; use able, or wrap"):
        mirp.solve(harbours(), print)
    with pytest.raises(mirp.InputError, match="cannot be relaxed"):
        mirp.solve(harbours(), claiming(), relax=True)
    with pytest.raises(mirp.InputError, match="change price does not apply"):
        mirp.solve(harbours(), claiming(), change_price=1)
    with pytest.raises(mirp.InputError, match="advance does not apply"):
        mirp.advance(harbours(), plan_of(ROUND_TRIP), 2)


def test_check_by_hand():
    findings = mirp.check(harbours())
    covers = [(cover.port, cover.lasts_until, cover.first_arrival, cover.need) for cover in findings.covers]
    assert covers == [("L", 4, 0, 40), ("A", 6, 2, 10), ("C", 6, 2, 7), ("B", float("inf"), 2, 0)]
    assert (findings.causes, findings.demand) == ((), {"cargo": 17})


@pytest.mark.parametrize(
    "impossible, just_possible, cause",
    [
        (harbours(A={"initial": 3}), harbours(A={"initial": 4}), "A runs dry in period 1"),
        # From A to C is by way of L, in 4 periods and not 3.
        (*(harbours(C={"initial": n}, vessels=[vessel(1, 0, 60)]) for n in (9, 10)), "before period 4"),
        (*(harbours(vessels=[vessel(), vessel(), vessel(load=n)]) for n in (39, 40)), "must load 141 there"),
        (*(harbours(group, vessels=[vessel(load=30)]) for group in (2, 1)), "cannot handle exactly 60"),
    ],
)
def test_a_plain_cause_is_a_proof(impossible, just_possible, cause):
    result = mirp.solve(impossible, claiming())
    assert (result.status, cause in result.notes[1]) == ("infeasible", True)
    assert mirp.check(just_possible).causes == ()


def test_a_study_of_negative_costs_by_hand():
    runs = [
        {"instance": "i", "label": label, "seed": seed, "cost": cost, "status": "feasible"}
        for seed in range(8)
        for label, cost in (("good", -100), ("poor", -80))
    ]
    good, poor = summarise(runs, {"i": Reference(-125, "bound")})
    assert (good.gap, poor.gap, good.effectiveness, poor.effectiveness) == (0.2, 0.36, 0.25, -0.2)
    (test,) = compare_methods([*runs, runs[0] | {"seed": 8, "cost": -80}, runs[1] | {"seed": 8, "cost": None}])
    assert (test.better, test.difference) == ("good", pytest.approx(-(8 * 0.2 + 1) / 9))
    curves.profile(runs, {}, ax := Figure().subplots())
    assert [line.get_xdata()[1] for line in ax.get_lines()] == [0, 20]


def test_a_study_is_stored_and_resumed(tmp_path, monkeypatch):
    monkeypatch.setattr("mirp.study.run_locally", lambda tasks, jobs: (perform(task) for task in tasks))
    monkeypatch.setattr("mirp.study.results.Study._charts", lambda study: {})
    path, made = write_instance(harbours(), tmp_path), []
    options = {"periods": 8, "output": tmp_path / "study", "progress": lambda done, total: made.append(done)}
    for runs in (2, 3):
        study = mirp.compare([path], {"mine": claiming(proven=True)}, runs=runs, **options)
    # The vessel sails from period 1 to period 6, and operates in that too.
    assert (made, study.summary[0].mean, study.summary[0].fleet_use) == ([1, 2, 3], pytest.approx(COST), 6 / 8)
    with (tmp_path / "study" / "runs.csv").open(newline="") as file:
        row = next(csv.DictReader(file))
    assert (row["horizon"], float(row["revenue_cost"]), row["travel_cost"]) == ("8", -460, "")
    assert mirp.read_plan(tmp_path / "study" / row["plan"]) == plan_of(ROUND_TRIP)
    with pytest.raises(mirp.InputError, match="leave --ships and --horizons out"):
        mirp.compare([harbours()], [claiming()], horizons=[4])
