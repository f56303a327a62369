"""A bound for MIRPLib: the arc-flow model with a fractional flow for each class, and periods merged into spans.

Summing any plan's arcs over the vessels of a class and the periods of a span gives a solution that costs no more.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict

from mirp.highs.linear import interior_bound
from mirp.highs.program import Program, each, total
from mirp.methods import Outcome, Run
from mirp.mirplib.problem import MirplibInstance

from .time_space import TimeSpace

# The periods in a span, from coarse to fine. Each halving makes the solve take up to GROWTH times as long.
WIDTHS, GROWTH = (16, 8, 4, 2, 1), 2.5
# The most arcs that a program may have after merging, which keeps it small in memory.
MOST_ARCS = 16_000
# The program with a single span takes far less than this, and is solved however little time there is.
FIRST_SECONDS = 1.0

Rows = defaultdict[tuple[int, ...], dict[int, float]]


def class_flow_bound(instance: MirplibInstance, run: Run, safety: float) -> Outcome:
    """Ever narrower spans, for as long as the next should fit in the time. It is `proven` if there is no valid plan."""
    net = TimeSpace(instance, by_class=True)
    best = interior_bound(ClassFlow(net, instance.periods), max(FIRST_SECONDS, run.remaining))
    arcs, seconds = net.count_arcs(), 0.0
    for width in (width for width in WIDTHS if arcs / MOST_ARCS <= width < instance.periods):
        if best == math.inf or run.should_stop or run.remaining < GROWTH * seconds:
            break
        began, program = run.elapsed, ClassFlow(net, width)
        best = max(best, interior_bound(program, run.remaining))
        seconds = run.elapsed - began
    if math.isinf(best):
        return Outcome(proven=best > 0)
    return Outcome(bound=best - (1 - safety) * abs(best), bound_kind="class-flow relaxation")


class ClassFlow(Program):
    """A node here is (class, port, span). With a `width` of 1 period this is the model's relaxation by class."""

    def __init__(self, net: TimeSpace, width: int) -> None:
        super().__init__()
        self.net, self.instance, self.width = net, net.instance, width
        periods = self.instance.periods
        self.spans = [range(first, min(first + width, periods)) for first in range(0, periods, width)]
        # By node: the arcs in, those out, those out to another port, and the cargo that goes less what comes.
        self.into, self.out_of, self.sailing, self.cargo = Rows(dict), Rows(dict), Rows(dict), Rows(dict)
        # By port and span.
        self.operations, self.quantities = Rows(dict), Rows(dict)
        # The periods that each arc takes, by its class and the span in which it ends.
        self.durations = Rows(dict)
        self.offset = sum(self.instance.ports[vessel.first_port].fee for vessel in self.instance.vessels)
        for (v, i), first in net.earliest.items():
            self._arcs(v, i, first)
        for (v, i), first in net.earliest.items():
            for span in range(first // width, len(self.spans)):
                self._node(v, i, span)
        for i in range(len(self.instance.ports)):
            self._tank(i)
        if width > 1:
            for v in net.flows:
                self._working_time(v)

    def _arcs(self, v: int, i: int, first: int) -> None:
        vessels, capacity, split = len(self.net.flows[v]), self.net.capacity(v), self.instance.group == 1
        for j, leg in self.net.legs[v, i].items():
            departures = range(first, self.instance.periods - leg.periods)
            merged = Counter((t // self.width, (t + leg.periods) // self.width) for t in departures)
            for (start, end), count in merged.items():
                tail, head, most = (v, i, start), (v, j, end), count * (vessels if split or j == i else 1)
                moves = self.variable(0, most, leg.cost)
                self.out_of[tail][moves] = self.into[head][moves] = 1
                self.durations[v, end][moves] = leg.periods
                if j != i:
                    self.sailing[tail][moves] = 1
                if split and leg.fullness:
                    self.cargo[tail][moves], self.cargo[head][moves] = capacity, -capacity
                elif split and leg.fullness is None and head != tail:
                    aboard = self.variable(0, capacity * most)
                    self.row({aboard: 1, moves: -capacity}, most=0)
                    self.cargo[tail][aboard], self.cargo[head][aboard] = 1, -1

    def _node(self, v: int, i: int, span: int) -> None:
        instance, net, node, periods = self.instance, self.net, (v, i, span), self.spans[span]
        port, capacity, vessels = instance.ports[i], net.capacity(v), len(net.flows[v])
        entering = sum(len(net.entering.get((v, i, t), ())) for t in periods)
        exits = self.variable(0, vessels, -instance.exit_reward * (instance.periods - 1 - periods[0]))
        self.row(total((1, self.out_of[node]), (1, {exits: 1}), (-1, self.into[node])), entering, entering)
        if instance.group == 2:
            size, operations = capacity, self.sailing[node] | {exits: 1}
        else:
            # The fewest operations that could move the quantity.
            size, fewest = min(port.most, capacity), self.variable(0, vessels * len(periods))
            operations = {fewest: 1.0}
            self.row(total((1, operations), (-1, self.into[node])), most=entering)
            opening = sum(net.opening_load((v, i, t)) for t in periods)
            handled = {fewest: -size, exits: capacity} if port.is_loading else {fewest: size}
            self.row(self.cargo[node] | handled, opening, opening)
        revenue = 0 if port.is_loading else max(port.revenues[t] for t in periods)
        self.charge(operations, instance.attempt_cost * periods[0] - revenue * size)
        self.operations[i, span] |= operations
        self.quantities[i, span] |= each(operations, size)

    def _tank(self, i: int) -> None:
        """A loading port's room runs down as a discharge port's stock does, so `level` is either."""
        instance, port = self.instance, self.instance.ports[i]
        opening = port.capacity - port.initial if port.is_loading else port.initial
        before: dict[int, float] = {}
        spots = []
        for span, periods in enumerate(self.spans):
            drawn = sum(port.rates[t] for t in periods) - (0 if span else opening)
            cap = sum(instance.spot_cap(i, t) for t in periods)
            # More spot than this would overfill the tank.
            most = min(cap, port.capacity + sum(port.rates[t] for t in periods))
            spot = self.variable(0, most, instance.spot_price * instance.spot_discount ** periods[-1])
            level = self.variable(0, port.capacity)
            self.row(self.quantities[i, span] | before | {spot: 1, level: -1}, drawn, drawn)
            self.row(self.operations[i, span], most=port.berths * len(periods))
            before = {level: 1}
            spots.append(spot)
        self.row(each(spots), most=instance.total_spot_cap(i))

    def _working_time(self, v: int) -> None:
        """An arc within a span seems to take no time. But by each span's end, only so many periods have passed."""
        firsts = [self.instance.vessels[vessel].first_period for vessel in self.net.flows[v]]
        before: dict[int, float] = {}
        for span, periods in enumerate(self.spans):
            used = self.variable(0, sum(max(0, periods[-1] - first) for first in firsts))
            self.row(self.durations[v, span] | before | {used: -1}, 0, 0)
            before = {used: 1}
