"""What the new instance says, worked out by hand."""

from datetime import date, datetime

import pytest
from builders import call, coast, plan, shuttle, silo, two_sources

import mirp

DATED = {"calendar_start": "2027-03-01 06:00", "units": {"time": "h"}}
# V1 loads from 0 to 5, is at D1 from 15 to 18, and at D2 from 28 to 30.
TWO_DROPS = [
    call("L", 0, 5, (1, "A", 500)),
    call("D1", 15, 18, (1, "A", 300)),
    call("D2", 28, 30, (1, "A", 200)),
]


def committed(ship):
    return [call.to_dict() for call in ship.committed]


def test_a_ship_at_sea_is_free_at_its_next_port_and_committed_to_the_rest():
    advanced = mirp.advance(coast(V1={"fixed_cost": 70}), plan(V1=TWO_DROPS), 8)
    ship = advanced.instance.ship("V1")
    assert (ship.start_port, ship.start_time, ship.compartments[0].aboard, ship.fixed_cost) == ("D1", 7, 500, 0)
    assert committed(ship) == [{"port": "D1"}, {"port": "D2"}]
    assert (advanced.instance.horizon, advanced.instance.port("D1").silos[0].initial) == (92, 460)
    assert [(call.start, call.end) for call in advanced.plan.routes[0].calls] == [(7, 10), (20, 22)]
    assert {part: cost for part, cost in advanced.spent.items() if cost} == {"travel": 200, "fixed": 70}


def test_a_call_under_way_counts_as_made_and_keeps_its_berth():
    advanced = mirp.advance(coast(), plan(V1=TWO_DROPS), 16)
    port, ship = advanced.instance.port("D1"), advanced.instance.ship("V1")
    assert (port.silos[0].initial, port.closures) == (500 - 5 * 16 + 300, ((0, 2),))
    assert (ship.start_port, ship.start_time, ship.compartments[0].aboard) == ("D1", 2, 200)
    assert "already includes its 300 of A" in advanced.notes[0]


def test_a_silo_that_is_being_pumped_full_stays_full_until_the_cargo_is_in():
    instance = coast(D1={"silos": [silo(initial=1000, stockout_cost=40)]})
    # At 13 there is room for 65, and the other 235 take 47 more hours.
    lingering = [call("L", 0, 3, (1, "A", 300)), call("D1", 13, 60, (1, "A", 300))]
    later = mirp.advance(instance, plan(V1=lingering), 20).instance.port("D1").silos[0]
    assert (later.initial, later.consumption, later.loss_cost) == (1000, ((0, 0), (40, 5)), 8)


def test_a_second_loading_counts_as_made():
    route = [call("L", 0, 1, (1, "A", 100)), call("L2", 6, 7, (2, "B", 100))]
    route += [call("D1", 12, 14, (1, "A", 100), (2, "B", 100))]
    ship = mirp.advance(two_sources(), plan(V1=route), 3).instance.ship("V1")
    assert (ship.start_port, ship.start_time, [hold.aboard for hold in ship.compartments]) == ("L2", 4, [100, 100])


def test_an_empty_ship_goes_home_and_remembers_its_last_product():
    ship = mirp.advance(coast(), plan(V1=shuttle()), 20).instance.ship("V1")
    assert (ship.start_port, ship.start_time, ship.committed) == ("L", 6, ())
    assert [hold.last_product for hold in ship.compartments] == ["A", None]


def test_calendars_keep_what_is_left():
    orders = [{"product": "A", "quantity": 50, "earliest": 0, "latest": 9, "loss_cost": 2}]
    orders += [{"product": "A", "quantity": 450, "earliest": 10, "latest": 70, "loss_cost": 2}]
    instance = coast(
        D1={"silos": [], "orders": orders, "closures": [[1, 2], [35, 45]]},
        D2={"silos": [silo(consumption=[[0, 1], [30, 2], [60, 3]])], "windows": [[6, 18]], "window_period": 24},
        V2={"outages": [[5, 10], [30, 50]], "end_time": 90},
    )
    advanced = mirp.advance(instance, plan(V1=shuttle()), 40, horizon=200)
    one, two, ship = advanced.instance.port("D1"), advanced.instance.port("D2"), advanced.instance.ship("V2")
    assert [(order.quantity, order.earliest, order.latest) for order in one.orders] == [(150, 0, 30)]
    assert (one.closures, two.windows, two.silos[0].consumption) == (((0, 5),), ((14, 26),), ((0, 2), (20, 3)))
    assert (ship.outages, ship.end_time, advanced.instance.horizon) == (((0, 10),), 50, 200)
    assert advanced.spent["stockout"] == 100


