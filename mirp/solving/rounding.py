"""Round a valid plan for sending: quantities to a step, and times to the minute."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from datetime import timedelta
from typing import TYPE_CHECKING, Any

from ..methods.voyages import Voyage
from ..problem import Instance, Plan
from ..problem.dates import unit_length
from ..verifier.measures import figure

if TYPE_CHECKING:
    from .programs import Programs

# Each try has parts of about so many calls. In each part a quantity may move by so many steps, the fewest that do.
SIZES, REACHES = (40, 120, 400), (1.5, 6.0, 25.0, 100.0)
SECONDS_A_CALL = 5e-3
# Without a unit of time there is no minute. Times then go to hundredths, where the horizon is of a usual size.
TICK = 0.01


@dataclass(frozen=True)
class Rounding:
    """What became of the rounding that was asked for."""

    step: float
    cost_without: float
    extra_cost: float | None
    """None if no valid rounding was found, so that the plan is not rounded."""

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def summary(self, instance: Instance) -> str:
        step = instance.units.after(figure(self.step), "quantity")
        if self.extra_cost is None:
            return f"The plan is not rounded: no valid one was found in steps of {step}. Try a smaller step."
        share = f" ({abs(self.extra_cost) / self.cost_without:.2%})" if self.cost_without else ""
        extra = instance.units.after(f"{abs(self.extra_cost):,.2f}", "money")
        return f"Rounding to {step} {'saves' if self.extra_cost < 0 else 'costs'} {extra}{share}."


def roundings(
    instance: Instance, programs: Programs, plan: Plan, step: float, asked: float, steady: bool
) -> Iterator[Plan]:
    """Plans that should be valid, the quickest to find first. If `steady`, a voyage that is round already is left."""
    from mirp.heuristics.core.linear.parts import parts_of
    from mirp.heuristics.planning.covers import peaks_of
    from mirp.heuristics.planning.rounding import is_multiple, on_grid, round_part
    from mirp.heuristics.planning.transfers import Transfers

    scale, unit, peaks = programs.scale, unit_length(instance.units.time), peaks_of(programs.data)
    step, tick = step * scale.quantity, timedelta(minutes=1) / unit * scale.time if unit else TICK
    scaled, cover = scale.plan(plan), asked * scale.time * peaks

    def is_round(voyage: Voyage) -> bool:
        on_ticks = all(is_multiple(time, tick) for times in voyage.times[voyage.laden :] for time in times)
        rooms = programs.data.room[voyage.ship]
        odd = {product for hold, product in enumerate(voyage.stowage) if not is_multiple(rooms[hold, product], step)}
        return on_ticks and all(
            product in odd or is_multiple(quantity, step)
            for cargo in voyage.cargo
            for product, quantity in enumerate(cargo)
        )

    for size in SIZES:
        if not (written := programs.write(scaled, is_round if steady else None)):
            yield from [] if any(route.calls for route in plan.routes) else [plan]
            return
        transfers = Transfers(programs.instance, scaled, written[1])
        parts = parts_of(programs.data, written[0], size)
        if all(any(round_part(transfers, part, step, tick, far, cover, peaks) for far in REACHES) for part in parts):
            yield scale.inverse.plan(transfers.read_plan(on_grid(transfers.times(), tick)))
