"""The one statement of what a silo needs, worked by hand and held against the verifier."""

import math

import pytest
from builders import coast, plan, silo

import mirp
from mirp.analysis.needs import needs_of
from mirp.analysis.reach import Reach
from mirp.data import problem_data
from mirp.data.curves import DrainingSilo


def test_a_consumption_silo():
    # 200 above the minimum lasts 40 hours at 5 an hour, and 150 above it is due at the end.
    draining = DrainingSilo.of(mirp.Silo(**silo(initial=300, minimum=100, final_minimum=250)))
    assert (draining.runs_out(), draining.runs_out(moved=100)) == (40, 60)
    assert (draining.due_by(30), draining.due_by(100), draining.need(100)) == (0, 300, 450)
    assert [draining.lost_before(time, 100) for time in (50, 100, 101, math.inf)] == [50, 300, 450, 450]
    assert [draining.need_after(time, 100) for time in (0, 80, math.inf)] == [450, 250, 150]
    assert draining.most_moved(10) == 700 + 50


def test_a_producer_runs_out_of_room():
    draining = DrainingSilo.of(mirp.Silo(product="A", initial=800, capacity=1000, minimum=100, production=5))
    assert (draining.runs_out(), draining.need(100), draining.most_moved(10)) == (40, 300, 700 + 50)


def test_only_a_priced_silo_has_loss_before_the_first_ship():
    instance = coast(D1={"silos": [silo(initial=0)]}, D2={"silos": [silo(initial=0, stockout_cost=5)]})
    needs = needs_of(Reach(problem_data(instance)))
    assert [(need.port, need.quantity, need.lost) for need in needs] == [(1, 500, 0), (2, 500, 5 * 20)]


@pytest.mark.parametrize("share, valid", [(0.99, True), (1.01, False)])
def test_it_forgives_what_the_verifier_does(share, valid):
    deep = silo(minimum=1e6, initial=1e6 + 500, capacity=1e6 + 1000)
    deep["initial"] -= share * DrainingSilo.of(mirp.Silo(**deep)).forgiven
    assert mirp.verify(coast(D2={"silos": [deep]}), plan()).valid == valid


def test_a_silo_in_steps():
    # 100 flows by 20, nothing until 60, and 80 more by 100.
    draining = DrainingSilo.of(mirp.Silo(**silo(initial=100, consumption=[[0, 5], [20, 0], [60, 2]])))
    assert (draining.drawn(10, 70), draining.need(100), draining.need_after(90, 100)) == (50 + 20, 80, 20)
    assert (draining.runs_out(), draining.runs_out(moved=10)) == (60, 65)
    assert draining.longest_to_draw(30, 100) == 40 + 30 / 2


def test_a_silo_whose_demand_stops_may_last_for_ever():
    draining = DrainingSilo.of(mirp.Silo(**silo(initial=90, consumption=[[0, 5], [20, 0]])))
    assert (draining.runs_out(), draining.runs_out(moved=10)) == (18, math.inf)


def test_outages_and_closures_delay_the_first_ship_past_an_order():
    # V1 loads at 15 and is at D1 at 25, which is closed until 30. V2 is later still.
    spans = (0, 29), (30, 40), (101, 110)
    orders = [{"product": "A", "quantity": 70, "earliest": a, "latest": b, "loss_cost": 1} for a, b in spans]
    ships = {"V1": {"start_port": "D1", "outages": [[2, 7]]}, "V2": {"start_time": 50}}
    instance = coast(D1={"silos": [], "orders": orders, "closures": [[24, 30]]}, **ships)
    assert [need.lost for need in needs_of(Reach(problem_data(instance))) if need.order] == [70, 0, 70]
