"""The papers' table, and paired tests between methods."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from statistics import fmean, stdev

import numpy as np

from .references import Reference, reference_for
from .tasks import Record

REACHED = 1e-5
"""A cost within this share of a reference reaches it."""
LEAST_INSTANCES = 6
"""With fewer, no signed-rank test over instances could reach 5%."""
MOST_COUNTING = 5e8
"""Beyond this much work, which takes over 1,000 pairs, the test uses the normal distribution."""


@dataclass(frozen=True)
class Summary:
    """One method on one instance. Costs are over the valid runs, and `gap` and `effectiveness` are fractions."""

    instance: str
    method: str
    runs: int
    valid: float
    failed: int
    best: float | None
    mean: float | None
    spread: float | None
    seconds: float | None
    gap: float | None
    """(mean - reference) / |reference|"""
    gap_to: str | None
    effectiveness: float | None
    """The MHPSO paper's Eq. 9: (best other mean - mean) / |best other mean|."""
    fleet_use: float | None
    reference: float | None = None


@dataclass(frozen=True)
class Overall:
    """One method on all the instances. Gaps are those of its valid runs, on the instances that have a reference."""

    method: str
    runs: int
    valid: float
    mean_gap: float | None
    worst_gap: float | None
    reached: int
    """The runs that cost no more than their reference."""
    seconds: float | None


@dataclass(frozen=True)
class Comparison:
    """A two-sided Wilcoxon signed-rank test. `difference` is first less second, as a share of the best cost."""

    first: str
    second: str
    pairs: int
    paired_by: str
    difference: float | None
    p: float
    p_corrected: float
    """By Holm's method, over all the comparisons in the study."""
    better: str | None
    """The cheaper method, if the corrected p is under 5%."""


def grouped(records: Sequence[Record]) -> dict[str, dict[str, list[Record]]]:
    groups: dict[str, dict[str, list[Record]]] = defaultdict(lambda: defaultdict(list))
    for record in records:
        groups[record["instance"]][record["label"]].append(record)
    return groups


def _values(records: Sequence[Record], field: str) -> list[float]:
    return [record[field] for record in records if record.get(field) is not None]


def best_cost(methods: Mapping[str, list[Record]]) -> float:
    return min((cost for runs in methods.values() for cost in _values(runs, "cost")), default=math.inf)


def references_of(records: Sequence[Record], known: Mapping[str, Reference]) -> dict[str, Reference]:
    found = {
        instance: reference_for([record for runs in methods.values() for record in runs], known.get(instance))
        for instance, methods in grouped(records).items()
    }
    return {instance: reference for instance, reference in found.items() if reference}


def summarise(records: Sequence[Record], known: Mapping[str, Reference]) -> list[Summary]:
    rows, references = [], references_of(records, known)
    for instance, methods in grouped(records).items():
        target, kind = references.get(instance, (None, None))
        means = {label: fmean(costs) for label, runs in methods.items() if (costs := _values(runs, "cost"))}
        for label, runs in methods.items():
            costs, seconds, uses = (_values(runs, field) for field in ("cost", "seconds", "fleet_use"))
            mean, rival = (means.get(label), min((m for other, m in means.items() if other != label), default=None))
            gap = (mean - target) / abs(target) if target and mean is not None else None
            rows.append(
                Summary(
                    *(instance, label, len(runs), len(costs) / len(runs), sum(r["status"] == "failed" for r in runs)),
                    best=min(costs, default=None),
                    mean=mean,
                    spread=stdev(costs) if len(costs) > 1 else None,
                    seconds=fmean(seconds) if seconds else None,
                    gap=gap,
                    gap_to=None if gap is None else kind,
                    effectiveness=(rival - mean) / abs(rival) if rival and mean is not None else None,
                    fleet_use=fmean(uses) if uses else None,
                    reference=target,
                )
            )
    return rows


def overall(records: Sequence[Record], references: Mapping[str, Reference]) -> list[Overall]:
    rows = []
    for label in dict.fromkeys(record["label"] for record in records):
        runs = [record for record in records if record["label"] == label]
        pairs = [(run.get("cost"), references[run["instance"]].cost) for run in runs if run["instance"] in references]
        gaps = [(cost - target) / abs(target) for cost, target in pairs if cost is not None and target]
        reached = sum(cost is not None and cost <= target + REACHED * abs(target) for cost, target in pairs)
        valid, seconds = len(_values(runs, "cost")) / len(runs), _values(runs, "seconds")
        mean_gap, mean_seconds = fmean(gaps) if gaps else None, fmean(seconds) if seconds else None
        rows.append(Overall(label, len(runs), valid, mean_gap, max(gaps, default=None), reached, mean_seconds))
    return rows


def holm(p_values: Sequence[float]) -> list[float]:
    order = np.argsort(p_values)
    corrected = np.empty(len(order))
    corrected[order] = np.maximum.accumulate(np.array(p_values)[order] * np.arange(len(order), 0, -1)).clip(max=1)
    return list(map(float, corrected))


def signed_rank_test(gaps: np.ndarray) -> tuple[float, bool]:
    """Wilcoxon's two-sided p for differences other than 0, and whether they lean below 0.

    Tied sizes share their mean rank. The distribution of the rank sum is counted exactly, one pair at a time.
    """
    _, group, ties = np.unique(np.abs(gaps), return_inverse=True, return_counts=True)
    ranks = (2 * np.cumsum(ties) - ties + 1)[group]  # doubled, so that they are whole
    ranks //= np.gcd.reduce(ranks) or 1
    above, below = int(ranks[gaps > 0].sum()), int(ranks[gaps < 0].sum())
    if len(gaps) * min(above, below) > MOST_COUNTING:
        return math.erfc(abs(above - below) / math.sqrt(2 * (ranks.astype(float) ** 2).sum())), above < below
    chances = np.zeros(min(above, below) + 1)
    chances[0] = 1.0
    for rank in ranks:
        chances[rank:] += chances[: max(0, len(chances) - rank)].copy()
        chances /= 2
    return min(1.0, 2 * float(chances.sum())), above < below


def compare_methods(records: Sequence[Record]) -> list[Comparison]:
    """Runs on one instance say little about another, so given enough instances their means are the pairs.

    A run without a valid plan counts as worse than any run with one.
    """
    groups = {name: methods for name, methods in grouped(records).items() if best_cost(methods) < math.inf}
    by_instance = len(groups) >= LEAST_INSTANCES
    scores: dict[str, dict[object, list[float]]] = defaultdict(lambda: defaultdict(list))
    for name, methods in groups.items():
        scale = abs(best_cost(methods)) or 1.0
        worst = max(cost for runs in methods.values() for cost in _values(runs, "cost")) + scale
        for label, record in ((label, record) for label, runs in methods.items() for record in runs):
            cost = worst if record.get("cost") is None else record["cost"]
            scores[label][name if by_instance else (name, record["seed"])].append(cost / scale)
    tests = []
    for a, b in combinations(scores, 2):
        gaps = np.round([fmean(scores[a][key]) - fmean(scores[b][key]) for key in scores[a] if key in scores[b]], 9)
        p, first_wins = signed_rank_test(gaps[gaps != 0])
        tests.append((a, b, gaps, p, a if first_wins else b))
    paired_by, corrected = ("instance" if by_instance else "instance and seed", holm([test[3] for test in tests]))
    return [
        Comparison(
            a, b, len(gaps), paired_by, float(gaps.mean()) if len(gaps) else None, p, q, winner if q < 0.05 else None
        )
        for (a, b, gaps, p, winner), q in zip(tests, corrected, strict=True)
    ]
