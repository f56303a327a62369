import pytest
from builders import coast, plan, shuttle, silo

import mirp


def test_a_plain_function_is_verified_like_any_method():
    assert mirp.solve(coast(), lambda instance: plan(V1=shuttle())).cost == 400
    cheat = mirp.Method("", lambda instance, run: mirp.Outcome(plan(V1=shuttle(900)), cost=1, proven=True))
    assert (mirp.solve(coast(), cheat).status, mirp.solve(coast(), cheat).cost) == ("no_plan", None)


def test_an_idle_call_is_dropped():
    idle = plan(V1=[*shuttle(), {"port": "D2", "start": 26, "end": 26}])
    assert mirp.solve(coast(), lambda instance: idle).plan.routes == plan(V1=shuttle()).routes


def test_relaxing_finds_the_least_shortfall():
    # With no time for pumping, D2 is dry from hour 10 until a ship arrives at hour 20: 50 is lost.
    instance = coast(D2={"silos": [silo(initial=50)]}, V1={"handling_rate": None})
    result = mirp.solve(instance, "lns", iterations=3000, relax=True)
    assert (result.status, result.plan) == ("infeasible", None)
    assert [(v.port, v.time, v.amount) for v in result.violations] == [("D2", 10, pytest.approx(50))]
