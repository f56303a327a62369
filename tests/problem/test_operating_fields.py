import pytest
from builders import call, coast, silo

import mirp

DATED = {"calendar_start": "2027-03-01 06:00", "units": {"time": "h"}}
DELIVERY = {"horizon": None, "D1": {"silos": [], "demand": {"A": 1}}, "D2": {"silos": [], "demand": {}}}
LADEN = {"compartments": [{"capacity": 600, "cargo": {"product": "A", "quantity": 100}}]}


def order(earliest, latest, product="B"):
    return {"product": product, "quantity": 10, "earliest": earliest, "latest": latest}


def stepped(*steps, **fields):
    return {"D2": {"silos": [silo(consumption=steps, **fields)]}}


def committed(*calls):
    return {"V1": {"committed": calls}}


@pytest.mark.parametrize(
    "changes, place, fix",
    [
        ({"D1": {"berths": 2, "concurrent": False}}, "(D1).berths", "remove concurrent"),
        ({"D1": {"closures": [[5, 4]]}}, "(D1).closures[0]", "swap the two times"),
        (stepped([1, 5]), "consumption[0]", "add one from 0"),
        (stepped([0, 5], [9, 1], [9, 2]), "consumption[2]", "put the steps in order"),
        (stepped([0, 5], stockout_cost=1), "(D2).silos[0] (A)", "give loss_cost"),
        ({"D2": {"silos": [silo(stockout_cost=1, loss_cost=1)]}}, "(D2).silos[0] (A)", "not both"),
        ({"D2": {"silos": [silo(safety_stock=1)]}}, "(D2).silos[0] (A)", "give both"),
        ({"D2": {"orders": [order(0, 9, "A")]}}, "orders[0] (A)", "keep the silo, and add the order's"),
        ({"D2": {"orders": [order(9, 20), order(0, 9)]}}, "orders[0] (B)", "leave a gap"),
        ({"D2": {"orders": [order(9, 8)]}}, "orders[0] (B)", "swap the two times"),
        ({"V1": {"outages": [[8, 20], [0, 9]]}}, "(V1).outages[0]", "join the two"),
        ({"V1": LADEN | {"outages": [[0, 9]]}}, "(V1).outages[0]", "move the outage or the start_time"),
        (committed({"port": "L"}, {"port": "L"}), "committed[1] (L).port", "join the two"),
        (committed({"port": "L", "end": 9}, {"port": "D1", "start": 8}), "committed[1] (D1).start", "in order"),
        (committed(call("L", 0, 1, (3, "A", 1))), "transfers[0] (A).compartment", "1 to 2"),
        (committed(call("L", 0, 1, (1, "A", 1), (1, "B", 1))), "transfers[1] (B).compartment", "join the two"),
        (committed({"port": "d1"}), "committed[0] (d1).port", "did you mean 'D1'"),
        (DELIVERY | {"V1": {"end_time": 0}}, "(V1).end_time", "needs a horizon"),
        (DELIVERY | {"rules": {"max_loads_per_voyage": 2}}, "rules.max_loads_per_voyage", "needs a horizon"),
        (DATED | {"V1": {"outages": [[0, 24], [1, 2]]}}, "outages[1]", "from 2027-03-01 06:00 to 2027-03-02 06:00"),
    ],
)
def test_a_contradiction_names_its_place_and_fix(changes, place, fix):
    with pytest.raises(mirp.InputError) as error:
        coast(**changes)
    [problem] = error.value.problems
    assert problem.place.endswith(place)
    assert fix in problem.message


def test_outages_may_touch_each_other_and_a_laden_start():
    ship = coast(V1=LADEN | {"start_time": 9, "outages": [[0, 4], [4, 9]]}).ships[0]
    assert ship.outages == ((0, 4), (4, 9))


def test_every_new_time_may_be_a_date():
    def instance(one, two):
        maker = {"product": "A", "initial": 0, "capacity": 9, "production": [[0, 1], [two, 2]]}
        return coast(
            **DATED,
            **stepped([0, 5], [one, 1]),
            L={"supplies": [], "silos": [maker]},
            D1={"silos": [], "orders": [order(one, two)], "closures": [[one, two]]},
            V1={"outages": [[one, two]], "end_time": two, "committed": [{"port": "L", "start": one, "end": two}]},
        )

    assert instance("2027-03-02", "2027-03-03T07:30") == instance(18, 49.5)