@pytest.mark.parametrize("shut", [{"closures": [[10, 90]]}, {"windows": [[0, 10]]}])
def test_a_port_that_is_shut_stays_shut_to_a_call_of_no_length(shut):
    instance = mirp.advance(coast(L=shut, V1={"handling_rate": None}), plan(), 20).instance
    at_once = plan(V1=[call("L", 0, 0, (1, "A", 50)), call("D1", 20, 20, (1, "A", 50))])
    assert not mirp.verify(instance, at_once).valid


@pytest.mark.parametrize("limit, transfers, notes", [(2, True, 0), (3, False, 1)])
def test_the_calls_that_a_voyage_has_made_are_kept_or_named(limit, transfers, notes):
    advanced = mirp.advance(coast(rules={"max_calls_per_voyage": limit}), plan(V1=TWO_DROPS), 20)
    assert ("transfers" in committed(advanced.instance.ship("V1"))[0], len(advanced.notes)) == (transfers, notes)


@pytest.mark.parametrize("correction", [-30, 30])
def test_corrected_stocks_can_be_planned_for(correction):
    # Each drop is just what its silo needs, and just what fits.
    tight = {"D1": silo(initial=200, capacity=410), "D2": silo(initial=300, capacity=350)}
    instance = coast(**{name: {"silos": [fields]} for name, fields in tight.items()})
    advanced = mirp.advance(instance, plan(V1=TWO_DROPS), 8)
    data = advanced.instance.to_dict()
    data["ports"][1]["silos"][0]["initial"] += correction
    corrected = mirp.Instance(**data)
    assert mirp.verify(advanced.instance, advanced.plan).valid
    assert not mirp.verify(corrected, advanced.plan).valid
    assert mirp.models.solve(mirp.models.build(corrected, visits=2)).cost is not None


@pytest.mark.parametrize("to", [18, "18", "2027-03-02", "2027-03-02 00:00", datetime(2027, 3, 2), date(2027, 3, 2)])
def test_a_time_may_be_a_date(to):
    instance = mirp.advance(coast(**DATED), plan(), to, horizon="2027-03-09").instance
    assert (instance.calendar_start, instance.horizon) == (datetime(2027, 3, 2), 168)


def test_the_plan_may_break_rules_later_on():
    instance = coast(D2={"silos": [silo(initial=1000, capacity=1000)]}, D1={"silos": [silo(initial=100)]})
    assert {violation.rule for violation in mirp.verify(instance, plan(V1=TWO_DROPS)).violations} == {11, 13}
    assert mirp.advance(instance, plan(V1=TWO_DROPS), 20).instance.ship("V1").starts_laden


@pytest.mark.parametrize(
    "changes, to, horizon, words",
    [
        ({}, 101, None, "outside the plan; give a time from 0.00 to 100.00"),
        ({}, -1, None, "outside the plan"),
        ({}, 100, None, "give a later one"),
        ({}, 10, 0, "give a later one"),
        ({}, "soon", None, "soon is not a time"),
        ({}, float("nan"), None, "is not a time"),
        ({}, "2027-03-02", None, "has no calendar_start"),
        (DATED, "2027-03-02", "2027-03-01", "would end by 2027-03-02 00:00"),
        ({"V1": {"speed": 5}}, 20, None, "rule 6, V1 at D1"),
        ({"V1": {"outages": [[6, 7]]}}, 20, None, "rule 20, V1"),
        ({"D2": {"silos": [silo(initial=50)]}}, 20, None, "give the loss a price"),
    ],
)
def test_what_cannot_be_advanced_is_refused(changes, to, horizon, words):
    with pytest.raises(mirp.InputError, match=words):
        mirp.advance(coast(**changes), plan(V1=TWO_DROPS), to, horizon=horizon)
