"""Write lesson 2's notebook from its script."""

import json
import re
from pathlib import Path

SCRIPT = Path(__file__).with_name("02_node_visit_model.py")


def notebook() -> dict[str, object]:
    cells = []
    for number, part in enumerate(re.split(r"(?m)^# %%", SCRIPT.read_text("utf-8"))[1:]):
        marker, _, source = part.partition("\n")
        if "markdown" in marker:
            cell = {"cell_type": "markdown", "source": re.sub(r"(?m)^# ?", "", source).strip()}
        else:
            cell = {"cell_type": "code", "source": source.strip(), "execution_count": None, "outputs": []}
        cells.append({"id": f"cell-{number}", "metadata": {}} | cell)
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return {"nbformat": 4, "nbformat_minor": 5, "metadata": {"kernelspec": kernel}, "cells": cells}


if __name__ == "__main__":
    SCRIPT.with_suffix(".ipynb").write_text(json.dumps(notebook(), indent=1) + "\n", "utf-8")
