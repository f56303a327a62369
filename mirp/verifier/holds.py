"""Rules 2, 4, 5 and 25, and the cargo of rule 14: follow what one ship has aboard."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

from ..problem import Instance, Port, Ship, Transfer
from .measures import Measure, exceeds, figure


class Broken(Protocol):
    """Records a violation at the ship's present call."""

    def __call__(self, rule: int, text: str, amount: float | None = None, product: str | None = None) -> None: ...


class Holds:
    """The quantity in each compartment, and the product that it holds or held last."""

    def __init__(self, instance: Instance, ship: Ship, costs: dict[str, float], broken: Broken) -> None:
        self.instance, self.ship, self.costs, self._broken = instance, ship, costs, broken
        self.measure = Measure.of_cargo(instance)
        self.aboard = [compartment.aboard for compartment in ship.compartments]
        self.product = [compartment.residue for compartment in ship.compartments]
        self.listed: list[Transfer] = []  # in this voyage's loadings so far

    def require_empty(self, when: str) -> None:
        for index, quantity in enumerate(self.aboard):
            if self.measure.exceeds(quantity, 0):
                product = self.product[index]
                text = f"{figure(quantity)} of {product} is still in compartment {index + 1} {when}"
                self._broken(2, text, quantity, product)
        self.aboard = [0.0] * len(self.aboard)
        self.listed = []

    def check_transfers(self, port: Port, transfers: Sequence[Transfer]) -> None:
        seen = set()
        for transfer in transfers:
            if transfer.compartment in seen:
                self._broken(4, f"compartment {transfer.compartment} appears twice in one call")
            seen.add(transfer.compartment)
            if transfer.product not in port.products:
                text = f"the port does not handle {transfer.product}"
                self._broken(4, text, transfer.quantity, transfer.product)

    def wash_time_before(self, transfers: Sequence[Transfer]) -> float:
        dirty = {t.compartment for t in transfers if self.product[t.compartment - 1] not in (None, t.product)}
        return sum(self.ship.wash_time_of(self.ship.compartments[number - 1]) for number in dirty)

    @property
    def draft(self) -> float:
        ship = self.ship
        return (ship.empty_draft or 0.0) + sum(self.aboard) / ship.immersion if ship.immersion else ship.draft

    def check_draft(self, port: Port) -> None:
        """For a draft that depends on the cargo. The amount is the cargo that is too much."""
        if self.ship.immersion and port.max_draft is not None and exceeds(self.draft, port.max_draft):
            text = f"draws {figure(self.draft)} with {figure(sum(self.aboard))} aboard"
            excess = (self.draft - port.max_draft) * self.ship.immersion
            self._broken(25, f"{text}, and the port's limit is {figure(port.max_draft)}", excess)

    def load(self, port: Port, transfers: Sequence[Transfer]) -> tuple[int, ...]:
        """Returns the compartments washed."""
        earlier = {transfer.compartment: transfer.product for transfer in self.listed}
        washed = []
        for transfer in transfers:
            number, product = transfer.compartment, transfer.product
            compartment = self.ship.compartments[number - 1]
            if compartment.products is not None and product not in compartment.products:
                self._broken(4, f"compartment {number} may not carry {product}", transfer.quantity, product)
            if earlier.get(number, product) != product:
                text = f"tops up compartment {number} with {product}, but it was loaded with {earlier[number]}"
                self._broken(14, text, transfer.quantity, product)
            elif self.product[number - 1] not in (None, product):
                washed.append(number)
                self.costs["washing"] += self.ship.wash_cost_of(compartment)
            self.costs["loading"] += transfer.quantity * port.loading_cost_for(product)
            self.product[number - 1] = product
            self.aboard[number - 1] += transfer.quantity
        self.listed += transfers
        return tuple(washed)

    def check_stowage(self, complete: bool = True) -> None:
        """What a voyage's loadings have put aboard together. Only a `complete` cargo has to be full."""
        for number, (compartment, quantity) in enumerate(zip(self.ship.compartments, self.aboard, strict=True), 1):
            room = compartment.capacity * self.instance.density(self.product[number - 1])
            holds = f"compartment {number} is loaded with {figure(quantity)} of {figure(room)}"
            if self.measure.exceeds(quantity, room):
                self._broken(4, f"{holds}, which does not fit", quantity - room)
            elif complete and self.instance.rules.full_loads and self.measure.exceeds(room, quantity):
                self._broken(4, f"{holds}, and loads must be full", room - quantity)
        if (most := self.ship.max_cargo) and self.measure.exceeds(total := sum(self.aboard), most):
            self._broken(25, f"has {figure(total)} aboard, and its max_cargo is {figure(most)}", total - most)
        listed = {transfer.product for transfer in self.listed}
        if len(listed) > 1:
            for one, other in self.instance.incompatible:
                if one in listed and other in listed:
                    self._broken(5, f"{one} and {other} are incompatible and are aboard together")

    def discharge(self, port: Port, transfers: Sequence[Transfer]) -> None:
        for transfer in transfers:
            number, product, quantity = transfer.compartment, transfer.product, transfer.quantity
            self.costs["freight"] += quantity * port.freight_cost_for(self.ship.name)
            held = self.aboard[number - 1] if self.product[number - 1] == product else 0.0
            if self.measure.exceeds(quantity, held):
                text = f"discharges {figure(quantity)} of {product} from compartment {number}"
                self._broken(4, f"{text}, which holds {figure(held)} of it", quantity - held, product)
            if held > 0:
                self.aboard[number - 1] = self.measure.left_aboard(held, quantity)
