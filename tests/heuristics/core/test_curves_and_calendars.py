"""The evaluator's two questions to a silo, and its one to a berth or a ship. Their kernels run as Python here."""

import math

import pytest
from builders import coast

from mirp.heuristics.core import calendars, curves
from mirp.heuristics.core.schedule import new_schedule
from mirp.heuristics.core.trade import Opening, calendars_of, curves_of, trade_of


@pytest.fixture(autouse=True)
def as_python(monkeypatch):
    for module in (curves, calendars):
        for name, kernel in list(vars(module).items()):
            if hasattr(kernel, "py_func"):
                monkeypatch.setattr(module, name, kernel.py_func)


@pytest.fixture
def stepped():
    """5 an hour until hour 10, nothing until 20, a jump of 100 then, and 2 an hour until it stops at hour 30."""
    trade = trade_of(coast())._replace(pieces=curves_of([[(0, 0, 5), (10, 50, 0), (20, 150, 2), (30, 170, 0)]]))
    trade.silos[0].end_piece = 4
    return trade, trade.silos[0]


def test_how_much_has_flowed(stepped):
    assert [curves.flowed_by(*stepped, time) for time in (4, 10, 19, 20, 25, 99)] == [20, 50, 50, 150, 160, 170]


def test_by_when_a_quantity_has_flowed(stepped):
    times = [curves.time_of_flow(*stepped, quantity) for quantity in (20, 50, 51, 150, 160, 170, 171)]
    assert times == [4, 10, 20, 20, 25, 30, math.inf]


def start(opening, time, duration, booked=()):
    """At D1, which has one berth."""
    tables = calendars_of([Opening(), opening])
    plan = new_schedule(trade_of(coast())._replace(calendars=tables[0], spans=tables[1]))
    for line, span in enumerate(booked, plan.lineups[1].first):
        plan.bookings[line].start, plan.bookings[line].end = span
    plan.lineups[1].count = len(booked)
    return calendars.earliest_start(plan, 1, time, duration, 1e-7)


@pytest.mark.parametrize(
    "opening, time, duration, booked, expected",
    [
        (Opening([(6, 18)], 24), 18, 10, [], 18),  # a window binds the start only
        (Opening([(6, 18)], 24), 19, 1, [], 30),
        (Opening([(22, 30)], 24), 3, 1, [], 3),  # the night that began before hour 0
        (Opening([(6, 18)]), 19, 1, [], math.inf),
        (Opening(closures=[(10, 20)]), 7, 3, [], 7),
        (Opening(closures=[(10, 20)]), 7, 4, [], 20),
        (Opening(), 0, 5, [(2, 6), (10, 12), (17, 30)], 12),  # the first gap is an hour too short
        (Opening([(6, 18)], 24, [(29, 33)]), 8, 4, [(7, 19), (35, 40)], 40),  # each entry pushes into the next
    ],
)
def test_the_earliest_start(opening, time, duration, booked, expected):
    assert start(opening, time, duration, booked) == expected
