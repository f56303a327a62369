"""Run the lessons that are named, or all of them, and save each as a notebook with its outputs."""

import base64
import io
import json
import re
import sys
import tempfile
from contextlib import chdir, redirect_stdout
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt

from mirp.files import write_text

Cell = dict[str, Any]
LESSONS = [path for path in sorted(Path(__file__).resolve().parent.glob("[0-9]*.py")) if "answers" not in path.name]


def cells_of(script: Path) -> list[Cell]:
    cells = []
    for number, part in enumerate(re.split(r"(?m)^# %%", script.read_text("utf-8"))[1:]):
        marker, _, source = part.partition("\n")
        kind = "markdown" if "markdown" in marker else "code"
        text = re.sub(r"(?m)^# ?", "", source) if kind == "markdown" else source
        cells.append({"id": f"cell-{number}", "cell_type": kind, "metadata": {}, "source": text.strip()})
    return cells


def outputs_of(source: str, names: dict[str, Any]) -> list[Cell]:
    with redirect_stdout(io.StringIO()) as printed:
        exec(source, names)
    outputs = [{"output_type": "stream", "name": "stdout", "text": printed.getvalue()}] if printed.getvalue() else []
    pictures: list[Cell] = []
    for number in plt.get_fignums():
        plt.figure(number).savefig(picture := io.BytesIO(), format="png", dpi=72)
        data = {"image/png": base64.b64encode(picture.getvalue()).decode()}
        pictures.append({"output_type": "display_data", "metadata": {}, "data": data})
    plt.close("all")
    return outputs + pictures


def notebook_of(script: Path) -> dict[str, Any]:
    cells, names = cells_of(script), {"__name__": "__main__"}
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for count, cell in enumerate((cell for cell in cells if cell["cell_type"] == "code"), 1):
            cell |= {"execution_count": count, "outputs": outputs_of(cell["source"], names)}
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return {"nbformat": 4, "nbformat_minor": 5, "metadata": {"kernelspec": kernel}, "cells": cells}


if __name__ == "__main__":
    plt.switch_backend("Agg")
    for lesson in [Path(name).resolve() for name in sys.argv[1:]] or LESSONS:
        print(lesson.name, flush=True)
        write_text(lesson.with_suffix(".ipynb"), json.dumps(notebook_of(lesson), indent=1) + "\n")
