"""Rules 24 to 27 through the product: methods, files, checks, simulation and what is reported."""

import json
from pathlib import Path

import openpyxl
import pytest
from builders import CASES, call, case, coast, plan, silo
from sheets import UNITS, with_tables

import mirp
from mirp.generator import PLANTED, generate_with_plan
from mirp.problem.plan import calls_by_port

FUEL = [{"speed": 5, "laden": 0.5, "ballast": 0.25}, {"speed": 10, "laden": 4, "ballast": 2}]
STEAMER = {"speed": None, "fuel": FUEL, "cost_per_distance": 0, "handling_rate": None}
STILL = {"silos": [silo(initial=1000, consumption=[[0, 0]])]}


def one_ship(*, V1=None, D1=None, D2=STILL, **fields):
    """A leg of 100 takes 10 to 20 hours. It burns 40 to 10 laden, and half of that in ballast."""
    instance = coast(V1=STEAMER | (V1 or {}), D1=D1, D2=D2, fuel_price=10, **fields)
    return instance.replace(ships=instance.ships[:1])


def needing(dry_at, **fields):
    """It needs 500 less what it has."""
    return {"silos": [silo(initial=5 * dry_at)]} | fields


OPTIMA = {
    "slow both ways": (one_ship(D1=needing(50)), 150),
    "in a hurry": (one_ship(D1=needing(14)), 330),
    "a dear charter": (one_ship(D1=needing(50), V1={"charter_cost": 20}), 100 + 400 + 200 + 200),
    "fuel in port": (one_ship(D1=needing(50, handling_rate=25), V1={"port_fuel": 1}), 150 + 100),
    "a light product": (one_ship(D1=needing(50), densities={"A": 0.2}), 300),
    "max_cargo": (one_ship(D1=needing(50), V1={"max_cargo": 200}), 300),
    "the shallow port last": (
        one_ship(D1=needing(80, max_draft=4), D2=needing(80), V1={"empty_draft": 3, "immersion": 100}),
        200 + 100 + 50,
    ),
    "a night at the berth": (
        one_ship(D1=needing(20, windows=[[0, 20], [40, 50]], leave_in_window=True, handling_rate=20, berth_cost=1)),
        150 + 20,
    ),
    "a final cover": (one_ship(D1=needing(100), rules={"final_cover": 10}), 150),
}


@pytest.mark.parametrize("name", OPTIMA)
@pytest.mark.parametrize(
    "method, parameters", [("lns", {}), ("milp", {"visits": 2}), ("milp", {"visits": 2, "formulation": "plain"})]
)
def test_hand_worked_optima(name, method, parameters):
    instance, cost = OPTIMA[name]
    result = mirp.solve(instance, method, iterations=3000, threads=1, parameters=parameters)
    assert result.cost == pytest.approx(cost, abs=1e-3)


@pytest.mark.parametrize("name", OPTIMA)
def test_the_bounds_allow_them(name):
    from mirp.models.bounds import lower_bound

    instance, cost = OPTIMA[name]
    assert 0.4 * cost < lower_bound(instance, mirp.Run(iterations=100)).bound <= cost


def test_the_model_prices_each_part_as_the_verifier_does():
    model = mirp.models.build(instance := case("steam-3"), visits=3)
    mirp.models.solve(model)
    verdict = mirp.verify(instance, mirp.models.read_plan(model))
    assert {part: model.costs[part]() for part in verdict.costs} == pytest.approx(verdict.costs, abs=1e-2)
    assert sum(model.fuel[ship.name]() for ship in instance.ships) == pytest.approx(verdict.fuel)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["steam-1", "steam-2", "steam-5"])
def test_lns_matches_the_exact_model(name):
    instance, calls = case(name), calls_by_port(mirp.read_plan(CASES / f"{name}.plan.json"))
    exact = mirp.solve(
        instance, "milp", parameters={"visits": {port.name: calls[port.name] for port in instance.ports}}
    )
    assert exact.status == "optimal"
    assert mirp.solve(instance, "lns", iterations=100_000, threads=1).cost <= exact.cost + 1e-2


@pytest.mark.parametrize("fuel_price, ships", [(0.1, 1), (10, 2)])
def test_dear_fuel_is_worth_a_second_ship_so_that_both_sail_slowly(fuel_price, ships):
    """D1 needs two cargoes by hour 30. One ship burns 40 + 20 + 40 + 5 in time for that, and two burn 2 × 15."""
    port = {"silos": [silo(initial=400, consumption=20, capacity=2000)], "concurrent": True}
    instance = one_ship(D1=port, horizon=40, V1={"compartments": [200], "fixed_cost": 100})
    instance = instance.replace(fuel_price=fuel_price, ships=[instance.ships[0], instance.ships[0].replace(name="V2")])
    result = mirp.solve(instance, "lns", iterations=3000, threads=1)
    assert (len(result.plan.routes), result.verdict.fuel) == (ships, pytest.approx(105 if ships == 1 else 30))


