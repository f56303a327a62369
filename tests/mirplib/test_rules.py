"""Each of MIRPLib's rules, broken alone, and the cost worked by hand."""

import math

import pytest
from mirplib_cases import ROUND_TRIP, harbours, plan_of, vessel

import mirp

LOADING, AT_A, AT_B, BACK = ROUND_TRIP
OUT_AND_BACK = [LOADING, (1, 3, 3, [(3, 60)]), (0, 5, 6, [(6, 60)])]
ROOMY = {"capacity": 500, "initial": 200}


def broken(instance, *routes):
    verdict = mirp.verify(instance, plan_of(*routes))
    assert (verdict.cost == math.inf) == bool(verdict.violations)
    return [(found.rule, found.port, found.time, found.amount) for found in verdict.violations]


def test_the_cost_by_hand():
    verdict = mirp.verify(harbours(), plan_of(ROUND_TRIP))
    # C is 2 short in period 6 and 7 short in period 7, and its cap of ceil(0.5 * 5) = 3 makes it start early.
    assert verdict.tanks[3].spot == (0, 0, 0, 0, 0, 1, 3, 3)
    assert verdict.tanks[3].stock == (28, 23, 18, 13, 8, 4, 2, 0)
    assert verdict.tanks[0].stock == (70, 20, 30, 40, 50, 60, 10, 20)
    assert [stay.load for stay in verdict.stays[0]] == [60, 20, 0, 60]
    assert verdict.costs == pytest.approx(
        {
            "sailing": 0.1 * (1000 + 600 + 0.8 * 800),
            "fees": 10 + 7 + 3 + 10,
            "attempts": 0.1 * (1 + 3 + 4 + 6),
            "spot": 128 * (1 / 2**5 + 3 / 2**6 + 3 / 2**7),
            "revenue": -(40 * 10 + 20 * 3),
            "early_exit": -0.5 * (7 - 6),
        }
    )
    assert verdict.cost == pytest.approx(-192.1)


def test_group_2_trades_spot_only_when_it_must():
    verdict = mirp.verify(harbours(2), plan_of([LOADING]))
    assert [tank.spot[5:] for tank in verdict.tanks] == [(0, 0, 0), (0, 5, 5), (0, 0, 0), (0, 2, 5)]
    assert verdict.cost == pytest.approx(10 + 0.1 + 128 * (7 / 2**6 + 10 / 2**7) - 0.5 * 6)


def test_a_loading_port_sells_its_surplus():
    tank = mirp.verify(harbours(2, L={"initial": 95}), plan_of([LOADING])).tanks[0]
    assert (tank.spot, tank.stock) == ((5, 0, 0, 0, 0, 0, 0, 10), (100, 50, 60, 70, 80, 90, 100, 100))


def test_a_vessel_may_pass_a_port_and_pays_its_fee():
    route = [LOADING, (2, 3, 3, []), (1, 4, 5, [(4, 25.5), (5, 34.50005)]), (0, 7, 7, [(7, 60)])]
    verdict = mirp.verify(harbours(), plan_of(route))
    assert (verdict.valid, verdict.costs["fees"]) == (True, 30)


@pytest.mark.parametrize(
    "route, expected",
    [
        ([(0, 1, 1, [(1, 60)]), AT_A, AT_B, BACK], (1, "L", 0, None)),
        ([LOADING, AT_A, AT_B, (0, 6, 9, [(6, 60)])], (1, "L", 9, 2)),
        ([LOADING, AT_A, (2, 5, 5, [(5, 20)]), (0, 7, 7, [(7, 60)])], (2, "B", 5, 1)),
        ([(0, 0, 0, []), *ROUND_TRIP], (2, "L", 0, None)),
        ([LOADING, (1, 3, 3, [(3, 60)]), (3, 6, 6, [])], (2, "A", 3, None)),
        ([(0, 0, 1, [(2, 60)]), AT_A, AT_B, BACK], (3, "L", 2, None)),
        ([(0, 0, 1, [(1, 30), (0, 30)]), AT_A, AT_B, BACK], (3, "L", 0, None)),
        ([(0, 0, 1, [(0, 10), (1, 60)]), AT_A, AT_B, BACK], (4, "L", 1, 10)),
        ([LOADING, AT_A, (2, 4, 4, [(4, 25)]), BACK], (4, "B", 4, 5)),
        ([(0, 0, 1, [(1, 55)]), AT_A, (2, 4, 4, [(4, 15)]), BACK], (4, "L", 1, 5)),
        ([LOADING, AT_A, (2, 4, 4, [(4, 15)]), (0, 6, 6, [(6, 55)])], (4, "B", 4, 5)),
        ([LOADING, AT_A], (4, "A", 3, 20)),
        ([LOADING, AT_A, AT_B, (0, 6, 6, [])], (4, "L", 6, 60)),
        ([LOADING, (1, 3, 3, [(3, 55)]), (2, 4, 4, [(4, 5)]), BACK], (6, "B", 4, 5)),
    ],
)
def test_a_route_that_breaks_one_rule(route, expected):
    assert broken(harbours(), route) == [expected]


