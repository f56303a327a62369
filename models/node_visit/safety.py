"""Safety stock: rule 16. `level`, `lost` and the checkpoints are those of stock.py."""

from __future__ import annotations

import pyomo.environ as pyo

from ..solvers.notation import Model
from .network import Network
from .stock import drawn_before, level_after
from .tightening import largest_drop


def safety_stock(model: Model, net: Network) -> None:
    """Demand first uses up the cushion above the safety level S that the last call left. The rest is `unsafe`.

    after = level[i,m,k] + handled[i,m,k];   cushion[i,m,k] = max(0, after - S), by above[i,m,k] ∈ {0, 1}:
    S · above ≤ after - cushion ≤ S;   cushion ≤ M · above
    unsafe[i,m,k] ≥ drawn between calls m - 1 and m - cushion[i,m-1,k]
    """
    checkpoints = [(i, m, k) for i, m, k in model.CHECKPOINTS if net.silos[i, k].safety_price]
    calls = [call for call in checkpoints if call in model.SILO_CALLS]
    model.unsafe = pyo.Var(checkpoints, domain=pyo.NonNegativeReals)
    model.cushion = pyo.Var(calls, domain=pyo.NonNegativeReals)
    model.above = pyo.Var(calls, domain=pyo.Binary)
    model.safety_stock = rules = pyo.ConstraintList()
    for i, m, k in calls:
        safety, cushion, above = net.silos[i, k].safety, model.cushion[i, m, k], model.above[i, m, k]
        rules.add(level_after(model, net, i, m, k) - cushion >= safety * above)
        rules.add(level_after(model, net, i, m, k) - cushion <= safety)
        rules.add(cushion <= (_highest_level(net, i, k) - safety) * above)
    for i, m, k in checkpoints:
        silo = net.silos[i, k]
        cushion = model.cushion[i, m - 1, k] if m > 1 else max(0.0, silo.initial - silo.safety)
        rules.add(model.unsafe[i, m, k] >= drawn_before(model, net, i, m, k) - cushion)


def loss_only_when_dry(model: Model, net: Network) -> None:
    """Loss raises the level, so where a low level has a price, it could pay to lose demand that can be met.

    lost[i,m,k] ≤ M · dry[i,m,k];   level[i,m,k] ≤ M (1 - dry[i,m,k]);   dry[i,m,k] ∈ {0, 1}
    """
    calls = [(i, m, k) for i, m, k in model.cushion if net.silos[i, k].price is not None]
    model.dry = pyo.Var(calls, domain=pyo.Binary)
    model.loss_only_when_dry = rules = pyo.ConstraintList()
    for i, m, k in calls:
        rules.add(model.lost[i, m, k] <= net.silos[i, k].due_by(net.starts[i, m].latest) * model.dry[i, m, k])
        rules.add(model.level[i, m, k] <= _highest_level(net, i, k) * (1 - model.dry[i, m, k]))


def _highest_level(net: Network, i: str, k: str) -> float:
    """Cargo counts from the start of its call, so at a single berth the level may pass the span for a while."""
    port, silo = net.ports[i], net.silos[i, k]
    return silo.span + (
        0 if not port.single_berth else min(largest_drop(net, port, k), silo.rate * net.longest_stay[i])
    )
