"""Slack, cover and the simulation, on the large cases with hard limits."""

import time
from argparse import Namespace
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from harness import SEEDS, Case, Lines, Target, by_seed, cases, in_parallel, main, table

import mirp
from mirp.analysis.cover import arrivals
from mirp.methods.registry import load_method

COVER, NOISE, RUNS = 12, 0.1, 300
PLANS = ("search", "default", "cover")


class Exposure(NamedTuple):
    cost: float
    thin: float
    """The share of deliveries that find under an hour of stock."""
    covered: float
    """The share of calls at any silo that have COVER."""
    loss: float


def _exposure(instance: mirp.Instance, plan: mirp.Plan | None) -> Exposure:
    if plan is None or not (verdict := mirp.verify(instance, plan)).valid:
        return Exposure(np.nan, np.nan, np.nan, np.nan)
    calls = list(arrivals(instance, verdict))
    thin = np.mean([call.cover < 1 for call in calls if not instance.port(call.port).is_loading])
    covered = np.mean([round(call.cover, 2) >= COVER for call in calls])
    return Exposure(verdict.cost, thin, covered, mirp.simulate(instance, plan, sailing=NOISE, runs=RUNS).loss.mean)


def _three_plans(case: Case, seed: int) -> list[Exposure]:
    """As the search left it, the same plan with its slack spent, and that of another solve with cover."""
    instance, lns, found = case.instance, load_method("lns")[1], []

    def watched(instance: mirp.Instance, run: mirp.Run) -> mirp.Outcome:
        found.append(lns.solve(instance, run))
        return found[-1]

    limits = {"time_limit": 40 if case.name.endswith("300") else 10, "threads": 1, "seed": seed}
    default = mirp.solve(instance, replace(lns, solve=watched), **limits)
    covered = mirp.solve(instance, lns, cover=COVER, **limits)
    return [_exposure(instance, result.plan) for result in (found[0], default, covered)]


def slack(_: Namespace) -> Lines:
    hard = [case for case in cases("planted") if "soft" not in case.name]
    runs = np.array(by_seed(in_parallel(_three_plans, [(case, seed) for case in hard for seed in SEEDS])))
    lacking = np.isnan(runs[..., 0])
    failed = [f"{hard[n].name}, seed {SEEDS[seed]}, {PLANS[plan]}" for n, seed, plan in np.argwhere(lacking)]
    runs = np.ma.masked_array(runs, np.broadcast_to(lacking.any(axis=2)[..., None, None], runs.shape))
    # Each is [case, seed, plan].
    cost, thin, covered, loss = (runs[..., field] for field in range(len(Exposure._fields)))
    extra, losses = cost[..., 2] / cost[..., 1] - 1, loss.mean(axis=1)
    rows = [
        (
            case.name,
            *(f"{share:.0%}" for share in thin[n, :, :2].mean(axis=0)),
            *(f"{covered[n, :, 2].mean():.0%}", f"{extra[n].mean():+z.1%}", f"{extra[n].max():+z.1%}"),
            *(f"{quantity:,.0f}" for quantity in losses[n]),
        )
        for n, case in enumerate(hard)
    ]
    header = ["Instance", "Thin: search", "Default", "Covered", "Extra cost", "Worst seed"]
    return [
        table([*header, "Loss: search", "Default", "Cover"], rows),
        *([f"Seeds with no valid plan are left out: {'; '.join(failed)}.\n"] if failed else []),
        Target("a valid plan in every run", not failed),
        Target("by default at most a quarter of deliveries are thin", thin[..., 1].max() <= 0.25),
        Target("at no higher cost", (cost[..., 1] <= cost[..., 0] * (1 + 1e-9)).all()),
        Target("cover costs at most 5% more", extra.mean(axis=1).max() <= 0.05),
        Target("cover cuts the search's expected loss by 80%", (losses[:, 2] <= 0.2 * losses[:, 0]).all()),
    ]


def simulation(_: Namespace) -> Lines:
    known, noise = (mirp.read("islands-100"), mirp.read_plan("islands-100")), {"handling": NOISE, "demand": NOISE}
    mirp.simulate(*known, runs=1)
    began = time.perf_counter()
    mirp.simulate(*known, sailing=NOISE, runs=1000, **noise)
    seconds = time.perf_counter() - began
    return [
        f"1,000 runs of islands-100, with all three kinds of noise, take {seconds:.1f} s.",
        Target("5 s", seconds <= 5),
    ]


if __name__ == "__main__":
    main(slack, simulation)
