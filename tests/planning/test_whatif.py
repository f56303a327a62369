import html
import json

import pytest
from builders import coast, silo
from random_plans import VOYAGES, random_case

import mirp

QUICK = {"iterations": 100, "threads": 1}
MARKUP = '<img src=x onerror="alert(1)">/../=1+1'


def thirsty(**fields):
    """D1 needs 300, at 1 for each. V2 sails there and back for 200, and V1 for 400."""
    port = {"silos": [silo(initial=200)], "freight_cost": {"V1": 1, "V2": 1}}
    return coast(D1=port, D2={"silos": [silo(initial=900)]}, V2={"cost_per_distance": 1}, **fields)


def test_the_differences_by_hand():
    found = mirp.whatif(thirsty(), without="V2", demand=[0.1, 50], time_limit=20)
    base, fewer, more, flood = found.scenarios
    assert [each.name for each in found.scenarios] == ["coast", "without V2", "demand +10%", "demand +5000%"]
    assert [each.difference for each in (base, fewer, more)] == pytest.approx([0, 200, 50], abs=1e-3)
    assert fewer.trusted and (fewer.ships["V1"]["voyages"], base.ships["V1"]["voyages"]) == (1, 0)
    assert (flood.status, flood.cost, flood.difference, flood.trusted) == ("infeasible", None, None, None)


def test_a_small_difference_between_unproven_costs_is_not_trusted():
    base = mirp.read("coastal")
    dearer = base.replace(ports=[base.ports[0].replace(call_cost=1801), *base.ports[1:]])
    found = mirp.whatif(base, {"dues": dearer}, plan=mirp.read_plan("coastal"), **QUICK)
    assert 0 < found.scenarios[1].difference < 50 and "too small to trust" in str(found)


@pytest.mark.parametrize("seed", [*range(6), *range(VOYAGES, VOYAGES + 6)])
def test_a_looser_variant_is_never_dearer(seed):
    instance = random_case(seed)[0]
    opened = instance.replace(ports=[port.replace(closures=()) for port in instance.ports])
    spare = instance.ships[0].replace(name="spare", compartments=[100], committed=(), max_cargo=None)
    found = mirp.whatif(instance, [opened, instance.replace(ships=[*instance.ships, spare])], iterations=5, threads=1)
    base, *looser = found.scenarios
    assert all(each.cost <= base.cost and each.result.verdict.valid for each in looser)
    assert len({each.name for each in found.scenarios}) == 3


def test_the_command_gives_text_json_files_and_a_page_on_which_names_stay_text(cli, tmp_path):
    mirp.write(thirsty(), "base.json")
    mirp.write(thirsty(name=MARKUP, rules={"return_to_load": False}), "one-way.json")
    mirp.write(thirsty(), "copy.json")
    arguments = "whatif", "base.json", "one-way.json", "copy.json", "--demand", "-10%", "--iterations", 100
    code, out, _ = cli(*arguments, "--json", "-o", "plans", "--report", "r.html")
    scenarios = json.loads(out)["scenarios"]
    assert code == 0 and [each["name"] for each in scenarios] == ["coast", MARKUP, "copy", "demand -10%"]
    assert [each["difference"] for each in scenarios] == pytest.approx([0, -100, 0, -50], abs=1e-3)
    assert cli("verify", "plans/3-demand--10.json", "plans/3-demand--10.plan.json")[0] == 0
    page = (tmp_path / "r.html").read_text("utf-8")
    assert "<img" not in page and MARKUP in html.unescape(page) and len(list((tmp_path / "plans").iterdir())) == 8
    assert "100.00 (-100.00)" in cli(*arguments)[1]


@pytest.mark.parametrize(
    "arguments, words",
    [((), "nothing to set beside"), (("--without", "V3"), "unknown ship"), (("--demand", "10"), "10% or -5%")],
)
def test_bad_questions_are_refused(cli, arguments, words):
    mirp.write(thirsty(), "base.json")
    code, _, errors = cli("whatif", "base.json", *arguments)
    assert code == 2 and words in errors


def test_other_money_is_refused():
    with pytest.raises(mirp.InputError, match="has money in USD, and the base in EUR"):
        mirp.whatif(thirsty(units={"money": "EUR"}), [thirsty(units={"money": "USD"})])
