"""What a researcher's own heuristic is given."""

from itertools import groupby, permutations

import pytest
from builders import coast, silo
from random_plans import VOYAGES, committed_to, random_case

import mirp
from mirp.toolkit import Scorer, dispatch


def test_scores_by_hand():
    """D1 lacks 300, and a round trip costs 400."""
    score = Scorer(instance := coast(D1={"silos": [silo(initial=200)]}))
    idle, shuttle, further = score({}), score({"V1": ["L", "D1"]}), score({"V2": ["L", "D1", "D2"]})
    assert (idle.shortfall, shuttle.shortfall, shuttle.cost, further.cost) == pytest.approx(
        (300, 0, 400, 800), abs=1e-3
    )
    assert shuttle < further < idle and mirp.verify(instance, shuttle.plan).cost == pytest.approx(400)
    assert score({"V1": ["D2", "L", "D1", "L"]}).plan == shuttle.plan


@pytest.mark.parametrize("seed", [*range(15), *range(VOYAGES, VOYAGES + 15)])
def test_a_score_is_the_verifiers_and_owes_nothing_to_earlier_ones(seed):
    instance, known, rng = random_case(seed)
    instance = committed_to(instance, known, rng) if seed % 3 == 0 else instance
    score, ports = Scorer(instance), [port.name for port in instance.ports]
    tried = [{route.ship: [call.port for call in route.calls] for route in known.routes}]
    tried += [{ship.name: rng.choices(ports, k=rng.randint(0, 6)) for ship in instance.ships} for _ in range(20)]
    scores = [score(routes) for routes in tried]
    for found in (found for found in scores if not found.shortfall):
        assert mirp.verify(instance, found.plan).cost == pytest.approx(found.cost, rel=1e-6, abs=1e-3)
    assert [score(routes) for routes in reversed(tried)] == scores[::-1]


def test_unusual_units_come_back_as_they_were():
    ship = {"compartments": [6e7], "handling_rate": 1e7, "cost_per_distance": 2e8}
    tank = silo(initial=2e7, capacity=1e8, consumption=5e5)
    score = Scorer(instance := coast(D1={"silos": [tank]}, D2={"silos": [tank | {"initial": 1e8}]}, V1=ship, V2=ship))
    found = score({"V1": ["L", "D1"]})
    assert (score({}).shortfall, found.cost, mirp.verify(instance, found.plan).cost) == pytest.approx((3e7, 4e10, 4e10))


def test_slips_are_named():
    with pytest.raises(mirp.InputError, match=r"route of V1.*'D3'"):
        Scorer(coast())({"V1": ["L", "D3"]})
    with pytest.raises(mirp.InputError, match="ship 'V9'"):
        Scorer(coast())({"V9": []})
    with pytest.raises(mirp.UnsupportedError, match="delivery problem"):
        Scorer(mirp.read("bulk10"))
    with pytest.raises(mirp.InputError, match="once at most"):
        dispatch(coast(), lambda _: ["D1", "D1"])
    with pytest.raises(mirp.UnsupportedError, match="rule 22"):
        dispatch(mirp.read("coastal"), lambda _: None)


def test_enumeration_at_each_dispatch_gives_the_plan_of_mhpso():
    cement = mirp.read("cement")
    found = dispatch(
        cement, lambda free: min(permutations(free.ports, min(free.depth, len(free.ports))), key=free.fitness)
    )
    assert mirp.verify(cement, found).cost == pytest.approx(mirp.solve(cement, "mhpso").cost)
    assert dispatch(cement, lambda _: None).routes == ()


@pytest.mark.parametrize("name", ["cement", "bulk10"])
@pytest.mark.parametrize("off", ["", "neh", "first_3opt", "search", "last_3opt", "neh first_3opt search last_3opt"])
def test_each_stage_of_mhpso_has_a_switch_and_a_band_on_the_chart(name, off):
    result = mirp.solve(mirp.read(name), "mhpso", iterations=20, parameters=dict.fromkeys(off.split(), False))
    titles = {"neh": "NEH", "first_3opt": "3-Opt", "search": "PSO", "last_3opt": "3-Opt"}
    expected = ["random"] * ("neh" in off) + [title for stage, title in titles.items() if stage not in off.split()]
    expected = [title for title, _ in groupby(expected)]
    ax = mirp.plots.stages(result)
    values = list(ax.lines[0].get_ydata())
    assert [text.get_text() for text in ax.texts] == expected and values == sorted(values, reverse=True)
    assert result.cost == pytest.approx(result.method_cost)


def test_a_method_with_no_cost_until_its_end_still_has_a_curve():
    ax = mirp.plots.convergence(mirp.solve(mirp.read("cement"), "mhpso", parameters={"fitness": "paper"}))
    assert ax.get_xlabel() == "iteration" and max(ax.lines[0].get_xdata()) >= 100
    own = mirp.Method("mine", lambda *_: mirp.Outcome(mirp.Plan(), details={"convergence": [3, 2]}))
    assert mirp.plots.convergence(mirp.solve(coast(), own)).get_xlabel() == "seconds"


def test_a_plug_in_stops_at_its_iteration_limit():
    loops = []

    def asks(instance, run):
        while not run.should_stop:
            loops.append(repr(run))
        return mirp.Outcome(mirp.Plan())

    def counts(instance, run):
        loops.extend(step for _ in range(run.iterations) for step in range(3) if not run.should_stop)
        return mirp.Outcome(mirp.Plan())

    for search, made in ((asks, 10), (counts, 30)):
        loops.clear()
        mirp.solve(coast(), mirp.Method("mine", search), iterations=10)
        assert len(loops) == made
