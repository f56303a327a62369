import json

import pytest

import mirp
from mirp.generator import PLANTED, generate_with_plan

SIZES = [(None, None, None), (1, 1, None), (2, 5, 30), (3, None, 1), (9, 2, 700), (16, None, None)]
FIELDS = (
    *("max_loads_per_voyage", "berths", "closures", "berth_cost", "loading_cost", "orders", "loss_cost"),
    *("safety_stock", "safety_cost", "outages", "end_time", "committed", "transfers"),
)


@pytest.mark.slow
@pytest.mark.parametrize("family", PLANTED)
def test_the_planted_plan_keeps_every_rule(family):
    for seed in range(48):
        instance, planted = generate_with_plan(family, *SIZES[seed % len(SIZES)], seed, operations=True)
        verdict = mirp.verify(instance, planted)
        assert (seed, verdict.violations, verdict.warnings) == (seed, (), ())


@pytest.mark.parametrize("family", PLANTED)
def test_one_instance_has_every_rule(family):
    instance, planted = generate_with_plan(family, 12, None, 700, 0, operations=True)
    assert instance == mirp.generate(family, ports=12, horizon=700, operations=True)
    text, verdict = json.dumps(instance.to_dict()), mirp.verify(instance, planted)
    assert [field for field in FIELDS if f'"{field}"' not in text] == []
    assert any(silo.has_steps for port in instance.ports for silo in port.silos)
    assert any(voyage.stops[1].loading for voyage in verdict.voyages if len(voyage.stops) > 1)
    assert verdict.costs["loading"] > 0


def test_the_command_mixes_them_in_or_says_why_not(cli):
    assert cli("generate", "tanker", "--operations", "-o", "a.xlsx", "--plan", "plan.csv")[0] == 0
    assert mirp.read("a.xlsx") == mirp.generate("tanker", operations=True)
    assert cli("verify", "a.xlsx", "plan.csv")[0] == 0
    code, _, error = cli("generate", "delivery", "--operations")
    assert code == 2 and "planted plan" in error
