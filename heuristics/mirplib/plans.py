"""Between a plan and the search's itineraries."""

from __future__ import annotations

from mirp.mirplib.problem import Call, MirplibInstance, MirplibPlan, Route

from .routes import Itineraries


def itineraries_in(instance: MirplibInstance, plan: MirplibPlan) -> Itineraries:
    made = {route.vessel: route.calls for route in plan.routes}
    return [
        [(call.port, *operation) for call in made.get(vessel, ()) for operation in call.operations]
        for vessel in range(len(instance.vessels))
    ]


def plan_of(instance: MirplibInstance, itineraries: Itineraries) -> MirplibPlan:
    """A vessel sails as soon as it has operated, and waits at the next port."""
    routes = []
    for number, (vessel, itinerary) in enumerate(zip(instance.vessels, itineraries, strict=True)):
        calls = [Call(port=vessel.first_port, arrive=vessel.first_period, depart=vessel.first_period)]
        for port, period, quantity in itinerary:
            if port != calls[-1].port:
                arrive = calls[-1].depart + instance.sailing_periods(vessel.vessel_class, calls[-1].port, port)
                calls.append(Call(port=port, arrive=arrive, depart=arrive))
            calls[-1] = calls[-1].replace(
                depart=period, operations=(*calls[-1].operations, (period, round(quantity, 9)))
            )
        routes.append(Route(vessel=number, calls=tuple(calls)))
    return MirplibPlan(instance=instance.name, periods=instance.periods, routes=tuple(routes))
