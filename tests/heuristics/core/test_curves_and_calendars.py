"""The evaluator's two questions to a silo, and its one to a berth or a ship. Their kernels run as Python here."""

import math

import pytest
from builders import coast, silo

from mirp.data import problem_data
from mirp.data.calendars import Calendar, calendars_of
from mirp.heuristics.core import calendars, curves, sailing
from mirp.heuristics.core.evaluator import berthing, booking, editing, heap, log, routes, stocks


@pytest.fixture(autouse=True)
def as_python(monkeypatch):
    for module in (curves, calendars, sailing, berthing, booking, editing, heap, log, routes, stocks):
        for name, kernel in list(vars(module).items()):
            if hasattr(kernel, "py_func"):
                monkeypatch.setattr(module, name, kernel.py_func)


def curve_of(**port):
    data = problem_data(coast(D1=port))
    return data, data.silos[0]


STEPS = {"silos": [silo(consumption=[[0, 5], [10, 0], [20, 2], [30, 0]])]}
ORDERS = {
    "silos": [],
    "orders": [{"product": "A", "quantity": 10 * n, "earliest": n, "latest": n + 5} for n in (4, 20)],
}


def test_how_much_has_flowed():
    assert [curves.flowed_by(*curve_of(**STEPS), time) for time in (4, 10, 19, 25, 99)] == [20, 50, 50, 60, 70]
    assert [curves.flowed_by(*curve_of(**ORDERS), time) for time in (4, 9, 9.1, 25, 99)] == [0, 0, 40, 40, 240]


def test_by_when_a_quantity_has_flowed():
    times = [curves.time_of_flow(*curve_of(**STEPS), quantity) for quantity in (20, 50, 52, 70, 71)]
    assert times == [4, 10, 21, 30, math.inf]
    times = [curves.time_of_flow(*curve_of(**ORDERS), quantity) for quantity in (1, 40, 41, 241)]
    assert times == pytest.approx([9, 9, 25, math.inf], abs=1e-4)


def test_an_order_has_room_only_in_its_laycan():
    assert [curves.ordered_by(*curve_of(**ORDERS), time) for time in (3, 4, 9, 19, 20, 30)] == [0, 40, 40, 40, 240, 240]


def start(opening, time, duration, booked=(), berths=1):
    """Of a call at D1 that must leave the others as they are."""
    tables = calendars_of([Calendar(), opening, *[Calendar()] * 3])
    data = problem_data(coast())._replace(calendars=tables[0], spans=tables[1])
    data.ports[1].berths = berths
    plan = routes.new_routes(data, 30)
    stocks.restart(plan)
    voyage = editing.new_voyage(plan, 0)
    for span in (*booked, None):
        row = editing.new_call(plan, 1)
        editing.insert(plan, row, voyage, routes.last_call(plan, 0))
        if span:
            stocks.set_times(plan, row, *span, True)
    plan.calls[row].pumping = duration
    found, begins = booking.book_first_gap(plan, row, time, False)
    return begins if found else math.inf


@pytest.mark.parametrize(
    "opening, time, duration, booked, expected",
    [
        (Calendar([(6, 18)], 24), 18, 10, [], 18),  # a window binds the start only
        (Calendar([(6, 18)], 24), 19, 1, [], 30),
        (Calendar([(22, 30)], 24), 3, 1, [], 3),  # the night that began before hour 0
        (Calendar([(6, 18)]), 19, 1, [], math.inf),
        (Calendar(closures=[(10, 20)]), 7, 3, [], 7),
        (Calendar(closures=[(10, 20)]), 7, 4, [], 20),
        (Calendar(), 0, 5, [(2, 6), (10, 12), (17, 30)], 12),  # the first gap is an hour too short
        (Calendar([(6, 18)], 24, [(29, 33)]), 8, 4, [(7, 19), (35, 40)], 40),  # each entry pushes into the next
    ],
)
def test_the_earliest_start(opening, time, duration, booked, expected):
    assert start(opening, time, duration, booked) == expected


@pytest.mark.parametrize(
    "time, duration, booked, expected",
    [
        (0, 30, [(2, 6), (6, 12), (17, 30)], 0),  # all three fit at one berth
        (0, 5, [(2, 9), (4, 6)], 6),
        (0, 4, [(2, 9), (4, 6)], 0),
        (3, 5, [(0, 40), (1, 5), (9, 12)], 12),  # the long call is found, though two have started since
        (0, 9, [(2, 9), (4, 4)], 4),  # even an instant call needs a berth
    ],
)
def test_the_earliest_start_at_two_berths(time, duration, booked, expected):
    assert start(Calendar(), time, duration, booked, berths=2) == expected


@pytest.mark.parametrize(
    "opening, time, expected",
    [
        (Calendar(), 5, 5),
        (Calendar([(6, 18)], 24), 31, 31),
        (Calendar([(6, 18)], 24), 29, 18),
        (Calendar([(22, 30)], 24), 3, 3),  # the night that began before hour 0
        (Calendar([(6, 8), (12, 14)]), 11, 8),
        (Calendar([(6, 18)]), 5, -math.inf),
    ],
)
def test_the_last_moment_in_a_window(opening, time, expected):
    assert opening.last_window(time) == expected


def test_the_latest_start_steps_back_over_windows_and_closures():
    data = problem_data(coast(D1={"windows": [[6, 18]], "window_period": 24, "closures": [[20, 50]]}))
    assert [calendars.latest_open(data, 1, time, 4) for time in (70, 53, 16)] == [66, 16, 16]
