import openpyxl
import pytest
from builders import call, coast, plan, shuttle, silo
from random_plans import VOYAGES, random_case

import mirp
from mirp.analysis.purposes import purposes


def explained(instance, sailed):
    return purposes(instance, mirp.verify(instance, sailed))


@pytest.mark.parametrize(
    "fields, latest",
    [({}, 27), ({"closures": [[35, 50]]}, 19), ({"windows": [[6, 14]], "window_period": 24}, 25)],
)
def test_a_voyage_is_needed_when_the_silo_would_run_dry(fields, latest):
    [purpose] = explained(coast(D1={"silos": [silo(initial=200)]} | fields), plan(V1=shuttle()))
    assert purpose.needs == ((40, "D1", "A", "runs dry at"),) and purpose.latest_start == pytest.approx(latest)


def test_the_next_voyage_and_the_final_stock_count(tmp_path):
    instance = coast(D2={"silos": [silo(initial=300)]}, D1={"silos": [silo(final_minimum=100)]})
    sailed = plan(V1=[*shuttle(100), call("L", 30, 32, (1, "A", 200)), call("D2", 52, 54, (1, "A", 200))])
    first, second = explained(instance, sailed)
    assert (first.latest_start, second.latest_start) == (16, 38)
    mirp.write(sailed, tmp_path / "p.xlsx", instance)
    cells = [cell for row in openpyxl.load_workbook(tmp_path / "p.xlsx")["voyages"].values for cell in row]
    assert {"A at D1 is under its final stock at 100.00", "A at D2 runs dry at 60.00"} <= set(cells)


@pytest.mark.parametrize("seed", [*range(15), *range(VOYAGES, VOYAGES + 15)])
def test_the_verifier_finds_each_silo_dry_without_the_voyage(seed):
    instance, known, _ = random_case(seed)
    before = {(stock.port, stock.product): stock for stock in mirp.verify(instance, known).stocks}
    for purpose in explained(instance, known):
        voyage = purpose.voyage
        own = {(stop.port, stop.start) for stop in voyage.stops}
        routes = [
            route.replace(calls=[c for c in route.calls if route.ship != voyage.ship or (c.port, c.start) not in own])
            for route in known.routes
        ]
        stocks = {(s.port, s.product): s for s in mirp.verify(instance, known.replace(routes=routes)).stocks}
        worse = {key for key, stock in stocks.items() if stock.lost > before[key].lost + 0.01}
        assert worse == {(need.port, need.product) for need in purpose.needs} & stocks.keys()
        assert purpose.leeway >= 0
