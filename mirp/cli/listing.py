"""`mirp list`."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from ..io import read
from ..io.bundled import best_known
from ..methods.registry import load_method, method_names
from ..problem.errors import InputError
from .options import AsJson
from .terminal import say, say_json, say_table, warn


def list_all(as_json: AsJson = False) -> None:
    """List the methods with their parameters, and the bundled instances."""
    methods, instances = _methods(), _instances()
    if as_json:
        say_json({"methods": methods, "instances": instances})
        return
    rows = []
    for name, method in methods.items():
        rows.append([name, "", method["summary"]])
        for key, about in method["parameters"].items():
            default = "" if about["default"] is None else f"={str(about['default']).lower()}"
            rows.append(["", key + default, about["description"]])
    say_table(["Method", "--set", "What it does"], rows)
    say("")
    numbers = ["Ports", "Ships", "Horizon", "Best cost"]
    say_table(["Instance", *numbers, "Status"], [_instance_row(*item) for item in instances.items()], numbers)


def _methods() -> dict[str, dict[str, Any]]:
    methods = {}
    for name in method_names():
        try:
            method = load_method(name)[1]
        except InputError as error:
            warn(f"Warning: {error}")
            continue
        fields = method.parameters.model_fields.items()
        parameters = {key: {"default": f.default, "description": f.description or ""} for key, f in fields}
        methods[name] = {"summary": method.summary, "parameters": parameters}
    return methods


def _instances() -> dict[str, dict[str, Any]]:
    instances = {}
    for name, best in best_known().items():
        instance = read(name)
        size = {"ports": len(instance.ports), "ships": len(instance.ships), "horizon": instance.horizon}
        instances[name] = size | asdict(best)
    return instances


def _instance_row(name: str, about: dict[str, Any]) -> list[str]:
    horizon = "delivery" if about["horizon"] is None else f"{about['horizon']:g}"
    cost = "" if about["cost"] is None else f"{about['cost']:,.2f}"
    status = about["kind"] + (f" within {about['visits']}" if about["visits"] else "")
    return [name, str(about["ports"]), str(about["ships"]), horizon, cost, status]
