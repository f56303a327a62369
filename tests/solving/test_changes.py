import json

import pytest
from builders import call, case, coast, plan, shuttle, silo

import mirp
from mirp.generator import generate_with_plan
from mirp.solving.changes import changes_between

TO_D2 = [call("L", 0, 3, (1, "A", 300)), call("D2", 23, 26, (1, "A", 300))]


@pytest.mark.parametrize(
    "routes, expected",
    [
        ({"V1": shuttle()}, []),
        ({"V1": shuttle(start=2)}, [("V1", "altered", ("times",))]),
        ({"V1": shuttle(200)}, [("V1", "altered", ("cargo", "times"))]),
        ({"V1": TO_D2}, [("V1", "altered", ("ports",))]),
        ({"V1": shuttle() + shuttle(start=40)}, [("V1", "added", ())]),
        ({"V1": shuttle(start=40)}, [("V1", "dropped", ()), ("V1", "added", ())]),
        ({"V2": shuttle()}, [("V1", "dropped", ()), ("V2", "added", ())]),
    ],
)
def test_what_counts_as_a_change(routes, expected):
    changes = changes_between(coast(), plan(V1=shuttle()), plan(**routes))
    assert [(change.ship, change.kind, change.differences) for change in changes] == expected


@pytest.mark.parametrize("method", ["lns", "auto"])
@pytest.mark.parametrize("price, cost, kinds", [(399, 0, ["dropped"]), (401, 400, [])])
def test_a_voyage_changes_only_to_save_more_than_the_price(method, price, cost, kinds):
    result = mirp.solve(coast(), method, iterations=2000, threads=1, initial=plan(V1=shuttle()), change_price=price)
    assert (result.cost, result.method_cost, result.history[-1][1]) == pytest.approx((cost,) * 3)
    assert [change["kind"] for change in json.loads(json.dumps(result.to_dict()))["changes"]] == kinds


def test_a_plan_that_no_longer_fits_changes_only_where_it_must():
    # D1 now runs dry at hour 90, so V1 must bring more. V2's voyage is useless, but is not worth a change.
    instance = coast(D1={"silos": [silo(initial=150)]})
    later = [call("L", 30, 33, (1, "A", 300)), call("D2", 53, 56, (1, "A", 300))]
    result = mirp.solve(instance, "lns", iterations=3000, initial=plan(V1=shuttle(), V2=later), change_price=5000)
    assert len(result.changes) == 1
    assert "1 altered" in str(result)


@pytest.mark.slow
def test_a_higher_price_keeps_more_of_a_long_plan():
    instance, planted = generate_with_plan("tramp", 12, None, 900, 1, operations=True)
    free, priced = (
        mirp.solve(instance, "lns", iterations=20_000, threads=1, initial=planted, change_price=price)
        for price in (0, 0.01 * mirp.verify(instance, planted).cost)
    )
    assert 0 < len(priced.changes) < len(free.changes) / 2
    assert free.cost < priced.cost < mirp.verify(instance, planted).cost
    assert priced.method_cost == pytest.approx(priced.cost)


@pytest.mark.parametrize(
    "name, options, words",
    [
        ("cement", {"change_price": 5}, "needs the plan"),
        ("cement", {"change_price": -1, "initial": mirp.Plan()}, "change_price"),
        ("cement", {"change_price": 5, "initial": mirp.Plan(), "method": "milp"}, "milp cannot price changes"),
        ("bulk10", {"change_price": 5, "initial": mirp.Plan()}, "delivery problem"),
    ],
)
def test_a_price_that_cannot_apply_is_refused(name, options, words):
    with pytest.raises(mirp.InputError, match=words):
        mirp.solve(case(name), **options)


def test_the_report_lists_the_changes(tmp_path):
    result = mirp.solve(coast(), "lns", iterations=100, initial=plan(V1=shuttle()))
    mirp.write_report(tmp_path / "plan.html", result)
    assert "<td>V1<td>dropped<td>0.00: L 300, D1 300<td>" in (tmp_path / "plan.html").read_text("utf-8")


@pytest.mark.parametrize(
    "before, now",
    [
        (shuttle(500), {"compartments": [400, 400]}),
        (
            [call("D1", 10, 13, (1, "A", 300))],
            {"compartments": [{"capacity": 600, "cargo": {"product": "A", "quantity": 450}}, 400]},
        ),
    ],
    ids=["a smaller compartment", "more cargo aboard"],
)
def test_an_old_voyage_whose_cargo_no_longer_fits_is_not_put_back(before, now):
    instance = coast(V1=now, D1={"silos": [silo(initial=150)]})
    result = mirp.solve(instance, "lns", iterations=5000, threads=1, initial=plan(V1=before), change_price=5000)
    assert result.status == "feasible"


def test_no_price_of_changes_outbids_a_hard_limit():
    instance = coast(D1={"silos": [silo(initial=199)]})
    result = mirp.solve(instance, "lns", iterations=3000, threads=1, initial=plan(V1=shuttle()), change_price=1e11)
    assert (result.status, len(result.changes)) == ("feasible", 1)
