"""Damaged files give an instance, a plan or a clear error. Run this file with a number of rounds to fuzz at length."""

import random
import re
import sys
import tempfile
import time
import warnings
import zipfile
from collections import Counter
from pathlib import Path

import mirplib_cases
import pytest

import mirp

ODD = [
    *("", " ", "-", "-1", "0", "1", "0.5", "1e308", "1e-320", "1e15", "-0", "nan", "inf", "9" * 400, "1,5", "1.000,5"),
    *(
        "٣",
        "²",
        "1_0",
        "24:00",
        "25:61",
        "0:00",
        "2027-02-30",
        "0001-01-01",
        "9999-12-31 24:00",
        "03/04/2027",
        "Mar 2027",
    ),
    *("2027-03-01T06:00+01:00", "forecast", "month", "999999 years", "(kt)", "x (t/h)", "(1/0)", "yes", "#REF!", "=1"),
    *(
        '"',
        "'",
        ",",
        ";",
        "\t",
        "\n",
        "\r",
        "\0",
        "\ufeff",
        "\uffff",
        ":",
        "[",
        "}",
        "null",
        "true",
        "EOF",
        "Route #1:",
    ),
]
VRP = "NAME: a-k2\nTYPE: CVRP\nDIMENSION: 4\nCAPACITY: 10\nVEHICLES: 3\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n"
VRP += "1 0 0\n2 3 0\n3 4 0\n4 4 3\nDEMAND_SECTION\n1 0\n2 6\n3 6\n4 2\nDEPOT_SECTION\n1\n-1\nEOF\n"
TSP = "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: LOWER_DIAG_ROW\nEDGE_WEIGHT_SECTION\n0 1 0 2 3 0\n"
KINDS = ["tables", "workbook", "schedule", "json", "vrp", "tsp", "sol", "long sol", "group 1", "group 2"]
SLOWEST = 10


def damaged(text, rng):
    for _ in range(rng.choice([1, 1, 1, 2, 4])):
        lines = rng.random() < 0.3
        parts = re.split(r"(\n|(?=<row))" if lines else r'([,\n<>"]|:? +(?!\d\d:))', text)
        at, other = rng.randrange(len(parts)) & ~1, rng.choice(parts[::2])
        odd = rng.choice(ODD)
        parts[at] = rng.choice([odd, odd, odd, other, other, "", parts[at] + odd, parts[at] * 2, parts[at][:-1]])
        text = "".join(parts)
    return text


def prepared(kind, folder):
    """The files to damage, and how to read them."""
    week = mirp.generator.generate_with_plan("tanker", 2, None, None, 1, True)
    dated = week[0].replace(calendar_start="2027-03-01", units={"time": "h", "quantity": "t"})
    (vrp := folder / "i.vrp").write_text(VRP)
    if kind.startswith("group"):
        path = mirplib_cases.write_instance(mirplib_cases.harbours(int(kind[-1])), folder)
        return sorted(path.rglob("*.txt")) if path.is_dir() else [path], lambda: mirp.check(mirp.read(path, periods=8))
    if kind in ("vrp", "tsp"):
        (path := folder / f"i.{kind}").write_text(VRP if kind == "vrp" else TSP)
    elif kind in ("tables", "workbook", "json"):
        mirp.write(dated, path := folder / {"tables": "i", "workbook": "i.xlsx", "json": "i.json"}[kind])
    else:
        owner = {"schedule": dated, "sol": mirp.read(vrp), "long sol": mirp.read("bulk10")}[kind]
        path = folder / ("p.csv" if kind == "schedule" else "p.sol")
        path.write_text("Route #1: 1\nRoute #2: 2 3\nCost 18\n")
        if kind != "sol":
            mirp.write(week[1] if kind == "schedule" else mirp.read_plan("bulk10"), path, owner)
        return [path], lambda: [*map(str, mirp.verify(owner, mirp.read_plan(path, owner)).violations)]
    files = [file for file in sorted(path.glob("*.csv")) if file.stem != "guide" and file.read_text().count("\n") > 1]
    return files or [path], lambda: mirp.check(mirp.read(path))


def damage_file(file, rng):
    if file.suffix != ".xlsx":
        file.write_bytes(damaged(file.read_text("utf-8"), rng).encode())
        return
    with zipfile.ZipFile(file) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    name = rng.choice([name for name in parts if "worksheets/sheet" in name or "sharedStrings" in name])
    values = list(re.finditer(r"<[vt]>([^<]*)", parts[name]))
    if values and rng.random() < 0.8:
        since, until = rng.choice(values).span(1)
        parts[name] = parts[name][:since] + rng.choice(ODD) + parts[name][until:]
    else:
        parts[name] = damaged(parts[name], rng)
    with zipfile.ZipFile(file, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)


def fuzz(kind, seeds, folder):
    """How many are read and refused, and whatever else happened, by seed."""
    (files, read), counts, faults = prepared(kind, folder), Counter(), {}
    for seed in seeds:
        file = (rng := random.Random(seed)).choice(files)
        sound, began = file.read_bytes(), time.perf_counter()
        damage_file(file, rng)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error")
                warnings.simplefilter("ignore", mirp.InputWarning)
                read()
            counts["read"] += 1
        except mirp.InputError as error:
            counts["refused"] += bool(str(error))
        except Exception as error:
            faults[seed] = repr(error)[:200]
        if time.perf_counter() - began > SLOWEST:
            faults[seed] = "it hangs"
        file.write_bytes(sound)
    return counts, faults


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_any_damage_gives_a_result_or_a_clear_error(kind, tmp_path):
    counts, faults = fuzz(kind, range(12 if kind == "workbook" else 100), tmp_path)
    assert faults == {}
    assert counts["read"] and counts["refused"]


if __name__ == "__main__":
    for kind in sys.argv[2:] or KINDS:
        with tempfile.TemporaryDirectory() as folder:
            print(kind, *fuzz(kind, range(int(sys.argv[1])), Path(folder)), flush=True)