@pytest.mark.parametrize(
    "changes, expected",
    [
        ({"L": {"initial": 45}}, (5, "L", 6, 5)),
        ({"A": {"initial": 90}}, (5, "A", 3, 10)),
        ({"A": {"most": 35}}, (6, "A", 3, 5)),
        # 5 a period less 3 of spot empties C in period 5. The total cap is out of the way.
        ({"C": {"initial": 11}, "spot_in_all": 9}, (7, "C", 5, 5)),
        ({"C": {"initial": 28}}, (7, "C", 7, 2)),
        ({"L": {"initial": 100}, "spot_in_all": 9}, (7, "L", 0, 5)),
    ],
)
def test_a_port_whose_limit_is_broken(changes, expected):
    assert broken(harbours(**changes), ROUND_TRIP) == [expected]


def test_every_vessel_needs_a_route():
    assert broken(harbours(vessels=[vessel(), vessel(1, 2, 60)]), ROUND_TRIP) == [(1, "A", 2, None)]


def test_a_call_cannot_end_before_it_begins():
    assert broken(harbours(), [LOADING, (1, 3, 3, [(3, 60)]), (2, 4, 3, [])]) == [(1, "B", 3, None)]


def test_one_operation_a_period_even_with_berths_to_spare():
    assert broken(harbours(L={"berths": 2}), [(0, 0, 1, [(1, 30), (1, 30)]), AT_A, AT_B]) == [(3, "L", 1, None)]


@pytest.mark.parametrize("berths, expected", [(1, [(3, "L", 1, 1)]), (2, [])])
def test_berths(berths, expected):
    instance = harbours(L=ROOMY | {"berths": berths}, vessels=[vessel(), vessel()])
    assert broken(instance, ROUND_TRIP, [LOADING]) == expected


@pytest.mark.parametrize("call", [(1, 3, 4, [(3, 60)]), (1, 3, 4, [(3, 30), (4, 30)])])
def test_group_2_handles_a_whole_cargo_as_it_leaves(call):
    assert broken(harbours(2), OUT_AND_BACK) == []
    assert broken(harbours(1), [LOADING, call]) == []
    assert broken(harbours(2), [LOADING, call]) == [(8, "A", 4, None)]


@pytest.mark.parametrize("group, second_class, expected", [(2, 0, [(9, "L", 1, 1)]), (2, 1, []), (1, 0, [])])
def test_group_2_has_no_convoys_of_one_class(group, second_class, expected):
    fleet = {"classes": harbours().classes * 2, "vessels": [vessel(), vessel(vessel_class=second_class)]}
    instance = harbours(group, L=ROOMY | {"berths": 2}, A=ROOMY, **fleet)
    assert broken(instance, OUT_AND_BACK, [LOADING, (1, 3, 4, [(4, 60)])]) == expected


def test_every_violation_is_told_in_order_of_time():
    route = [(0, 0, 1, [(1, 50)]), (1, 4, 4, [(4, 5)]), (2, 5, 20, [(20, 45)])]
    assert [(rule, time) for rule, _, time, _ in broken(harbours(), route)] == [(4, 1), (2, 4), (6, 4), (1, 20)]


def test_the_cap_per_period_is_not_raised_by_binary_rounding():
    assert harbours(spot_per_period=0.14, A={"rates": [50] * 8}).spot_cap(1, 0) == 7


@pytest.mark.parametrize(
    "plan, message",
    [
        (plan_of(ROUND_TRIP, periods=9), "the plan is for 9 periods, not 8"),
        (plan_of(ROUND_TRIP, ROUND_TRIP), r"routes\[1\].vessel: the vessels are 0 to 0, not 1"),
        (plan_of([(4, 0, 0, [])]), r"calls\[0\].port: the ports are 0 to 3, not 4"),
        (plan_of().replace(routes=plan_of(ROUND_TRIP).routes * 2), "has a route already"),
        (mirp.Plan(), "give a mirplib-plan/1"),
    ],
)
def test_a_plan_for_something_else_is_bad_input(plan, message):
    with pytest.raises(mirp.InputError, match=message):
        mirp.verify(harbours(), plan)
