"""How the time to read, check, verify and report grows from 30 ports to 300."""

import tempfile
import timeit
from argparse import Namespace
from pathlib import Path

from harness import Lines, Target, main, table

import mirp

REPEATS = 3


def _steps(name: str, folder: Path) -> dict[str, tuple[int, float]]:
    """For each step, the bytes of JSON that hold its data, and its least time. Each repeat has a fresh instance."""
    instance, plan = mirp.read(name), mirp.read_plan(name)
    for content, file in ((instance, "i.json"), (instance, "i.xlsx"), (plan, "p.json")):
        mirp.write(content, folder / file)
    alone = (folder / "i.json").stat().st_size
    both, fresh = alone + (folder / "p.json").stat().st_size, []
    steps = {
        "read JSON": (alone, lambda: mirp.read(folder / "i.json")),
        "read a workbook": (alone, lambda: mirp.read(folder / "i.xlsx")),
        "check": (alone, lambda: mirp.check(fresh.pop())),
        "verify": (both, lambda: mirp.verify(fresh.pop(), plan)),
        "report": (both, lambda: mirp.write_report(folder / "r.html", fresh.pop(), plan)),
    }
    return {
        step: (size, min(timeit.repeat(work, lambda: fresh.append(mirp.read(name)), repeat=REPEATS, number=1)))
        for step, (size, work) in steps.items()
    }


def growth(_: Namespace) -> Lines:
    with tempfile.TemporaryDirectory() as folder:
        small, large = (_steps(f"islands-{ports}", Path(folder)) for ports in (30, 300))
    ratios = {step: [b / a for a, b in zip(small[step], large[step], strict=True)] for step in small}
    rows = [
        (step, f"{1e3 * small[step][1]:,.1f}", f"{1e3 * large[step][1]:,.0f}", f"{time:.1f}", f"{data:.1f}")
        for step, (data, time) in ratios.items()
    ]
    return [
        table(["Step", "30 ports (ms)", "300 ports (ms)", "Ratio of times", "Ratio of data"], rows),
        Target("no step grows faster than its data", all(time <= data for data, time in ratios.values())),
    ]


if __name__ == "__main__":
    main(growth)
