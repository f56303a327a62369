"""The ruin step of SISR: Christiaens and Vanden Berghe, Transportation Science 54(2), 2020."""

from __future__ import annotations

from mirp.runtime.jit import kernel
from mirp.runtime.rng import below, uniform

from .solution import Solution, remove_calls

MEAN_REMOVED, LONGEST_STRING = 10, 10
# The chance that some calls in the middle of a string stay, and that one more of them does.
SPLIT_STRING, KEEP_ANOTHER = 0.5, 0.9


@kernel
def _remove_string(solution: Solution, voyage: int, port: int, longest: float) -> None:
    rng, last, stop = solution.rng, solution.voyages[voyage].last, 1
    while solution.stops[voyage, stop] != port:
        stop += 1
    count, kept = 1 + int(uniform(rng) * min(last, longest + 0.5)), 0
    if 1 < count < last and uniform(rng) < SPLIT_STRING:
        kept = 1
        while count + kept < last and uniform(rng) < KEEP_ANOTHER:
            kept += 1
    low = max(1, stop - count - kept + 1)
    first = low + below(rng, min(stop, last - count - kept + 1) - low + 1)
    head = 1 + below(rng, count - 1) if kept else count
    remove_calls(solution, voyage, first + head + kept, count - head)
    remove_calls(solution, voyage, first, head)


@kernel
def remove_strings(solution: Solution, centre: int) -> None:
    """Take strings of calls out of the voyages that pass near one port."""
    end, calls, voyages = solution.tally[0].end, 0, 0
    for voyage in range(end):
        calls, voyages = calls + solution.voyages[voyage].last, voyages + (solution.voyages[voyage].last > 0)
    longest = min(LONGEST_STRING * (3 if voyages == 1 else 1), calls / max(voyages, 1))
    most_strings = 4 * min(MEAN_REMOVED, 0.5 * calls + 1) / (1 + longest) - 1
    strings = 1 + int(uniform(solution.rng) * max(1.0, most_strings))
    for port in solution.neighbours[centre]:
        for voyage in range(end):
            if solution.calls[voyage, port] and not solution.voyages[voyage].touched:
                _remove_string(solution, voyage, port, longest)
                strings -= 1
        if strings <= 0:
            return
