"""Each command on a MIRPLib instance. A fixed plan stands in for the methods, which have their own tests."""

import json
import re
from pathlib import Path

import pytest
from mirplib_cases import ROUND_TRIP, harbours, plan_of, write_instance

import mirp

HARBOURS = ("harbours", "--periods", 8)


@pytest.fixture(autouse=True)
def files(cli):
    write_instance(harbours(), ".")
    mirp.write(plan_of(ROUND_TRIP), "plan.json")
    mirp.write(plan_of(ROUND_TRIP[:2]), "short.json")


@pytest.fixture
def fixed_plan(monkeypatch):
    def solve(instance, run):
        run.report("searching", -100)
        return mirp.Outcome(plan_of(ROUND_TRIP), bound=-200)

    monkeypatch.setattr("mirp.solving.load_method", lambda name: (name, mirp.Method("", solve, takes_mirplib=True)))


def rows(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_solve_prints_the_schedule_and_saves_the_plan(cli, fixed_plan):
    code, out, _ = cli("solve", *HARBOURS, "-o", "found.json", "--report", "found.html")
    assert (code, mirp.read_plan("found.json")) == (0, plan_of(ROUND_TRIP))
    expected = {"0 L load 0 1 60 60 in 1", "A discharge 3 3 20 40 in 3", "C bought 7.00 13.00 5 to 7"}
    assert expected | {"revenue -460.00", "total -192.10"} <= set(rows(out))
    page = Path("found.html").read_text("utf-8")
    assert [part for part in ("4.11%", "-460.00", "Convergence", ">bound<", ">D2<") if part not in page] == []
    assert page.count('class="spot"') == 3


def test_solve_as_json(cli, fixed_plan):
    found = json.loads(cli("solve", *HARBOURS, "--json")[1])
    assert (found["cost"], found["gap"]) == pytest.approx((-192.1, 7.9 / 192.1))
    assert found["plan"] == json.loads(Path("plan.json").read_bytes())


def test_a_notebook_and_matplotlib_show_what_they_can(fixed_plan):
    result = mirp.solve(harbours())
    assert "vessel 0" in result._repr_html_()
    assert min(bar.get_width() for bar in mirp.plots.costs(result).patches) == -460
    with pytest.raises(mirp.InputError, match="draw costs or convergence"):
        mirp.plots.gantt(result)


def test_verify_and_check(cli):
    code, out, _ = cli("verify", *HARBOURS, "plan.json")
    assert (code, "the plan is valid, cost -192.10" in out) == (0, True)
    code, out, _ = cli("verify", *HARBOURS, "short.json")
    assert (code, "rule 4, vessel 0 at A, time 3: exits with 20 still aboard" in out) == (1, True)
    code, out, _ = cli("check", *HARBOURS)
    assert (code, {"A 6 2 10", "B the end 2 0"} <= set(rows(out))) == (0, True)
    write_instance(harbours(A={"initial": 0}), ".")
    code, out, _ = cli("check", *HARBOURS, "--json")
    assert (code, json.loads(out)["impossible"]) == (1, True)


def test_a_plan_for_another_instance_gets_a_warning(cli):
    mirp.write(plan_of(ROUND_TRIP).replace(instance="other"), "plan.json")
    assert "the plan was made for 'other'" in cli("verify", *HARBOURS, "plan.json")[2]


def test_the_report_marks_faults_and_keeps_names_as_text(cli):
    write_instance(harbours(A={"name": "<i>A</i>", "initial": 90}), ".")
    assert cli("report", *HARBOURS, "short.json", "-o", "short.html")[0] == 0
    page = Path("short.html").read_text("utf-8")
    assert ("<i>" in page, "&lt;i&gt;A" in page, "Invalid plan" in page) == (False, True, True)
    assert re.findall(r'class="fault".*?rule (\d)', page) == ["4", "5"]


@pytest.mark.parametrize(
    "command, message",
    [
        ("solve harbours", "give --periods"),
        ("solve cement --periods 8", "only a MIRPLib instance takes --periods"),
        ("solve harbours --periods 8 --rule full_loads=true", "leave --rule out"),
        ("solve harbours --periods 8 -o plan.xlsx", "kept as .json only"),
        ("verify harbours plan.json --periods 7", "plan.json: periods: the plan is for 8 periods, not 7"),
        ("verify harbours cement --periods 8", "give a mirplib-plan/1"),
        ("verify cement plan.json", "plan.json: the plan is a mirplib-plan/1"),
        ("check . --periods 8", "neither a Group 1 folder"),
        ("check plan.json", "holds a MIRPLib plan"),
        ("advance harbours plan.json --to 3", "advance does not apply"),
        ("advance harbours plan.json --to 3 --periods 8", "advance does not apply"),
        ("convert harbours out.xlsx", "convert does not apply"),
    ],
)
def test_bad_input_is_explained(command, message, cli):
    code, _, errors = cli(*command.split())
    assert (code, message in errors) == (2, True), errors