def test_slack_yields_to_slow_steaming_and_cover_buys_it_back():
    instance = one_ship(D1=needing(20))
    free, covered = (mirp.solve(instance, "lns", iterations=1000, threads=1, cover=cover) for cover in (0, 6))
    assert (free.cost, covered.cost, covered.cover.thin) == (pytest.approx(150), pytest.approx(330, abs=0.1), ())


def test_a_late_ship_speeds_up_and_burns_more():
    """It leaves with 5 hours in hand, so 10% of noise seldom makes it late."""
    routes = plan(V1=[call("L", 0, 0, (1, "A", 425)), call("D1", 15, 15, (1, "A", 425))])
    found = mirp.simulate(one_ship(D1=needing(15)), routes, sailing=0.1, runs=4000)
    assert found.chance_within_limits > 0.999
    # With its times 1 + x as long, the leg burns 25 + 70 x and the way home 5 + 5 x.
    assert (found.cost.planned, found.cost.deviation) == pytest.approx((300, 70.2), rel=0.05)


@pytest.mark.parametrize("family", PLANTED)
@pytest.mark.parametrize("operations", [False, True])
def test_a_generated_instance_keeps_its_planted_plan(family, operations):
    instance, planted = generate_with_plan(family, 6, None, None, 1, operations, voyages=True)
    assert mirp.verify(instance, planted).valid
    assert {"fuel", "densities", "lift", "final cover"} <= set(instance.rules_used)


@pytest.mark.parametrize("name", ["steam-5", "coastal-eco"])
@pytest.mark.parametrize("ending", [".json", ".xlsx", ""])
def test_the_fields_survive_every_format(tmp_path, name, ending):
    mirp.write(instance := case(name), tmp_path / f"i{ending}")
    assert mirp.read(tmp_path / f"i{ending}") == instance


AS_PRINTED = {
    "products": "name,density (kg/m3)\nA,850\nB,740\n",
    "ships": "name,start_port,port_fuel (t/day),max_cargo (kt),empty_draft (m),immersion (TPC)\n"
    "V1,L,1.2,4,3,11\nV2,L\n",
    "compartments": "ship,capacity (m3)\nV1,600\nV2,400\n",
    "fuel": "ship,speed (knots),laden (t/day),ballast (kg/h)\nV1,10,12,400\nV1,12,21.6,700\n",
}
FUELLED = coast(units=UNITS | {"fuel": "t", "volume": "m3"})


def test_tables_take_the_figures_as_owners_print_them(tmp_path):
    instance = with_tables(tmp_path, FUELLED, **AS_PRINTED)
    ship = instance.ships[0]
    assert (instance.densities, ship.capacity, ship.port_fuel) == ({"A": 0.85, "B": 0.74}, 600, 0.05)
    assert [tuple(row.to_dict().values()) for row in ship.fuel] == [(10, 0.5, 0.4), (12, 0.9, 0.7)]
    assert (ship.max_cargo, ship.immersion) == (4000, 1100)


@pytest.mark.parametrize(
    "tables, words",
    [
        ({"fuel": "ship,speed,laden\nV1,12,1\nV1,10,1\n"}, r"fuel.csv, cell B3 \(speed\): 10 follows 12; list"),
        ({"ships": "name,start_port,speed\nV1,L,1\nV2,L\n"}, r"ships.csv, cell C2 \(speed\).*fuel table.*remove speed"),
        ({"ships": "name,start_port,immersion\nV1,L,9\nV2,L\n"}, "ships.csv, cell C2.*give both"),
        ({"ships": "name,start_port,draft,empty_draft,immersion\nV1,L,5,3,9\nV2,L\n"}, "ships.csv, cell C2.*remove it"),
        (
            {"compartments": "ship,capacity,cargo_product,cargo_quantity\nV1,6000,A,4500\nV2,400\n"},
            r"ships.csv, cell D2 \(max_cargo\): is 4000, but V1 starts with 4500 aboard; raise it",
        ),
        (
            {"compartments": "ship,capacity,cargo_product,cargo_quantity\nV1,600,A,600\nV2,400\n"},
            r"compartments.csv, cell D2.*capacity times the density \(510\)",
        ),
        ({"compartments": "ship,capacity (t)\nV1,600\nV2,400\n"}, "compartments.csv.*says t, but capacity is in m3"),
        ({"products": "name\nA\nB\n"}, "compartments.csv.*give each product a density"),
        ({"ports": "name,leave_in_window\nL\nD1,yes\nD2\n"}, "ports.csv, cell B3.*needs windows"),
    ],
)
def test_bad_input_names_the_table_the_row_and_the_fix(tmp_path, tables, words):
    with pytest.raises(mirp.InputError, match=words):
        with_tables(tmp_path, FUELLED, **AS_PRINTED | tables)


