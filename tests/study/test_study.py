import csv
import itertools
import logging
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from builders import coast, plan, shuttle, silo
from scipy.stats import rankdata

import mirp
from mirp.study.design import entrants, variants
from mirp.study.references import Reference
from mirp.study.statistics import compare_methods, holm, signed_rank_test, summarise
from mirp.study.store import Store
from mirp.study.tasks import Task, perform, versions

CASES = ["stockout-105", "stockout-109"]


def table(folder):
    with (Path(folder) / "runs.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def stamps(folder):
    return {path.name: path.stat().st_mtime_ns for path in (Path(folder) / "runs").glob("[!.]*.json")}


def record(label, seed, cost, **more):
    return {"instance": "i", "label": label, "seed": seed, "cost": cost, "status": "feasible", "seconds": 1} | more


def test_the_table_by_hand():
    runs = [record("a", 0, 90), record("a", 1, 110), record("a", 2, None), record("b", 0, 125)]
    a, b = summarise(runs, {"i": Reference(80, "bound")})
    assert (a.best, a.mean, a.valid, a.gap, a.gap_to, a.effectiveness) == (90, 100, 2 / 3, 0.25, "bound", 0.2)
    assert (a.spread, b.spread, b.effectiveness) == (pytest.approx(200**0.5), None, -0.25)
    proven = record("milp", 0, 90, status="optimal", visit_limits={"L": 1})
    assert summarise([*runs, proven], {})[0].gap_to == "optimum within visit limits"


def test_paired_tests_are_corrected():
    assert holm([0.01, 0.04, 0.03]) == pytest.approx([0.03, 0.06, 0.06])
    # Eight pairs all one way have p = 2 / 2**8, and there are three comparisons.
    runs = [
        record(label, seed, 100 + step * (seed + 1))
        for label, step in zip("abc", (0, 1, 0), strict=True)
        for seed in range(8)
    ]
    ab, ac, bc = compare_methods(runs)
    assert (ab.p, ab.p_corrected, ab.better, ac.better, bc.better) == (2 / 256, 6 / 256, "a", None, "c")


@pytest.mark.slow
def test_a_study_keeps_its_plans_and_resumes_without_repeating(cli):
    command = ["compare", *CASES, "--methods", "pso,pso:fitness=paper", "--runs", 2, "--iterations", 5, "-o", "out"]
    code, out, _ = cli(*command)
    assert (code, "pso:fitness=paper" in out, len(table("out"))) == (0, True, 8)
    for row in table("out"):
        verdict = mirp.verify(mirp.read(row["instance"]), mirp.read_plan(Path("out") / row["plan"]))
        assert verdict.cost == pytest.approx(float(row["cost"]))
        assert row["numba"] and '"population": 20' in row["parameters"]
    assert all(
        Path("out", name).stat().st_size for name in ("summary.tex", "summary.html", "summary.md", "profile.png")
    )
    before = stamps("out")
    assert (cli(*command)[1], stamps("out")) == (out, before)
    cli(*command, "--rule", "max_calls_per_voyage=1")
    assert len(table("out")) == 16


@pytest.mark.slow
def test_failures_are_recorded_and_harm_no_other_run(tmp_path):
    def raises(instance):
        raise ValueError("no idea")

    methods = {"dies": lambda instance: os._exit(3), "raises": raises, "idle": lambda instance: mirp.Plan()}
    study = mirp.compare(CASES[:1], methods, runs=2, output=tmp_path)
    assert [run["status"] for run in study.runs] == ["failed"] * 4 + ["feasible"] * 2
    assert "no idea" in study.runs[2]["error"]
    methods["raises"] = lambda instance: mirp.Plan()
    assert mirp.compare(CASES[:1], methods, runs=2, output=tmp_path).runs[2]["status"] == "feasible"


@pytest.mark.slow
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_a_stopped_study_resumes(tmp_path, how, ctrl_c):
    command = [sys.executable, "-m", "mirp", "compare", CASES[0], "--methods", "lns", "--time-limit", "0.4"]
    command += ["--runs", "6", "--jobs", "1", "-o", str(tmp_path)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        while not stamps(tmp_path) and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(how)
    kept = stamps(tmp_path)
    assert 0 < len(kept) < 6
    subprocess.run(command, check=True, capture_output=True)
    assert kept.items() <= stamps(tmp_path).items()
    assert [row["status"] for row in table(tmp_path)] == ["feasible"] * 6


@pytest.mark.slow
def test_a_fleet_study(tmp_path):
    study = mirp.compare(["cement"], ["pso"], runs=1, ships=[1, 6], horizons=[600], output=tmp_path)
    assert [(run["ships"], run["horizon"]) for run in study.runs] == [(1, 600), (6, 600)]
    assert study.summary[0].fleet_use > study.summary[1].fleet_use > 0
    assert (tmp_path / "fleet-cost.png").exists()


def test_a_fleet_study_carries_the_operating_costs(tmp_path):
    # The sister ship loads 300 at 0.5, and lies 3 hours at her model's 7. D2 is below 200 for 40 hours at 5.
    instance = coast(
        L={"loading_cost": 0.5, "berth_cost": {"V1": 7}}, D2={"silos": [silo(safety_stock=200, safety_cost=2)]}
    )
    [varied], _ = variants([instance], [3], None)
    [entrant] = entrants([lambda _: plan(**{"V1 (2)": shuttle()})])
    Store(tmp_path).add(perform(Task("key", varied, entrant, 0, None, None)))
    [row] = table(tmp_path)
    assert [float(row[f"{part}_cost"]) for part in ("loading", "calls", "safety")] == pytest.approx([150, 21, 400])


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_local_results():
    import distributed

    study = {"instances": CASES, "methods": ["pso"], "runs": 12, "iterations": 3000}
    local = mirp.compare(**study)
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options) as cluster:
        killed = []

        def kill_one(finished, total):
            if finished == 3:
                killed.append(os.kill(cluster.workers[0].pid, signal.SIGKILL))

        remote = mirp.compare(**study, scheduler=cluster.scheduler_address, progress=kill_one)
    assert killed
    assert [(run["key"], run["plan"]) for run in remote.runs] == [(run["key"], run["plan"]) for run in local.runs]


@pytest.mark.slow
def test_a_crash_on_a_cluster_is_blamed_on_its_own_run_alone(monkeypatch):
    import distributed

    methods = {"crash": lambda _: os._exit(1), "good": lambda _: mirp.read_plan("stockout-105")}
    options = {"n_workers": 1, "threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    monkeypatch.setitem(versions(), "mirp", "0.0.0")
    with (
        distributed.LocalCluster(
            **options, silence_logs=logging.CRITICAL, scheduler_kwargs={"allowed_failures": 0}
        ) as cluster,
        pytest.warns(mirp.InputWarning, match=r"the worker at tcp://127.0.0.1:\d+ has mirp"),
    ):
        study = mirp.compare(["stockout-105"], methods, runs=1, scheduler=cluster.scheduler_address)
    assert {run["label"]: run["status"] for run in study.runs} == {"crash": "failed", "good": "feasible"}


@pytest.mark.parametrize("gaps", [[1] * 11 + [-1] * 3, [1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, -6, 7], [-3, -1, 2], [4], []])
def test_the_paired_test_counts_every_choice_of_signs(gaps):
    gaps = np.array(gaps, float)
    ranks = rankdata(abs(gaps))
    sums = np.array([ranks @ signs for signs in itertools.product((1, -1), repeat=len(gaps))])
    exact = np.mean(abs(sums) >= abs(ranks @ np.sign(gaps)))
    assert signed_rank_test(gaps) == (pytest.approx(exact), ranks @ np.sign(gaps) < 0)
