"""A new numba release must not lock users out."""

import os
import subprocess
import sys

import numba
import pytest

import mirp
from mirp.runtime import shortcuts
from mirp.runtime.shortcuts import SHORTCUTS, VARIABLE, chosen_shortcuts


@pytest.fixture
def new_release(monkeypatch, tmp_path):
    monkeypatch.setattr(numba, "__version__", "0.99.0")
    monkeypatch.setattr(shortcuts, "cache_folder", lambda variant: tmp_path)
    monkeypatch.delenv(VARIABLE, raising=False)
    return tmp_path


@pytest.mark.slow
def test_an_untested_release_is_tried_once(new_release, monkeypatch):
    assert chosen_shortcuts() == set(SHORTCUTS)
    monkeypatch.setattr(shortcuts, "_work", None)
    assert chosen_shortcuts() == set(SHORTCUTS)


@pytest.mark.slow
def test_a_shortcut_that_no_longer_works_is_left_off_with_a_warning(new_release, monkeypatch):
    # In the trial's process the linking cannot be imported, as if numba had moved a class that it needs.
    (new_release / "sitecustomize.py").write_text("import sys; sys.modules['mirp.runtime.linking'] = None")
    monkeypatch.setenv("PYTHONPATH", str(new_release))
    with pytest.warns(RuntimeWarning, match=r"numba 0\.99\.0.*linking failed"):
        assert chosen_shortcuts() == set(SHORTCUTS) - {"linking"}


@pytest.mark.slow
@pytest.mark.parametrize("names", ["none", "linking,uncounted,unliteral"])
def test_the_plan_is_the_same_without_shortcuts(names):
    code = "import mirp; print(mirp.solve(mirp.read('bulk10'), 'neh').plan.to_dict())"
    printed = subprocess.check_output([sys.executable, "-c", code], env=os.environ | {VARIABLE: names}, text=True)
    assert printed.strip() == str(mirp.solve(mirp.read("bulk10"), "neh").plan.to_dict())
