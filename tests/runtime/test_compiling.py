import importlib
import sys

import pytest
from numba.core import event

import mirp
from mirp.methods.registry import method_names
from mirp.planning import compiling
from mirp.runtime import warm_up


@pytest.mark.slow
def test_the_command_compiles_each_part_in_a_process(cli, monkeypatch):
    monkeypatch.setattr(compiling, "PARTS", {name: compiling.PARTS[name] for name in ("search", "bound")})
    code, out, errors = cli("compile", "--jobs", 1)
    assert (code, errors.splitlines()[1:]) == (0, ["1 of 2: search", "2 of 2: bound"])
    assert str(compiling.kernel_cache()) in out


def test_the_command_needs_a_folder(cli, monkeypatch):
    monkeypatch.setattr(compiling, "kernel_cache", lambda: None)
    code, _, errors = cli("compile")
    assert code == 2 and "NUMBA_CACHE_DIR" in errors


@pytest.mark.slow
def test_the_parts_leave_no_method_anything_to_compile():
    for part in compiling.PARTS.values():
        part()
    with event.install_recorder("numba:compile") as compiled:
        for name in ("direct-1", "cement-delivery-v1"):
            for method in set(method_names()) - {"milp"}:
                try:
                    result = mirp.solve(mirp.read(name), method, iterations=2, threads=1)
                except mirp.InputError:
                    assert "delivery" in name
                if result.plan and method == "lns" and "direct" in name:
                    mirp.simulate(result.instance, result.plan, runs=2)
    assert compiled.buffer == []


def test_progress_counts_the_kernels(monkeypatch):
    monkeypatch.setattr("mirp.runtime.jit.kernel_cache", lambda: None)
    monkeypatch.delitem(sys.modules, "mirp.runtime.trial", raising=False)
    trial, stages = importlib.import_module("mirp.runtime.trial"), []
    with warm_up.compiling(mirp.Run(listener=lambda progress: stages.append(progress.stage))):
        trial._load_twice(trial._Ship(10.0, trial._Hold(trial.table(2, quantity=float))))
    assert stages == ["compiling", *(f"compiled {done} of 4 kernels" for done in (1, 2, 3, 4))]
