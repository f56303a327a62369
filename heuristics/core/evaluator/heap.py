"""The heap of calls that wait to be timed."""

from __future__ import annotations

from mirp.runtime.jit import kernel

from .routes import Routes


@kernel
def enqueue(routes: Routes, call: int) -> None:
    if routes.marks[call].queued or not routes.calls[call].live:
        return
    heap, place, time = routes.heap, routes.counts[0].queued, routes.calls[call].start
    routes.marks[call].queued = True
    routes.counts[0].queued += 1
    while place > 0 and heap[(place - 1) >> 1].time > time:
        heap[place] = heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    heap[place].time, heap[place].call = time, call


@kernel
def dequeue(routes: Routes) -> int:
    heap, first, place = routes.heap, routes.heap[0].call, 0
    routes.marks[first].queued = False
    routes.counts[0].queued -= 1
    last = routes.counts[0].queued
    while 2 * place + 1 < last:
        child = 2 * place + 1
        if child + 1 < last and heap[child + 1].time < heap[child].time:
            child += 1
        if heap[child].time >= heap[last].time:
            break
        heap[place], place = heap[child], child
    heap[place] = heap[last]
    return first


@kernel
def empty_heap(routes: Routes) -> None:
    for place in range(routes.counts[0].queued):
        routes.marks[routes.heap[place].call].queued = False
    routes.counts[0].queued = 0
