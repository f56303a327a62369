"""Outputs are checked before the work, and a search's plan is never lost."""

import json
import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from builders import coast, silo

import mirp
from mirp import solving

QUICK = "--method lns --threads 1 --iterations 300"
STUDY = "compare i.json --methods lns --runs 2 --iterations 200 --jobs 1 -o study"
LONG = "solve coastal --threads 1 --time-limit 600 -o p.json"
NEEDY = coast(D2={"silos": [silo(initial=300)]})


@pytest.fixture
def files(cli):
    mirp.write(NEEDY, "i.json")
    mirp.write(NEEDY, "tables")
    mirp.write(mirp.solve(NEEDY, "lns", iterations=300).plan, "old.xlsx", NEEDY)
    Path("link.json").symlink_to("i.json")
    return lambda: {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.fixture
def lock(monkeypatch):
    """As Excel does on Windows: the file can be neither opened for writing nor replaced."""
    locked, usual_open, usual_replace = set(), Path.open, Path.replace

    def refuse(path):
        if path.name in locked and path.exists():
            raise PermissionError(13, "Access is denied")

    def open_(path, mode="r", *others, **options):
        if set(mode) & set("wa+"):
            refuse(path)
        return usual_open(path, mode, *others, **options)

    monkeypatch.setattr(Path, "open", open_)
    monkeypatch.setattr(Path, "replace", lambda path, target: refuse(target) or usual_replace(path, target))
    return locked.add


def after_the_search(monkeypatch, event):
    solve = solving.solve
    monkeypatch.setattr(solving, "solve", lambda *given, **options: (solve(*given, **options), event())[0])


@pytest.mark.parametrize(
    "command, words",
    [
        ("solve i.json -o both.json --report both.json", "two outputs"),
        ("solve i.json --initial old.xlsx --report old.xlsx", "also the input"),
        ("solve tables -o tables/ships.csv", "the input tables"),
        ("solve i.json -o link.json", "also the input"),
        ("solve i.json --report tables", "is a folder"),
        ("report tables old.xlsx -o tables/ports.csv", "the input tables"),
        ("simulate i.json old.xlsx --sailing 10% --report old.xlsx", "also the input"),
        ("advance i.json old.xlsx --to 10 -o link.json", "also the input"),
        ("advance tables old.xlsx --to 10 -o tables", "also the input"),
        ("convert tables tables/silos.csv", "ending"),
        ("convert tables/../tables tables", "also the input"),
        ("generate tramp -o same.json --plan same.json", "two outputs"),
        ("generate tramp -o new.json --plan nowhere/p.json", "no folder"),
        ("export i.json -o nowhere/m.lp", "no folder"),
        ("compare i.json --methods lns -o i.json/study", "cannot be written"),
    ],
)
def test_a_clash_is_refused_before_any_work(cli, files, command, words, monkeypatch):
    before = files()
    monkeypatch.setattr(solving, "solve", None)
    code, _, said = cli(*command.split())
    assert (code, words in said, files()) == (2, True, before), said


def test_a_starting_plan_may_be_improved_in_place(cli, files):
    assert cli(*f"solve i.json {QUICK} --initial old.xlsx -o old.xlsx".split())[0] == 0


def test_a_locked_file_is_refused_before_the_search(cli, files, lock, monkeypatch):
    lock("old.xlsx")
    monkeypatch.setattr(solving, "solve", None)
    code, _, said = cli("solve", "i.json", "-o", "old.xlsx")
    assert code == 2 and "close it if another program has it open" in said


def test_so_is_a_writable_file_in_a_folder_that_is_not(cli, files, monkeypatch):
    def refuse(**_):
        raise PermissionError(13, "Permission denied")

    # Permissions do not stop root, which runs the tests in a container.
    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)
    monkeypatch.setattr(solving, "solve", None)
    assert cli("solve", "i.json", "-o", "old.xlsx")[0] == 2


def test_a_file_that_is_opened_during_the_search_is_saved_beside_it(cli, files, lock, monkeypatch):
    Path("old-1.xlsx").write_text("someone else's")
    before = files()
    after_the_search(monkeypatch, lambda: lock("old.xlsx"))
    code, printed, said = cli(*f"solve i.json {QUICK} -o old.xlsx --report r.html --json".split())
    assert (code, json.loads(printed)["saved_elsewhere"]) == (2, {"old.xlsx": "old-2.xlsx"})
    assert "Saved the plan to old-2.xlsx instead" in said and before.items() < files().items()
    assert cli("verify", "i.json", "old-2.xlsx")[0] == 0 and Path("r.html").exists()


def test_a_folder_that_vanishes_loses_neither_plan_nor_report(cli, files, monkeypatch):
    Path("gone").mkdir()
    after_the_search(monkeypatch, Path("gone").rmdir)
    code, printed, said = cli(*f"solve i.json {QUICK} -o gone/p.json --report gone/r.html".split())
    assert code == 2 and "V1" in printed and str(Path("p-1.json").resolve()) in said
    assert cli("verify", "i.json", "p-1.json")[0] == 0 and Path("r-1.html").exists()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["runs.csv", "summary.csv"])
def test_a_study_goes_on_when_a_view_is_locked(cli, files, lock, name):
    Path("study").mkdir()
    Path("study", name).touch()
    lock(name)
    code, _, said = cli(*STUDY.split())
    assert (code, len(list(Path("study/runs").iterdir())), f"{name} cannot be written" in said) == (0, 2, True)
    assert Path("study/summary.html").exists()


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="Windows ends a process without a signal")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_progress_is_printed_without_a_terminal_and_termination_saves_the_plan(tmp_path, name):
    code = (
        f"import signal; signal.signal(signal.{name}, signal.SIG_DFL)\n"
        "from mirp.cli import main, terminal; terminal.FIRST_WAIT = 0.2; main()"
    )
    command = [sys.executable, "-c", code, *LONG.split()]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as solve:
        assert any(", best " in line for line in solve.stderr)
        solve.send_signal(getattr(signal, name))
        solve.send_signal(getattr(signal, name))
        assert "Saved the plan to p.json" in solve.stderr.read()
    assert mirp.verify(mirp.read("coastal"), mirp.read_plan(tmp_path / "p.json")).valid
