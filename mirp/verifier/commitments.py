"""Rule 21: a ship's route begins with its committed calls."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..problem import Call, CommittedCall, Ship
from ..problem.operations import TransferFields
from .measures import Measure, figure
from .verdict import Findings, Violation


def broken_commitments(ship: Ship, calls: Sequence[Call], findings: Findings) -> Iterator[Violation]:
    for number, committed in enumerate(ship.committed, 1):
        if number > len(calls):
            yield Violation(21, f"committed call {number} is not made", ship.name, committed.port, time=committed.start)
            continue
        call = calls[number - 1]
        for text, amount in _departures(committed, call, findings):
            yield Violation(21, f"call {number} is committed to {text}", ship.name, call.port, None, call.start, amount)


def _departures(committed: CommittedCall, call: Call, findings: Findings) -> Iterator[tuple[str, float | None]]:
    if call.port != committed.port:
        yield f"be at {committed.port}", None
        return
    for verb, due, time in (("start", committed.start, call.start), ("end", committed.end, call.end)):
        if due is not None and time is not None and findings.time.differs(due, time):
            moment, miss = findings.time.moment, abs(due - time)
            yield f"{verb} at {moment(due)}, not {moment(time)}{findings.time.narrowly(miss)}", miss
    if committed.transfers is not None and not _same_transfers(committed.transfers, call.transfers, findings.cargo):
        moves = (f"{figure(t.quantity)} of {t.product} in compartment {t.compartment}" for t in committed.transfers)
        yield f"move {' and '.join(moves) or 'nothing'}", None


def _same_transfers(committed: Sequence[TransferFields], made: Sequence[TransferFields], cargo: Measure) -> bool:
    due = {(transfer.compartment, transfer.product): transfer.quantity for transfer in committed}
    moved = {(transfer.compartment, transfer.product): transfer.quantity for transfer in made}
    return due.keys() == moved.keys() and not any(cargo.differs(due[key], moved[key]) for key in due)
