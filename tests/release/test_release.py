"""Each release keeps working. Its record was written by that release: mend the code, never the record."""

import csv
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pydantic
import pytest
from release.interface import PARTS, REQUIRED, STUDIES, installed_methods

import mirp
from mirp.study.tasks import versions

# Both releases call themselves 0.1.0, so the second goes by its commit.
FIRST, *_ = RECORDS = [Path(__file__).with_name(name) for name in ("0.1.0", "b0b0e82")]
SMALL = FIRST / "files" / "small.json"
VALUES, ACCEPTED = (
    {record: json.loads((record / name).read_text("utf-8")) for record in RECORDS}
    for name in ("values.json", "accepted.json")
)
MILP_VALUES = {
    f"{name}-{value}": (name, value)
    for accepted in ACCEPTED.values()
    for name, values in accepted["milp"].items()
    for value in values
}


def label(value):
    return getattr(value, "__name__", None) or getattr(value, "name", None)


def copy_files(record, folder):
    return shutil.copytree(record / "files", folder / "files")


@pytest.mark.slow
@pytest.mark.parametrize(
    "record, part", [(r, part) for r in RECORDS for part in PARTS if (r / f"{part.__name__}.txt").exists()], ids=label
)
def test_nothing_is_removed_changed_or_newly_required(record, part, tmp_path):
    released = (record / f"{part.__name__}.txt").read_text("utf-8").splitlines()
    present = set(part(copy_files(record, tmp_path)))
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


@pytest.mark.slow
def test_caps_that_are_asked_for_are_reported_by_port(cli):
    solved = json.loads(cli("solve", SMALL, "--method", "milp", "--set", "visits=2", "--json")[1])
    study = mirp.compare([SMALL], {"capped": ("milp", {"visits": 2})}, runs=1, jobs=1)
    assert solved["visit_limits"] == study.runs[0]["visit_limits"] == {"L": 2, "D": 2}


@pytest.mark.parametrize("record", RECORDS, ids=label)
def test_no_recorded_part_goes_unchecked(record):
    assert {path.stem for path in record.glob("*.txt")} <= {part.__name__ for part in PARTS}
    assert {path.parent.name for path in record.glob("files/*/runs")} <= set(STUDIES)


@pytest.mark.slow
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


@pytest.mark.parametrize("record, method", [(r, method) for r in RECORDS for method in ACCEPTED[r]], ids=label)
def test_parameters_accept_what_they_did(record, method):
    parameters = installed_methods()[method].parameters
    for name, values in ACCEPTED[record][method].items():
        assert [getattr(parameters(**{name: value}), name) for value in values] == values


@pytest.mark.slow
@pytest.mark.parametrize("name, value", MILP_VALUES.values(), ids=list(MILP_VALUES))
def test_milp_runs_with_each_released_value(name, value):
    """Its names and caps are text, which is understood only as the model is built."""
    result = mirp.solve(mirp.read(SMALL), "milp", parameters={name: value}, threads=1)
    assert (result.status, result.cost) == ("optimal", pytest.approx(400))


def test_an_interrupted_study_exits_with_130(cli, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("mirp.study.run_locally", interrupted)
    assert cli("compare", SMALL, "--methods", "milp")[0] == 130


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


def files_of(record, name, kind):
    """The first record does not list them, since it has each instance and plan in the same three forms."""
    endings = (".json", ".xlsx", "") if kind == "instance" else (".plan.json", ".plan.xlsx", ".plan.csv")
    return VALUES[record][name].get(f"{kind}_files", [name + ending for ending in endings])


def every_file(kind):
    cases = [(r, name, file) for r in RECORDS for name in VALUES[r] for file in files_of(r, name, kind)]
    return pytest.mark.parametrize("record, name, file", cases, ids=[f"{r.name}-{file}" for r, _, file in cases])


def read_instance(record, name, file):
    return mirp.read(record / "files" / file, periods=VALUES[record][name]["instance"].get("periods"))


@every_file("instance")
@pytest.mark.filterwarnings("error::mirp.InputWarning")
def test_an_instance_opens_whole(record, name, file):
    released = VALUES[record][name]["instance"]
    assert as_released(read_instance(record, name, file), released) == released


@every_file("plan")
@pytest.mark.filterwarnings("error::mirp.InputWarning")
def test_a_plan_opens_whole_and_costs_the_same(record, name, file):
    instance, released = read_instance(record, name, files_of(record, name, "instance")[0]), VALUES[record][name]
    plan = mirp.read_plan(record / "files" / file, instance)
    assert as_released(plan, released["plan"]) == released["plan"]
    verdict = mirp.verify(instance, plan)
    assert {part: verdict.costs[part] for part in released["costs"]} == pytest.approx(released["costs"])
    assert verdict.cost == pytest.approx(sum(released["costs"].values()))


@pytest.mark.parametrize("record", RECORDS, ids=label)
def test_the_files_use_every_released_field(record):
    def paths(data, path=""):
        yield path
        if isinstance(data, dict):
            for key, item in data.items():
                yield from paths(item, f"{path}.{key}")
        for item in data if isinstance(data, list) else ():
            yield from paths(item, path)

    for kind in ("instance", "plan"):
        files = [(name, file) for name in VALUES[record] for file in files_of(record, name, kind)]
        pairs = [
            (VALUES[record][name][kind], json.loads((record / "files" / file).read_bytes()))
            for name, file in files
            if file.endswith(".json")
        ]
        # MIRPLib's instances have no `format`, and their files have the library's names for the fields.
        values, written = zip(*(pair for pair in pairs if "format" in pair[0]), strict=True)
        assert set(paths([*values])) == set(paths([*written]))


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.slow
@pytest.mark.parametrize(
    "record, name", [(r, name) for r in RECORDS for name in STUDIES if (r / "files" / name).exists()], ids=label
)
def test_a_study_opens_whole_and_resumes(record, name, tmp_path, monkeypatch):
    files, methods, (source, _, limits) = copy_files(record, tmp_path), installed_methods(), STUDIES[name]
    saved, folder = record / "files" / name, files / name
    runs = [json.loads(path.read_bytes()) for path in folder.glob("runs/*.json")]
    # A run is identified by mirp's version and by all its method's parameters, so a change in either makes it anew.
    monkeypatch.setitem(versions(), "mirp", runs[0]["versions"]["mirp"])
    kept = [run for run in runs if set(run["parameters"]) == set(methods[run["method"]].parameters.model_fields)]
    names, made = sorted({run["method"] for run in kept}), []
    options = limits | {"jobs": 1, "output": folder, "progress": lambda *count: made.append(count)}

    study = mirp.compare([files / source], names, **options)
    assert (study.complete, made, len(study.runs)) == (True, [], len(kept))
    assert all(any(run.items() <= found.items() for found in study.runs) for run in kept)
    for old, new in zip(table(saved / "runs.csv"), table(folder / "runs.csv"), strict=True):
        assert old.items() <= new.items()
    instance = mirp.read(files / source, periods=limits.get("periods"))
    for run in (run for run in runs if run.get("plan")):
        assert mirp.verify(instance, mirp.read_plan(folder / run["plan"], instance)).cost == pytest.approx(run["cost"])
    assert table(saved / "summary.csv")[0].keys() <= table(folder / "summary.csv")[0].keys()
    assert {path.name for path in saved.iterdir()} <= {path.name for path in folder.iterdir()}

    more = limits["runs"] + 1
    mirp.compare([files / source], names[-1:], **options | {"runs": more})
    assert (made, len(table(folder / "runs.csv"))) == ([(more, more)], len(runs) + 1)
