import contextlib
import json
import warnings
from pathlib import Path

import jsonschema
import pytest
from builders import coast, plan, shuttle
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from random_instances import random_instance

import mirp
from mirp.io.json_schema import json_schema

VRP = Path(__file__).with_name("small.vrp").read_text("utf-8")
FUZZ = settings(
    max_examples=150, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)


@pytest.mark.slow
@pytest.mark.parametrize("name", mirp.best_known())
def test_bundled_instances_and_plans_survive_every_format(tmp_path, name):
    instance, best = mirp.read(name), mirp.best_known()[name]
    for ending, plan_ending in ((".json", ".json"), (".xlsx", ".xlsx"), ("", ".csv")):
        mirp.write(instance, tmp_path / f"instance{ending}")
        again = mirp.read(tmp_path / f"instance{ending}")
        assert again == instance
        if best.cost is not None:
            mirp.write(mirp.read_plan(name), tmp_path / f"plan{plan_ending}", instance)
            verdict = mirp.verify(again, mirp.read_plan(tmp_path / f"plan{plan_ending}", again))
            assert verdict.cost == pytest.approx(best.cost, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_conversions_lose_no_field(tmp_path, seed):
    instance = random_instance(seed, delivery=seed % 4 == 0)
    for target in ("a.json", "a.xlsx", "a"):
        mirp.write(instance, tmp_path / target)
        assert mirp.read(tmp_path / target) == instance
    jsonschema.validate(instance.to_dict(), json_schema(mirp.Instance))


def test_the_json_schema_catches_slips():
    jsonschema.validate(plan(V1=shuttle()).to_dict(), json_schema(mirp.Plan))
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(coast().to_dict() | {"horizn": 1}, json_schema(mirp.Instance))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_json_in_any_unicode_encoding(tmp_path, encoding):
    instance = coast(D1={"name": "Ålesund"})
    (tmp_path / "a.json").write_text(json.dumps(instance.to_dict(), ensure_ascii=False), encoding)
    assert mirp.read(tmp_path / "a.json") == instance


def test_a_code_page_is_never_guessed_silently(tmp_path):
    (tmp_path / "a.json").write_text(json.dumps(coast(D1={"name": "Gdańsk"}).to_dict(), ensure_ascii=False), "cp1250")
    with pytest.warns(mirp.InputWarning, match="Gdañsk"):
        mirp.read(tmp_path / "a.json")
    assert mirp.read(tmp_path / "a.json", encoding="cp1250").ports[1].name == "Gdańsk"


@pytest.mark.parametrize(
    "text, words",
    [
        ("", "is empty"),
        ('{"format": "mirp-instance/1",\n "name": "a" "x"}', "line 2, column 14"),
        ('{"name": "D1", "x": 1, "x": 2}', "'x' appears more than once in the object for 'D1'"),
        ("[" * 100_000, "nested more than"),
        ('{"format": "mirp-plan/1"}', "holds a plan"),
        ('{"format": "mirp-instance/2"}', "upgrade mirp"),
        ('{"format": "mirp-instance/1", "horizon": 1' + "0" * 5000 + "}", "horizon: must be a finite number"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_json_names_the_file_and_the_place(tmp_path, text, words):
    (tmp_path / "bad.json").write_text(text)
    with pytest.raises(mirp.InputError, match=r"bad\.json") as error:
        mirp.read(tmp_path / "bad.json")
    assert words in str(error.value)


def test_a_plan_may_carry_notes_but_not_typos():
    assert mirp.Plan(routes=[], cost=1) == mirp.Plan()
    with pytest.raises(mirp.InputError, match="did you mean 'routes'"):
        mirp.Plan(rutes=[])


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    mirp.write(coast(), tmp_path / "a.json")

    def disk_full(path, text, **_):
        path.write_bytes(text[:10].encode())
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("pathlib.Path.write_text", disk_full)
    with pytest.raises(mirp.InputError, match="No space"):
        mirp.write(coast(horizon=5), tmp_path / "a.json")
    assert mirp.read(tmp_path / "a.json") == coast()
    assert [path.name for path in tmp_path.iterdir()] == ["a.json"]


def damaged(text, edits):
    for position, length, insert in edits:
        at = position % (len(text) + 1)
        text = text[:at] + insert + text[at + length :]
    return text


PIECES = [
    "",
    ",",
    ";",
    "\n",
    '"',
    "-",
    "1e999",
    "null",
    "[]",
    "{}",
    "1,500",
    "03/04/2027",
    "06:00",
    "=",
    "\0",
    "é",
    "9",
    " ",
    ":",
]
EDITS = st.lists(st.tuples(st.integers(0, 10_000), st.integers(0, 6), st.sampled_from(PIECES)), min_size=1, max_size=3)


@FUZZ
@given(
    kind=st.sampled_from(["a.json", "a.vrp", "plan.json", "plan.csv", "plan.sol", "folder"]),
    table=st.integers(0, 99),
    edits=EDITS,
)
def test_a_damaged_file_is_read_or_refused_and_never_crashes(tmp_path, kind, table, edits):
    path, instance = tmp_path / kind, coast() if kind.startswith("plan") else random_instance(table % 5)
    if kind in ("a.vrp", "plan.sol"):
        (tmp_path / "a.vrp").write_text(VRP)
        (tmp_path / "plan.sol").write_text("Route #1: 1\nRoute #2: 2 3\nCost 18\n")
        instance = mirp.read(tmp_path / "a.vrp")
    else:
        mirp.write(plan(V1=shuttle()) if kind.startswith("plan") else instance, path, instance)
    tables = sorted(path.glob("*.csv"))
    victim = tables[table % len(tables)] if tables else path
    victim.write_text(damaged(victim.read_text("utf-8"), edits), "utf-8")
    with warnings.catch_warnings(), contextlib.suppress(mirp.InputError):
        warnings.simplefilter("ignore", mirp.InputWarning)
        if kind.startswith("plan"):
            assert isinstance(mirp.verify(instance, mirp.read_plan(path, instance)), mirp.Verdict)
        else:
            assert isinstance(mirp.verify(mirp.read(path), mirp.Plan()), mirp.Verdict)
