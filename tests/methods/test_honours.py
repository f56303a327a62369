"""An instance knows which rules it uses, and whatever has not declared one of them stays out."""

import re
from dataclasses import replace
from pathlib import Path

import pytest
from builders import coast, silo

import mirp
from mirp.methods.registry import load_method
from mirp.problem import rules
from mirp.problem.rules import RULES, Rule

# Every method honours these, or they are labels. Any other field must belong to a rule that a method can refuse.
BASIC = {
    mirp.Instance: """format name source units horizon calendar_start products incompatible rules ports ships
        distances legs waypoints fill_legs closed_passages arctic_open""",
    mirp.Rules: "max_calls_per_voyage return_to_load split_deliveries",
    mirp.Port: """name x y lat lon supplies silos demand concurrent handling_rate setup_time call_cost freight_cost
        berth_cost loading_cost max_dwt max_draft windows window_period""",
    mirp.Silo: "product initial capacity minimum final_minimum stockout_cost overflow_cost loss_cost",
    mirp.Ship: """name start_port start_time compartments speed cost_per_distance ballast_speed
        ballast_cost_per_distance handling_rate demurrage_cost charter_cost fixed_cost dwt draft barred_ports""",
    mirp.Compartment: "capacity products last_product",
}


def test_every_field_is_basic_or_belongs_to_a_rule():
    fields = {f"{kind.__name__}.{field}" for kind in BASIC for field in kind.model_fields}
    basic = {f"{kind.__name__}.{field}" for kind, names in BASIC.items() for field in names.split()}
    assert fields - basic == {field for rule in RULES.values() for field in rule.fields.split()}


@pytest.mark.parametrize(
    "changes, used",
    [
        ({}, {}),
        ({"D2": {"closures": [[5, 6]]}}, {"closures": "D2 has closures"}),
        ({"V2": {"end_time": 90}}, {"outages": "V2 has end_time"}),
        ({"D1": {"silos": [silo(consumption=[[0, 5], [9, 2]])]}}, {"steps": "D1 has consumption"}),
        ({"rules": {"min_call_quantity": 5}}, {"small calls": "the instance has min_call_quantity"}),
        ({"rules": {"min_call_quantity": 0, "max_loads_per_voyage": 1}}, {}),
        ({"V1": {"compartments": [{"capacity": 9, "cargo": {"product": "A", "quantity": 0}}]}}, {}),
    ],
)
def test_the_rules_that_an_instance_uses(changes, used):
    assert coast(**changes).rules_used == used


@pytest.fixture
def with_a_new_rule(monkeypatch):
    """As if call costs had just been invented."""
    monkeypatch.setitem(rules.RULES, "dues", Rule(99, "Port.call_cost"))
    return lambda **changes: coast(D2={"call_cost": 7}, **changes)


@pytest.mark.parametrize("method", mirp.method_names())
def test_every_method_refuses_a_rule_that_it_has_not_learnt(method, with_a_new_rule):
    with pytest.raises(mirp.UnsupportedError, match=f"{method} cannot honour rule 99, dues, and D2 has call_cost"):
        mirp.solve(with_a_new_rule(), method)
    chosen = load_method(method)[1]
    with pytest.raises(mirp.UnsupportedError, match="rule 99"):
        chosen.solve(with_a_new_rule(), mirp.Run(chosen.parameters()))


def test_so_do_the_models_and_the_simulation(with_a_new_rule):
    for refuses in (mirp.models.build, lambda instance: mirp.simulate(instance, mirp.Plan())):
        with pytest.raises(mirp.UnsupportedError, match="rule 99"):
            refuses(with_a_new_rule())


def test_bounds_and_proofs_of_infeasibility_are_skipped(with_a_new_rule):
    from mirp.models.bounds import lower_bound

    needy, dry = ({"D1": {"silos": [silo(initial=initial)]}} for initial in (300, 0))
    assert lower_bound(coast(**needy), mirp.Run()).bound > 0 and mirp.check(coast(**dry)).causes
    assert lower_bound(with_a_new_rule(**needy), mirp.Run()) == mirp.Outcome()
    assert mirp.check(with_a_new_rule(**dry)).causes == ()


def test_a_plug_in_is_refused_only_by_what_it_declares():
    idle, instance = mirp.Method("", lambda instance, run: mirp.Outcome()), coast(D2={"closures": [[5, 6]]})
    assert mirp.solve(instance, idle).status == "no_plan"
    assert mirp.solve(instance, replace(idle, honours={"inventory": ["closures"]})).status == "no_plan"
    with pytest.raises(mirp.UnsupportedError, match="rule 18, closures"):
        mirp.solve(instance, replace(idle, honours={"inventory": []}))
    with pytest.raises(mirp.UnsupportedError, match="is for delivery problems"):
        mirp.solve(instance, replace(idle, honours={"delivery": RULES}))


def refusals():
    """The table in docs/methods.md."""

    def refused(honoured):
        names = [f"{name} (rule {rule.number})" for name, rule in RULES.items() if name not in (honoured or ())]
        return "the whole problem" if honoured is None else ", ".join(names) or "nothing"

    rows = {}
    for name in mirp.method_names():
        honours = load_method(name)[1].honours
        rows.setdefault((refused(honours.get("inventory")), refused(honours.get("delivery"))), []).append(f"`{name}`")
    return sorted(f"| {', '.join(names)} | {' | '.join(cells)} |" for cells, names in rows.items())


def test_the_docs_say_what_each_method_refuses():
    page = (Path(__file__).parents[2] / "docs" / "methods.md").read_text("utf-8")
    table = re.search(r"\| Method \| Refuses.*\n.*\n((?:\|.*\n)+)", page)[1]
    assert sorted(table.splitlines()) == refusals(), "\n".join(refusals())