@pytest.mark.parametrize(
    "changes", [{"fuel_price": 1}, {"densities": {"A": 1}}, {"rules": {"final_cover": 1}}, {"V1": {"max_cargo": 9}}]
)
def test_a_delivery_problem_takes_none_of_it(changes):
    due = {"silos": [], "demand": {"A": 5}}
    with pytest.raises(mirp.InputError, match="needs a horizon"):
        coast(horizon=None, D1=due, D2=due, **changes)


@pytest.mark.parametrize(
    "instance, words",
    [
        (coast(V1={"dwt": 900}), "set max_cargo"),
        (coast(V1=STEAMER), "set fuel_price"),
        (coast(V1={"empty_draft": 3, "immersion": 10}), "not for a centimetre"),
        (coast(densities={"A": 0.8}), "B: with no density"),
    ],
)
def test_check_warns(instance, words):
    assert any(words in warning for warning in mirp.check(instance).warnings)


CARGO = [{"compartment": 1, "product": "A", "quantity": 300}]


@pytest.mark.parametrize(
    "ship, port, words",
    [
        ({"max_cargo": 200}, {}, "its max_cargo is 200"),
        ({"empty_draft": 3, "immersion": 100}, {"max_draft": 5}, "draws 6 with 300 aboard"),
        ({}, {"windows": [[0, 20]], "window_period": 50, "leave_in_window": True}, "cannot leave"),
    ],
)
def test_check_names_a_commitment_that_breaks_them(ship, port, words):
    committed = [{"port": "L", "transfers": CARGO}, {"port": "D1", "end": 30}]
    assert words in " ".join(mirp.check(coast(V1=ship | {"committed": committed}, D1=port)).causes)


def test_the_result_says_what_is_left_and_warns_when_it_is_too_little():
    """A ship needs 10 hours to reach D1."""
    bare, kept = (
        mirp.solve(coast(D1=needing(100), D2=STILL, rules={"final_cover": cover}), "milp", parameters={"visits": 1})
        for cover in (0, 12)
    )
    assert bare.to_dict()["ending"]["silos"][0] == (
        {"port": "D1", "product": "A", "initial": 500, "final": 0, "cover": 0, "lead_time": 10}
    )
    assert "draws stock down by 500 (33%)" in str(bare) and "final_cover to 10 or more" in str(bare)
    assert kept.ending.silos[0].cover >= 12 - 1e-6 and "final_cover" not in str(kept)


def test_the_schedule_report_and_workbook_give_speeds_fuel_and_co2(cli):
    """The ship takes 425 t over 100 nmi in 15 hours, and burns 25 t out and 5 t home."""
    instance = one_ship(D1=needing(15), units=UNITS | {"fuel": "t"}, co2_per_fuel=3)
    mirp.write(instance, "i.json")
    printed = cli("solve", "i.json", "--method", "milp", "-o", "p.xlsx", "--report", "r.html")[1]
    assert all(words in printed for words in ("Speed (knots)", " 6.7 ", "30.00", "90.00", "2,117.65"))
    book = openpyxl.load_workbook("p.xlsx")
    sheets = {
        sheet.title: [dict(zip(next(sheet.values), row, strict=True)) for row in sheet.values][1:] for sheet in book
    }
    assert sheets["schedule"][-1]["speed"] == pytest.approx(100 / 15, abs=1e-2)
    assert [row["fuel (t)"] for row in sheets["passages"]] == [25, 5]
    for name in ("voyages", "fleet"):
        assert sheets[name][0]["CO2 per million t·nmi (t)"] == pytest.approx(90 / 42_500 * 1e6, abs=1e-2)
    text = Path("r.html").read_text("utf-8")
    assert all(words in text for words in ("Speed to order", "Fuel and CO2 by voyage", "2,117.65", "final_cover"))
    assert json.loads(cli("verify", "i.json", "p.xlsx", "--json")[1])["co2"] == pytest.approx(90)
