import json

import pytest
from builders import CASES, case

import mirp

PLAN = CASES / "week-3.plan.json"


@pytest.fixture
def dated(tmp_path):
    instance = case("week-3").replace(calendar_start="2027-03-01 06:00", units={"time": "h"})
    mirp.write(instance, tmp_path / "week.json")
    return instance


@pytest.mark.parametrize("output, rest", [("next.json", "rest.json"), ("next.xlsx", "rest.xlsx"), ("next", "rest.csv")])
@pytest.mark.parametrize("to", ["2027-03-03 07:20", "61.2345"])
def test_the_files_hold_the_rest_of_the_cost(cli, dated, output, rest, to):
    code, text, _ = cli("advance", "week.json", PLAN, "--to", to, "-o", output, "--plan", rest)
    so_far = float(text.split("Cost so far: ")[1].split()[0].replace(",", ""))
    later = json.loads(cli("verify", output, rest, "--json")[1])
    assert (code, later["violations"]) == (0, [])
    assert so_far + later["cost"] == pytest.approx(mirp.verify(dated, mirp.read_plan(PLAN)).cost, abs=0.1)


def test_without_a_file_it_prints_the_instance(cli, dated):
    code, text, errors = cli("advance", "week.json", PLAN, "--to", 24, "--horizon", "2027-04-01 06:00")
    assert (code, json.loads(text)["horizon"]) == (0, 720)
    assert "from 2027-03-02 06:00" in errors


@pytest.mark.parametrize(
    "arguments, words",
    [
        (["week.json", PLAN, "-o", "week.json"], "is also the input"),
        (["week.json", PLAN, "-o", "next.json", "--plan", "next.json"], "a name of its own"),
        (["week.json", PLAN, "-o", "next.json", "--plan", "rest.txt"], "change the ending"),
        (["week.json", PLAN, "-o", "next.txt", "--plan", "rest.json"], "change the ending"),
        (["week.json", "cement", "-o", "next.json"], "unknown port"),
        (["cement-delivery-v1", "cement-delivery-v1", "-o", "next.json"], "delivery problem"),
    ],
)
def test_bad_input_writes_nothing(cli, dated, tmp_path, arguments, words):
    code, _, errors = cli("advance", *arguments, "--to", 24)
    assert (code, [path.name for path in tmp_path.iterdir()]) == (2, ["week.json"])
    assert words in errors
