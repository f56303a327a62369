"""`compare`: instances by methods by seeds."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Annotated

from pydantic import Field

from ..io import Source, read
from ..methods import Run
from ..methods.contract import available_cores
from ..problem.kinds import AnyInstance
from ..solving import Limits
from .design import MethodChoice, entrants, require_applicable, variants
from .references import BOUND, Reference, known_references, with_sets_listed
from .results import Study
from .statistics import references_of
from .tasks import Task, digest, fingerprint, versions
from .workers import run_locally, run_on_cluster


class _Size(Limits):
    runs: Annotated[int, Field(ge=1, le=100_000)]
    jobs: Annotated[int, Field(ge=1)] | None = None


def compare(
    instances: Sequence[AnyInstance | Source],
    methods: Sequence[MethodChoice] | Mapping[str, MethodChoice],
    *,
    runs: int = 5,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    output: Source | None = None,
    ships: Sequence[int] | None = None,
    horizons: Sequence[float] | None = None,
    retry_failed: bool = False,
    progress: Callable[[int, int], None] | None = None,
    periods: int | None = None,
    references: Mapping[str, float] | Source | None = None,
) -> Study:
    """Run each method `runs` times on each instance, with seeds from `seed` on, each run on one thread.

    A method is a name, a function from instance to plan, or either with its parameters as a pair. A mapping
    gives them labels. With an `output` folder, runs found there are not made again. Ctrl-C returns the runs
    finished so far. `progress` is told how many are finished, and of how many. `periods` is the horizon of the
    MIRPLib instances that are given as paths. The name `proven` stands for all the bundled cases with a proven optimum.
    `references` are costs to measure the gaps against, by instance, or a CSV file with those two columns.
    """
    from .store import Store

    _Size(runs=runs, jobs=jobs, time_limit=time_limit, iterations=iterations, seed=seed)
    given = [instances] if isinstance(instances, AnyInstance | str | Path) else instances
    bases = [i if isinstance(i, AnyInstance) else read(i, periods=periods) for i in with_sets_listed(given)]
    chosen = entrants([methods] if isinstance(methods, str) else methods)
    require_applicable(bases, chosen, periods)
    cases, series = variants(bases, ships, horizons)
    known = known_references(cases, references)
    field = [(entrant, fingerprint(entrant.method)) for entrant in chosen]
    tasks = []
    for instance in cases:
        common = digest(instance.to_dict(), time_limit and float(time_limit), iterations, versions()["mirp"])
        for entrant, code in field:
            same = digest(common, entrant.label, code, entrant.parameters)
            tasks += [
                Task(digest(same, s), instance, entrant, s, time_limit, iterations) for s in range(seed, seed + runs)
            ]
    store = Store(None if output is None else Path(output))
    done = {key for key, record in store.records.items() if not (retry_failed and record["status"] == "failed")}
    waiting = [task for task in tasks if task.key not in done]
    cores = min(jobs or available_cores(), available_cores())
    try:
        with closing(
            run_on_cluster(waiting, scheduler) if scheduler and waiting else run_locally(waiting, cores)
        ) as records:
            for finished, record in enumerate(records, len(tasks) - len(waiting) + 1):
                store.add(record)
                if progress:
                    progress(finished, len(tasks))
    except KeyboardInterrupt:
        pass
    finally:
        store.write_table()
    made = [store.records[task.key] for task in tasks if task.key in store.records]
    complete = len(made) == len(tasks)
    if complete:
        measured = references_of(made, known)
        bounds = {instance.name: _quick_bound(instance) for instance in cases if instance.name not in measured}
        known |= {name: Reference(bound, BOUND) for name, bound in bounds.items() if bound is not None}
    study = Study(made, complete, known, series)
    if output is not None:
        study.save(Path(output))
    return study


def _quick_bound(instance: AnyInstance) -> float | None:
    from mirp.models.bounds import lower_bound

    return lower_bound(instance, Run(iterations=100, time_limit=10)).bound
