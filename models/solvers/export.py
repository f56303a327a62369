"""Write a model as an LP or MPS file, with readable names that every solver accepts."""

from __future__ import annotations

import os
import re
import unicodedata
from collections import Counter
from pathlib import Path
from typing import Any

from pyomo.common.errors import InfeasibleConstraintException

from mirp.files import replacing
from mirp.problem.errors import InputError

from .notation import Model


class _Labels:
    """`sails(V1,L1,1,D2,1)`. Users' names keep only letters, digits and underscores, and stay distinct."""

    def __init__(self) -> None:
        self.words: dict[object, str] = {}
        self.taken: Counter[str] = Counter()

    def __call__(self, component: Any) -> str:
        index = component.index()
        parts = () if index is None else index if isinstance(index, tuple) else (index,)
        words = [self._word(part) for part in parts if part != ""]
        return component.parent_component().local_name + (f"({','.join(words)})" if words else "")

    def _word(self, part: object) -> str:
        if not isinstance(part, str):
            return str(part)
        if part not in self.words:
            plain = unicodedata.normalize("NFKD", part).encode("ascii", "ignore").decode()
            word = re.sub(r"\W+", "_", plain)[:24] or "_"
            self.taken[word] += 1
            self.words[part] = word if self.taken[word] == 1 else f"{word}.{self.taken[word]}"
        return self.words[part]


def write_model(model: Model, target: str | os.PathLike[str]) -> None:
    """The file's ending, .lp or .mps, chooses the format."""
    path = Path(target)
    if path.suffix.lower() not in (".lp", ".mps"):
        raise InputError("a model is written as .lp or .mps; change the file's ending", path)
    try:
        with replacing(path) as scratch:
            model.write(str(scratch), io_options={"labeler": _Labels()})
    except InfeasibleConstraintException:
        raise InputError("the model is plainly infeasible; `mirp check` may say why", path) from None
