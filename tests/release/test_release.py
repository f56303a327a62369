"""Release 0.1.0 keeps working. Its record was written by that release: mend the code, never the record."""

import csv
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pydantic
import pytest
from release.interface import PARTS, REQUIRED, installed_methods

import mirp
from mirp.study.tasks import versions

RECORD = Path(__file__).with_name("0.1.0")
FILES = RECORD / "files"
VALUES, ACCEPTED = (json.loads((RECORD / name).read_text("utf-8")) for name in ("values.json", "accepted.json"))


@pytest.fixture
def files(tmp_path):
    return shutil.copytree(FILES, tmp_path / "files")


@pytest.mark.parametrize("part", PARTS, ids=lambda part: part.__name__)
def test_nothing_is_removed_changed_or_newly_required(part, files):
    released, present = (RECORD / f"{part.__name__}.txt").read_text("utf-8").splitlines(), set(part(files))
    # An outright proof has no caps. They have always been null then, and the next test has them as they were.
    caps = ("has .visit_limits.{}", ".visit_limits.{} is a number")
    owners = ("study run", "solve small.json --method milp --json")
    uncapped = {f"{owner}: {fact.format(port)}" for owner in owners for fact in caps for port in "LD"}
    released = [fact for fact in released if fact not in uncapped]
    # What was required may become optional.
    assert [fact for fact in released if fact not in present and not fact.endswith(REQUIRED)] == []
    owners = {fact.partition(": ")[0] for fact in released}
    added = present.difference(released)
    assert [fact for fact in added if fact.endswith(REQUIRED) and fact.partition(": ")[0] in owners] == []


def test_caps_that_are_asked_for_are_reported_by_port(cli):
    solved = json.loads(cli("solve", FILES / "small.json", "--method", "milp", "--set", "visits=2", "--json")[1])
    study = mirp.compare([FILES / "small.json"], {"capped": ("milp", {"visits": 2})}, runs=1, jobs=1)
    assert solved["visit_limits"] == study.runs[0]["visit_limits"] == {"L": 2, "D": 2}


@pytest.mark.parametrize(
    "code",
    [
        "import mirp; mirp.plots.gantt, mirp.models.build, mirp.__version__",
        "import mirp.plots, mirp.models, mirp.heuristics, mirp.instances; from mirp.plots import gantt",
        "from mirp.heuristics.dispatch.simulation import Simulation",
        "import runpy, sys; sys.argv[1:] = ['--version']; runpy.run_module('mirp', run_name='__main__')",
    ],
)
def test_documented_paths_import_in_a_fresh_process(code, tmp_path):
    ran = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr


@pytest.mark.parametrize("method", ACCEPTED)
def test_parameters_accept_what_they_did(method):
    parameters = installed_methods()[method].parameters
    for name, values in ACCEPTED[method].items():
        assert [getattr(parameters(**{name: value}), name) for value in values] == values


@pytest.mark.parametrize(
    "name, value", [(name, v) for name, values in ACCEPTED["milp"].items() for v in values], ids=str
)
def test_milp_runs_with_each_released_value(name, value):
    """Its names and caps are text, which is understood only as the model is built."""
    result = mirp.solve(mirp.read(FILES / "small.json"), "milp", parameters={name: value}, threads=1)
    assert (result.status, result.cost) == ("optimal", pytest.approx(400))


def test_an_interrupted_study_exits_with_130(cli, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("mirp.study.run_locally", interrupted)
    assert cli("compare", FILES / "small.json", "--methods", "milp")[0] == 130


def as_released(value, released):
    """`value` without the fields added since, once these are seen to have their defaults."""
    if isinstance(value, pydantic.BaseModel):
        assert set(value.model_dump(exclude_defaults=True, warnings=False)) <= set(released)
        plain = value.model_dump(mode="json", warnings=False)
        return {
            name: as_released(getattr(value, name), old) if holds_models(getattr(value, name)) else plain[name]
            for name, old in released.items()
        }
    return [as_released(item, old) for item, old in zip(value, released, strict=True)]


def holds_models(value):
    return isinstance(value[0] if isinstance(value, tuple) and value else value, pydantic.BaseModel)


@pytest.mark.parametrize("ending", [".json", ".xlsx", ""])
@pytest.mark.parametrize("name", VALUES)
@pytest.mark.filterwarnings("error::mirp.InputWarning")
def test_an_instance_opens_whole(name, ending):
    released = VALUES[name]["instance"]
    assert as_released(mirp.read(FILES / f"{name}{ending}"), released) == released


@pytest.mark.parametrize("ending", [".json", ".xlsx", ".csv"])
@pytest.mark.parametrize("name", VALUES)
@pytest.mark.filterwarnings("error::mirp.InputWarning")
def test_a_plan_opens_whole_and_costs_the_same(name, ending):
    instance, released = mirp.read(FILES / f"{name}.json"), VALUES[name]
    plan = mirp.read_plan(FILES / f"{name}.plan{ending}", instance)
    assert as_released(plan, released["plan"]) == released["plan"]
    verdict = mirp.verify(instance, plan)
    assert {part: verdict.costs[part] for part in released["costs"]} == pytest.approx(released["costs"])
    assert verdict.cost == pytest.approx(sum(released["costs"].values()))


def test_the_files_use_every_released_field():
    def keys(data):
        if isinstance(data, dict):
            yield from data
        for item in data.values() if isinstance(data, dict) else data if isinstance(data, list) else ():
            yield from keys(item)

    written = [json.loads((FILES / f"{name}{end}").read_bytes()) for name in VALUES for end in (".json", ".plan.json")]
    assert set(keys([[values["instance"], values["plan"]] for values in VALUES.values()])) == set(keys(written))


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_a_study_opens_whole_and_resumes(files, monkeypatch):
    # A run is identified by mirp's version and by all its method's parameters, so a change in either makes it anew.
    monkeypatch.setitem(versions(), "mirp", RECORD.name)
    folder, methods = files / "study", installed_methods()
    runs = [json.loads(path.read_bytes()) for path in folder.glob("runs/*.json")]
    kept = [run for run in runs if set(run["parameters"]) == set(methods[run["method"]].parameters.model_fields)]
    names, made = sorted({run["method"] for run in kept}), []
    options = {"runs": 2, "iterations": 50, "jobs": 1, "output": folder, "progress": lambda *count: made.append(count)}

    study = mirp.compare([files / "small.json"], names, **options)
    assert (study.complete, made, len(study.runs)) == (True, [], len(kept))
    assert all(any(run.items() <= found.items() for found in study.runs) for run in kept)
    for old, new in zip(table(FILES / "study" / "runs.csv"), table(folder / "runs.csv"), strict=True):
        assert old.items() <= new.items()
    for run in (run for run in runs if run["plan"]):
        verdict = mirp.verify(mirp.read(files / "small.json"), mirp.read_plan(folder / run["plan"]))
        assert verdict.cost == pytest.approx(run["cost"])
    assert table(FILES / "study" / "summary.csv")[0].keys() <= table(folder / "summary.csv")[0].keys()
    assert {path.name for path in (FILES / "study").iterdir()} <= {path.name for path in folder.iterdir()}

    mirp.compare([files / "small.json"], names[-1:], **options | {"runs": 3})
    assert (made, len(table(folder / "runs.csv"))) == ([(3, 3)], len(runs) + 1)
