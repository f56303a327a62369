"""Keep the best of a beam's many proposals, and only one with each key."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mirp.data.tables import Array, table
from mirp.runtime.jit import inlined, kernel

from .network import NONE

# Proposals are thinned out whenever there are this many times as many as will be kept.
SURPLUS = 3
BINS, REFINEMENTS = 256, 3


class Shortlist(NamedTuple):
    proposals: Array
    places: Array  # a hash table: where the proposal with a key is
    bins: Array
    tally: Array


def new_shortlist(width: int) -> Shortlist:
    return Shortlist(
        table(SURPLUS * width, score=float, key=int, slot=np.int32, vessel=np.int16, port=np.int16),
        np.zeros(4 * SURPLUS * width, np.int32),
        np.zeros(BINS + 1, np.int64),
        table(1, length=int, width=int, cutoff=float),
    )


@inlined
def propose(shortlist: Shortlist, score: float, key: int, slot: int, vessel: int, port: int) -> None:
    tally = shortlist.tally[0]
    if score < tally.cutoff:
        proposal = shortlist.proposals[tally.length]
        proposal.score, proposal.key, proposal.slot, proposal.vessel, proposal.port = score, key, slot, vessel, port
        tally.length += 1
        if tally.length >= SURPLUS * tally.width:
            thin_out(shortlist)


@kernel
def _merge_equals(shortlist: Shortlist) -> None:
    tally, proposals, size, length = shortlist.tally[0], shortlist.proposals, 2, 0
    while size < 2 * tally.length:
        size *= 2
    places = shortlist.places[:size]
    places[:] = NONE
    for number in range(tally.length):
        key = proposals[number].key
        place = (key ^ key >> 17) & size - 1
        while places[place] != NONE and proposals[places[place]].key != key:
            place = (place + 1) & size - 1
        if places[place] == NONE:
            places[place], proposals[length] = length, proposals[number]
            length += 1
        elif proposals[number].score < proposals[places[place]].score:
            proposals[places[place]] = proposals[number]
    tally.length = length


@kernel
def _find_cutoff(shortlist: Shortlist) -> tuple[float, float]:
    """Two close scores: no more than the width lie below the first, and more than that up to the second."""
    tally, bins, low, high = shortlist.tally[0], shortlist.bins, np.inf, -np.inf
    for proposal in shortlist.proposals[: tally.length]:
        low, high = min(low, proposal.score), max(high, proposal.score)
    for _ in range(REFINEMENTS):
        step, chosen = max(high - low, 1e-6) / (BINS - 1), 0
        bins[:] = 0
        for proposal in shortlist.proposals[: tally.length]:
            bins[int(min(max((proposal.score - low) / step, 0.0), BINS))] += 1
        below = bins[0]
        while below <= tally.width:
            chosen += 1
            below += bins[chosen]
        low, high = low + chosen * step, low + (chosen + 1) * step
        if bins[chosen] < tally.width // 50:
            break
    return low, high


@kernel
def thin_out(shortlist: Shortlist) -> None:
    _merge_equals(shortlist)
    tally, proposals, length = shortlist.tally[0], shortlist.proposals, 0
    if tally.length > tally.width:
        low, tally.cutoff = _find_cutoff(shortlist)
        ties = tally.width
        for proposal in proposals[: tally.length]:
            ties -= proposal.score < low
        for number in range(tally.length):
            score = proposals[number].score
            is_tie = low <= score <= tally.cutoff and ties > 0
            proposals[length] = proposals[number]
            length, ties = min(length + (score < low or is_tie), tally.width), ties - is_tie
        tally.length = length
