"""What a study is to run: its instances, their variants, and its methods."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import cycle, islice, product
from typing import Any

from ..methods import Method
from ..methods.registry import PlainMethod, load_method, require_mirplib
from ..mirplib.problem import MirplibInstance
from ..problem import Instance
from ..problem.errors import InputError, UnsupportedError
from ..problem.fields import COSTS_BY_SHIP
from ..problem.kinds import AnyInstance
from ..solving import check_parameters
from .tasks import Entrant

AnyMethod = str | Method | PlainMethod
MethodChoice = AnyMethod | tuple[AnyMethod, Mapping[str, Any]]


def entrants(methods: Sequence[MethodChoice] | Mapping[str, MethodChoice]) -> list[Entrant]:
    """Parameters are checked here, so that a slip stops the study before it begins."""
    found = []
    for label, choice in methods.items() if isinstance(methods, Mapping) else ((None, choice) for choice in methods):
        method, given = choice if isinstance(choice, tuple) else (choice, {})
        name, loaded = load_method(method)
        parameters = check_parameters(name, loaded, given).model_dump(mode="json")
        found.append(
            Entrant(
                label or name + "".join(f":{key}={value}" for key, value in given.items()), name, method, parameters
            )
        )
    _require_distinct("method", [entrant.label for entrant in found])
    return found


def require_applicable(instances: Sequence[AnyInstance], field: Sequence[Entrant], periods: int | None) -> None:
    for instance in instances:
        if isinstance(instance, MirplibInstance):
            for entrant in field:
                require_mirplib(*load_method(entrant.method))
        if periods is not None and getattr(instance, "periods", None) != periods:
            raise InputError(f"{instance.name} has been read with a horizon of its own; leave `periods` out")


def variants(
    instances: Sequence[AnyInstance], ships: Sequence[int] | None, horizons: Sequence[float] | None
) -> tuple[list[AnyInstance], dict[str, tuple[str, str, float]]]:
    """The instances to run. If something is varied, also each one's series, that thing, and its value."""
    found: list[AnyInstance] = []
    series = {}
    counts: Sequence[int | None] = ships or (None,)
    lengths: Sequence[float | None] = horizons or (None,)
    for base, count, horizon in product(instances, counts, lengths):
        if isinstance(base, MirplibInstance):
            if ships or horizons:
                raise InputError(
                    f"{base.name} is a MIRPLib instance; leave --ships and --horizons out, and use --periods"
                )
            found.append(base)
            continue
        changes = {"horizon": horizon, "ships": count}
        labels = [f"{what}={value:g}" for what, value in changes.items() if value is not None]
        instance = base if count is None else _with_fleet(base, count)
        if horizon is not None:
            if base.is_delivery:
                raise UnsupportedError(
                    f"{base.name} is a delivery problem, with no horizon to vary; leave --horizons out"
                )
            instance = instance.replace(horizon=horizon)
        found.append(instance.replace(name=" ".join([base.name, *labels])) if labels else instance)
        if labels:
            series[found[-1].name] = (
                " ".join([base.name, *labels[:-1]]),
                "ships" if count else "horizon",
                count or horizon or 0,
            )
    _require_distinct("instance", [instance.name for instance in found])
    return found, series


def _with_fleet(instance: Instance, count: int) -> Instance:
    """The first ships or, past the fleet's size, sister ships of them in turn, with no cargo, outage or commitment."""
    if count < 1 or not instance.ships:
        raise InputError("a fleet study needs at least one ship")
    data, models = instance.to_dict(), {}
    fleet = []
    for n, ship in enumerate(islice(cycle(instance.ships), count)):
        if turn := n // len(instance.ships):
            holds = [hold.replace(cargo=None, last_product=hold.residue) for hold in ship.compartments]
            fleet.append(ship.replace(name=f"{ship.name} ({turn + 1})", compartments=holds, outages=(), committed=()))
        else:
            fleet.append(ship)
        models[fleet[-1].name] = ship.name
    for port, field in product(data["ports"], COSTS_BY_SHIP):
        if isinstance(port.get(field), dict):
            port[field] = {name: port[field].get(model) for name, model in models.items()}
    return Instance.from_dict(data | {"ships": fleet})


def _require_distinct(kind: str, names: list[str]) -> None:
    if not names:
        raise InputError(f"a study needs at least one {kind}")
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise InputError(f"{count} {kind}s are named {name!r}; give each its own name")
