"""The rules that join the vessels: berths, legs and stocks, with the spot market."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby, pairwise, repeat

from ...problem.errors import counted
from ...verifier.measures import figure
from ...verifier.verdict import Findings, Violation
from ..problem import MirplibInstance, MirplibPlan, Port
from .verdict import CONVOY, OPERATIONS, SPOT_CAPS, STOCK, TOLERANCE, Tank

Operations = Sequence[tuple[int, float]]


def check_berths(port: Port, operations: Operations, findings: Findings) -> None:
    for period, count in Counter(period for period, _ in operations).items():
        if count > port.berths:
            message = f"{count} operations at {counted(port.berths, 'berth')}"
            findings.violations.append(_at(port, period, OPERATIONS, message, count - port.berths))


def check_convoys(instance: MirplibInstance, plan: MirplibPlan, findings: Findings) -> None:
    sailings = Counter(
        (instance.vessels[route.vessel].vessel_class, call.port, following.port, call.depart)
        for route in plan.routes
        for call, following in pairwise(route.calls)
    )
    for (vessel_class, origin, destination, period), count in sailings.items():
        if count > 1:
            message = f"{count} vessels of class {vessel_class} leave together for {instance.ports[destination].name}"
            findings.violations.append(_at(instance.ports[origin], period, CONVOY, message, count - 1))


def follow_tank(instance: MirplibInstance, number: int, operations: Operations, findings: Findings) -> Tank:
    """A discharge port is a loading port upside down: its room grows as the other's stock does."""
    port = instance.ports[number]
    changes = list(port.rates)
    for period, quantity in operations:
        if period < instance.periods:
            changes[period] -= quantity
    opening = port.initial if port.is_loading else port.capacity - port.initial
    without_spot = [opening + change for change in accumulate(changes)]
    caps = [instance.spot_cap(number, period) for period in range(instance.periods)]
    needs = [level - port.capacity for level in without_spot]
    totals = _latest_spot(needs, caps)
    spot = [after - before for before, after in pairwise([0.0, *totals])]
    cost = sum(instance.spot_price * instance.spot_discount**period * quantity for period, quantity in enumerate(spot))
    findings.costs["spot"] += cost
    levels = [level - total for level, total in zip(without_spot, totals, strict=True)]
    findings.violations += [
        *_overdrafts(port, levels),
        *_beyond_caps(port, needs, caps, instance.total_spot_cap(number)),
    ]
    stock = levels if port.is_loading else [port.capacity - level for level in levels]
    return Tank(port.name, tuple(stock), tuple(spot), cost)


def _latest_spot(needs: Sequence[float], caps: Sequence[float]) -> list[float]:
    """The spot total through each period. What one period's cap cannot cover is traded in the one before."""
    need = list(needs)
    for period in range(len(need) - 1, 0, -1):
        need[period - 1] = max(need[period - 1], need[period] - caps[period])
    return list(accumulate(need, max, initial=0.0))[1:]


def _overdrafts(port: Port, levels: Sequence[float]) -> Iterator[Violation]:
    """Spot cannot mend these. One violation for each run of periods, at its start and with its worst amount."""
    for is_broken, run in groupby(range(len(levels)), lambda period: levels[period] < -TOLERANCE):
        if is_broken:
            periods = list(run)
            worst = -min(levels[period] for period in periods)
            what = "falls {} below 0" if port.is_loading else "rises {} above the tank's size"
            until = f" at worst, between here and period {periods[-1]}" if len(periods) > 1 else ""
            yield _at(port, periods[0], STOCK, f"the stock {what.format(figure(worst))}{until}", worst)


def _beyond_caps(port: Port, needs: Sequence[float], caps: Sequence[float], total_cap: float) -> Iterator[Violation]:
    trouble = "overflows" if port.is_loading else "runs dry"
    limits = {"its cap in every period": accumulate(caps), f"its total cap of {figure(total_cap)}": repeat(total_cap)}
    for limit, allowed in limits.items():
        excess = [need - most for need, most in zip(needs, allowed, strict=False)]
        if (worst := max(excess)) > TOLERANCE:
            period = next(period for period, amount in enumerate(excess) if amount > TOLERANCE)
            message = f"the tank {trouble}, by {figure(worst)} at worst, even with spot at {limit}"
            yield _at(port, period, SPOT_CAPS, message, worst)


def _at(port: Port, period: int, rule: int, message: str, amount: float) -> Violation:
    return Violation(rule, message, port=port.name, time=period, amount=amount)
