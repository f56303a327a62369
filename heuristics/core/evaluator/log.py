"""The log by which a change is accepted or undone. Save a row before changing it."""

from __future__ import annotations

from mirp.data import NONE
from mirp.runtime.jit import inlined, kernel

from .heap import empty_heap
from .routes import Routes, Solution, is_real


@inlined
def save_call(routes: Routes, call: int) -> None:
    if not routes.marks[call].call_saved:
        _log_call(routes, call)


@kernel
def _log_call(routes: Routes, call: int) -> None:
    routes.marks[call].call_saved = True
    routes.saved.calls[call] = routes.calls[call]
    routes.log[routes.counts[0].calls].call = call
    routes.counts[0].calls += 1


@inlined
def save_lot(routes: Routes, call: int, product: int) -> None:
    if not routes.lots[call, product].saved:
        _log_lot(routes, call, product)


@kernel
def _log_lot(routes: Routes, call: int, product: int) -> None:
    routes.saved.lots[call, product] = routes.lots[call, product]
    routes.lots[call, product].saved = True
    entry = routes.lot_log[routes.counts[0].lots]
    entry.call, entry.product = call, product
    routes.counts[0].lots += 1


@kernel
def save_voyage(routes: Routes, voyage: int) -> None:
    if routes.marks[voyage].voyage_saved:
        return
    routes.marks[voyage].voyage_saved = True
    routes.log[routes.counts[0].voyages].voyage = voyage
    routes.counts[0].voyages += 1
    routes.saved.voyages[voyage] = routes.voyages[voyage]
    for hold in range(routes.stowage.shape[1]):
        routes.saved.stowage[voyage, hold] = routes.stowage[voyage, hold]
    for product in range(routes.cargoes.shape[1]):
        routes.saved.cargoes[voyage, product] = routes.cargoes[voyage, product]


@kernel
def undo(routes: Routes) -> None:
    counts, saved = routes.counts[0], routes.saved
    for number in range(counts.lots):
        call, product = routes.lot_log[number].call, routes.lot_log[number].product
        lot, old = routes.lots[call, product], saved.lots[call, product]
        silo = routes.data.goods[routes.calls[call].port, product].silo
        if silo != NONE:
            sums = routes.silos[silo]
            sums.lacking += old.lacking - lot.lacking
            sums.cost += old.cost - lot.cost
            sums.breach += old.breach - lot.breach
            sums.stale_from = NONE
        routes.lots[call, product] = old
    for number in range(counts.calls):
        call = routes.log[number].call
        routes.calls[call] = saved.calls[call]
        routes.marks[call].call_saved = False
    for number in range(counts.voyages):
        voyage = routes.log[number].voyage
        routes.voyages[voyage] = saved.voyages[voyage]
        routes.marks[voyage].voyage_saved = False
        for hold in range(routes.stowage.shape[1]):
            routes.stowage[voyage, hold] = saved.stowage[voyage, hold]
        for product in range(routes.cargoes.shape[1]):
            routes.cargoes[voyage, product] = saved.cargoes[voyage, product]
    empty_heap(routes)
    forget_edits(routes)
    counts.calls, counts.lots, counts.voyages, counts.stale = 0, 0, 0, 0
    routes.totals[0] = saved.totals[0]


@kernel
def forget_edits(routes: Routes) -> None:
    counts = routes.counts[0]
    for number in range(counts.relinked):
        routes.marks[routes.log[number].relinked].relinked = False
    for number in range(counts.edited):
        routes.marks[routes.log[number].edited].edited = False
    counts.relinked, counts.edited = 0, 0


@kernel
def accept(routes: Routes) -> None:
    """Only now are the rows of removed calls and voyages free again."""
    counts, totals = routes.counts[0], routes.totals[0]
    for number in range(counts.lots):
        lot = routes.lots[routes.lot_log[number].call, routes.lot_log[number].product]
        lot.saved, lot.tried = False, False
    for number in range(counts.calls):
        call = routes.log[number].call
        mark = routes.marks[call]
        mark.call_saved = False
        if is_real(routes, call) and not routes.calls[call].live:
            routes.log[totals.free_calls].free_call = call
            totals.free_calls += 1
        if not mark.new_call:
            mark.new_call, routes.log[counts.new_calls].new_call = True, call
            counts.new_calls += 1
    for number in range(counts.voyages):
        voyage = routes.log[number].voyage
        mark = routes.marks[voyage]
        mark.voyage_saved = False
        if not routes.voyages[voyage].live:
            routes.log[totals.free_voyages].free_voyage = voyage
            totals.free_voyages += 1
        if not mark.new_voyage:
            mark.new_voyage, routes.log[counts.new_voyages].new_voyage = True, voyage
            counts.new_voyages += 1
    empty_heap(routes)
    forget_edits(routes)
    counts.calls, counts.lots, counts.voyages = 0, 0, 0
    routes.saved.totals[0] = totals


@kernel
def record(routes: Routes, best: Solution) -> None:
    """Bring a copy of the accepted plan up to date, with the rows that are new since it last was."""
    counts = routes.counts[0]
    for number in range(counts.new_calls):
        call = routes.log[number].new_call
        routes.marks[call].new_call = False
        best.calls[call] = routes.calls[call]
        for product in range(routes.lots.shape[1]):
            best.quantities[call, product] = routes.lots[call, product].quantity
    for number in range(counts.new_voyages):
        voyage = routes.log[number].new_voyage
        routes.marks[voyage].new_voyage = False
        best.voyages[voyage] = routes.voyages[voyage]
        for hold in range(routes.stowage.shape[1]):
            best.stowage[voyage, hold] = routes.stowage[voyage, hold].product
    counts.new_calls, counts.new_voyages = 0, 0
