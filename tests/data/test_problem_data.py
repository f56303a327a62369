"""The one reading of an instance, against figures worked by hand."""

import math

import pytest
from builders import coast, silo

import mirp
from mirp.data import problem_data
from mirp.data.named import NamedData


def test_the_slower_of_ship_and_port_sets_the_pace_and_time_at_the_berth_is_priced():
    port = {"handling_rate": 20, "berth_cost": {"V1": 40}, "freight_cost": 3}
    data = problem_data(coast(D1=port, V1={"handling_rate": 50, "charter_cost": 60}))
    assert data.paces(0)[:2, 0].tolist() == [1 / 50, 1 / 20]
    assert data.unit_costs(0)[1, 0] == pytest.approx(3 + (40 + 60) / 20)


def test_a_leg_is_in_ballast_only_from_a_discharge_to_a_loading_and_home():
    named = NamedData(
        coast(V1={"speed": 10, "cost_per_distance": 2, "ballast_speed": 20, "ballast_cost_per_distance": 1})
    )
    ship, (source, sink, _) = named.ships["V1"], named.ports.values()
    assert named.onward_leg(ship, source, sink) == (10, 200, 0, 100)
    assert named.onward_leg(ship, sink, source) == named.last_leg(ship, sink) == (5, 100, 0, 100)
    assert named.first_leg(ship, sink) is named.last_leg(ship, source) is named.onward_leg(ship, sink, sink) is None


@pytest.mark.parametrize(
    "port, ship, admitted",
    [
        ({"max_draft": 9}, {"draft": 9}, True),
        ({"max_draft": 9}, {"draft": 9.01}, False),
        ({"max_dwt": 0}, {"dwt": 1}, False),
        ({}, {"barred_ports": ["D1"]}, False),
    ],
)
def test_admission(port, ship, admitted):
    assert problem_data(coast(D1=port, V1=ship)).terms["admitted"].tolist() == [[True, admitted, True], [True] * 3]


def test_a_ships_calendar_counts_only_outages_while_it_is_free():
    ship = {"start_time": 10, "end_time": 80, "outages": [[0, 5], [8, 14], [30, 40], [90, 95]]}
    calendar = problem_data(coast(V1=ship)).ship_calendar(0)
    assert calendar.outages == [(8, 14), (30, 40)]
    assert calendar.time_available(35) == 25 - 4 - 5
    assert [calendar.done_by(10, work) for work in (16, 17)] == [30, 41]


def test_a_ports_calendar_joins_overlapping_closures_and_keeps_the_moment_between_touching_ones():
    port = {"windows": [[22, 30]], "window_period": 24, "closures": [[0, 3], [3, 20], [15, 25]]}
    calendar = problem_data(coast(D1=port)).port_calendar(1)
    assert calendar.closures == [(0, 3), (3, 25)]
    assert [calendar.next_opening(time) for time in (1, 4, 31, math.inf)] == [3, 25, 46, math.inf]


def test_the_estimate_of_the_fleets_capacity_counts_the_ports_pumping():
    """A round trip takes 20 hours. At 50 an hour, discharging the ship's 1,000 adds 20 more, in a horizon of 100."""
    ship = {"handling_rate": None}
    quick, slow = (coast(D1={"silos": [silo(initial=300)], "handling_rate": rate}, V1=ship) for rate in (None, 50))
    capacities = [mirp.check(one.replace(ships=one.ships[:1])).fleet_capacity for one in (quick, slow)]
    assert capacities == pytest.approx([5000, 2500])
