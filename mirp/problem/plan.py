"""The plan: decisions only. Everything else about it is the verifier's to work out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, ConfigDict, SerializerFunctionWrapHandler, model_serializer, model_validator

from .consistency import MOST_PROBLEMS
from .errors import InputError, Location, Problem, nearest_name, unknown
from .instance import Instance
from .operations import TransferFields
from .schema import Flag, Model, Name, Signed, describe

_EASILY_MISSED = ("routes", "calls", "transfers", "operations")


class Decision(Model):
    """Other programs may annotate a plan, so unknown fields are ignored unless they look like typos."""

    model_config = ConfigDict(extra="ignore")

    @model_validator(mode="before")
    @classmethod
    def _no_typos(cls, data: Any) -> Any:
        if isinstance(data, Mapping) and (extra := [key for key in data if key not in cls.model_fields]):
            absent = [name for name in _EASILY_MISSED if name in cls.model_fields and name not in data]
            for key in extra:
                if nearest_name(key, absent):
                    raise ValueError(unknown("field", key, absent))
        return data


class Transfer(TransferFields, Decision):
    """Cargo moved into a compartment at a loading port, or out of it at a discharge port."""

    model_config = Decision.model_config


class Call(Decision):
    """A stay at a port. In a delivery problem it has no times."""

    port: Name
    start: Signed | None = None
    end: Signed | None = None
    transfers: tuple[Transfer, ...] = ()
    locked: Annotated[Flag | None, AfterValidator(lambda locked: locked or None)] = None
    """A search that starts from the plan keeps the call's ship and port, and whichever other fields it states."""

    @property
    def states_transfers(self) -> bool:
        """An empty list states that nothing is moved."""
        return "transfers" in self.model_fields_set

    @model_serializer(mode="wrap")
    def _as_stated(self, dump: SerializerFunctionWrapHandler) -> Any:
        """A call that is not locked may stand for a committed one, which has no such field."""
        data = dump(self)
        if not (self.locked and self.states_transfers):
            data.pop("transfers" if self.locked else "locked", None)
        return data


class Route(Decision):
    """One ship's calls in order, without the final sailing home."""

    ship: Name
    calls: tuple[Call, ...] = ()


class Plan(Decision):
    format: Literal["mirp-plan/1"] = "mirp-plan/1"
    instance: str | None = None
    routes: tuple[Route, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_none=True)

    def located_calls(self) -> Iterator[tuple[Location, str, Call]]:
        """Each call with its place in the plan, and its ship."""
        for r, route in enumerate(self.routes):
            yield from ((("routes", r, "calls", c), route.ship, call) for c, call in enumerate(route.calls))

    @property
    def has_locks(self) -> bool:
        return any(call.locked for route in self.routes for call in route.calls)

    @property
    def has_all_times(self) -> bool:
        return all(None not in (call.start, call.end) for route in self.routes for call in route.calls)


NEEDS_TIMES = "needs a start and an end; `mirp retime` fills them in"


def require_fit(instance: Instance, plan: Plan) -> None:
    """Raise InputError unless the plan speaks of this instance's ships, ports and products, and has its times."""
    refuse(plan, misfits(instance, plan, timed=not instance.is_delivery))


def refuse(plan: Plan, faults: Iterable[tuple[Location, str]]) -> None:
    if problems := list(islice(faults, MOST_PROBLEMS)):
        raise InputError([Problem(message, at, describe(at, plan)) for at, message in problems])


def misfits(instance: Instance, plan: Plan, timed: bool) -> Iterator[tuple[Location, str]]:
    ships = {ship.name: ship for ship in instance.ships}
    ports = dict.fromkeys(port.name for port in instance.ports)
    products = dict.fromkeys(instance.products)
    seen = set()
    for r, route in enumerate(plan.routes):
        if route.ship not in ships:
            yield ("routes", r, "ship"), unknown("ship", route.ship, ships)
            continue
        if route.ship in seen:
            yield ("routes", r), "the ship has a route already; join the two"
        seen.add(route.ship)
        compartments = len(ships[route.ship].compartments)
        for c, call in enumerate(route.calls):
            at = ("routes", r, "calls", c)
            if call.port not in ports:
                yield (*at, "port"), unknown("port", call.port, ports)
            if timed and (call.start is None or call.end is None):
                yield at, NEEDS_TIMES
            for t, transfer in enumerate(call.transfers):
                if transfer.product not in products:
                    yield (*at, "transfers", t, "product"), unknown("product", transfer.product, products)
                if transfer.compartment > compartments:
                    message = f"{route.ship} has compartments 1 to {compartments}, not {transfer.compartment}"
                    yield (*at, "transfers", t, "compartment"), message


def calls_by_port(plan: Plan | None) -> Counter[str]:
    return Counter(call.port for route in (plan.routes if plan else ()) for call in route.calls)
