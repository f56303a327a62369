import json
import subprocess
import sys
from pathlib import Path

import pytest
from builders import coast, plan, shuttle, silo

import mirp


def test_solve_prints_a_schedule_and_saves_a_plan_that_verifies(cli):
    code, out, _ = cli(
        "solve", "cement", "--method", "mhpso", "--set", "population=5", "-o", "p.xlsx", "--report", "r.html"
    )
    assert code == 0
    assert all(words in out for words in ("V1", "[1] 1,500", "discharge", "empty 0.00 to 720.00", "stockout", "total"))
    code, checked, _ = cli("verify", "cement", "p.xlsx", "--json")
    assert code == 0
    assert f"{json.loads(checked)['cost']:,.2f}" in out
    assert Path("r.html").exists()


def test_json_is_one_object_with_null_for_the_unknown(cli):
    found = json.loads(cli("solve", "cement", "--method", "mhpso", "--seed", 4, "--json")[1])
    assert (found["status"], found["method"], found["seed"], found["bound"], found["gap"]) == (
        "feasible",
        "mhpso",
        4,
        None,
        None,
    )
    assert sum(found["costs"].values()) == pytest.approx(found["cost"])


def test_exit_code_1_is_no_valid_plan(cli):
    mirp.write(coast(D2={"name": "[red]D2[/x]", "silos": [silo(initial=1)]}), "dry.json")
    mirp.write(plan(V1=shuttle()), "plan.json")
    for command in (
        ["solve", "dry.json", "-o", "none.json"],
        ["check", "dry.json"],
        ["verify", "dry.json", "plan.json"],
    ):
        code, out, _ = cli(*command)
        assert (code, "[red]D2[/x]" in out) == (1, True)
    assert not Path("none.json").exists()
    assert cli("verify", "cement", "cement", "--rule", "max_calls_per_voyage=1")[0] == 1


@pytest.mark.parametrize(
    "arguments, words",
    [
        ("solve cemnt", "did you mean 'cement'"),
        ("solve cement --method mpso", "did you mean 'mhpso'"),
        ("solve cement --method mhpso --set fitnes=net", "did you mean 'fitness'"),
        ("solve cement --method mhpso --set population=0", "population: must be at least 1"),
        ("solve cement --rule full_load=true", "did you mean 'full_loads'"),
        ("solve cement --time-limit 0", "must be above 0"),
        ("solve cement -o nowhere/plan.json", "no folder 'nowhere'"),
        ("solve cement -o plan.pdf", "change the ending"),
        ("solve cement --method mhpso --initial cement", "cannot start from a plan"),
        ("verify cement bulk10", "unknown ship 'ship'"),
        ("generate iland", "did you mean 'islands'"),
        ("compare cement --methods mhpso:fitness=best", "must be 'net' or 'paper'"),
    ],
)
def test_exit_code_2_is_bad_input_with_a_fix(cli, arguments, words):
    code, out, err = cli(*arguments.split())
    assert (code, out) == (2, "")
    assert words in err


def test_the_input_is_never_written_over(cli):
    cli("convert", "cement", "a.json")
    assert cli("solve", "a.json", "-o", "a.json")[0] == cli("template", "a.json")[0] == 2
    assert mirp.read("a.json") == mirp.read("cement")


def test_list_shows_parameters_and_costs(cli):
    out = cli("list")[1]
    assert all(words in out for words in ("hyper-ga", "fitness=net", "islands-300", "6,610.00"))


def test_verify_imports_neither_pyomo_nor_numba():
    command = [sys.executable, "-X", "importtime", "-m", "mirp", "verify", "cement", "cement"]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "mirp.verifier" in imported
    assert not any(name in imported for name in ("pyomo", "numba", "matplotlib"))


def test_report_verifies_its_plan_once(cli, monkeypatch):
    verified = []
    monkeypatch.setattr("mirp.verifier.require_fit", lambda instance, plan: verified.append(plan))
    assert (cli("report", "cement", "cement", "-o", "report.html")[0], len(verified)) == (0, 1)


def test_check_warns_of_straight_lines_once(cli):
    places = {name: {"x": 100 * n, "y": 0, "lat": 0, "lon": n} for n, name in enumerate(("L", "D1", "D2"))}
    mirp.write(coast(distances=None, **places), "placed.json")
    _, out, errors = cli("check", "placed.json", "--json")
    assert errors.count("straight lines") == out.count("straight lines") == 1
