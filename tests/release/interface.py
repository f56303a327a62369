"""The installed package's interface as one fact a line. A later release may add lines, and must lose none."""

import contextlib
import dataclasses
import inspect
import io
import json
import shlex
import warnings
from importlib import import_module, metadata
from pathlib import Path

import pydantic
import typer

import mirp
from mirp.cli import app, main

REQUIRED = " is required"
COMPONENTS = "calls ship_used visits STOPS sails ARCS quantity stows call_start level lost costs cost"


def signature(owner, function):
    for position, (name, parameter) in enumerate(inspect.signature(function).parameters.items()):
        if parameter.kind is not parameter.POSITIONAL_ONLY:
            yield f"{owner}: takes {name}"
        if parameter.kind <= parameter.POSITIONAL_OR_KEYWORD:
            yield f"{owner}: {name} is argument {position + 1}"
        if parameter.default is not parameter.empty:
            default = parameter.default.__name__ if inspect.isclass(parameter.default) else repr(parameter.default)
            yield f"{owner}: {name} defaults to {default}"
        elif parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            yield f"{owner}: {name}{REQUIRED}"


def fields(owner, model):
    for name, field in model.model_fields.items():
        yield f"{owner}: takes {name}"
        if field.is_required():
            yield f"{owner}: {name}{REQUIRED}"
        elif field.default_factory is None:
            yield f"{owner}: {name} defaults to {field.default!r}"


def attributes(owner, thing, names):
    for name in names.split():
        if hasattr(thing, name):
            yield f"{owner}: has {name}"
            if inspect.ismethod(getattr(thing, name)):
                yield from signature(f"{owner}.{name}", getattr(thing, name))


def names(files):
    for module in map(import_module, ("mirp", "mirp.models", "mirp.plots")):
        for name in module.__all__:
            owner, thing = f"{module.__name__}.{name}", getattr(module, name)
            yield f"{owner}: exists"
            if inspect.isfunction(thing) or dataclasses.is_dataclass(thing):
                yield from signature(owner, thing)
            elif inspect.isclass(thing) and issubclass(thing, pydantic.BaseModel):
                yield from fields(owner, thing)
                yield from (f"{owner}: has {method}" for method in ("replace", "to_dict") if hasattr(thing, method))
            elif inspect.isclass(thing) and issubclass(thing, Exception):
                yield from (f"{owner}: is caught as {base.__name__}" for base in thing.__mro__[1:-2])
    yield from (
        f"mirp.Status: {status.name} equals {status.value!r}" for status in mirp.Status if status == status.value
    )
    yield from (f"mirp.best_known: has {name}" for name in mirp.best_known())
    for script in metadata.entry_points(group="console_scripts", name="mirp"):
        yield f"mirp: runs {script.value}"


def documented_attributes(files):
    instance, plan = mirp.read(files / "inventory.json"), mirp.read_plan(files / "inventory.plan.json")
    result = mirp.solve(instance, lambda instance: plan)
    voyage = result.verdict.voyages[0]
    study = mirp.compare([files / "small.json"], {"a": "milp", "b": "milp"}, runs=1, jobs=1)
    for owner, thing, listed in [
        ("Instance", instance, "port ship distance is_delivery with_rules replace to_dict"),
        ("Port", instance.ports[0], "is_loading"),
        ("Ship", instance.ships[0], "capacity"),
        ("Result", result, "status plan cost costs attempt violations bound bound_kind gap visit_limits"),
        ("Result", result, "instance method parameters seed seconds interrupted notes details method_cost"),
        ("Result", result, "verdict history to_dict _repr_html_"),
        ("Verdict", result.verdict, "valid cost costs violations warnings voyages stocks"),
        ("Violation", mirp.verify(instance, mirp.Plan()).violations[0], "rule message ship port product time amount"),
        ("voyage", voyage, "ship number stops homeward"),
        ("stop", voyage.stops[0], "port loading ready start end transfers washed passage"),
        ("passage", voyage.stops[0].passage, "origin destination distance departure arrival"),
        ("stock", result.verdict.stocks[0], "port product points outages final_shortfall lost cost"),
        ("check", mirp.check(instance), "causes warnings covers demand fleet_capacity"),
        ("best known", mirp.best_known()["cement"], "cost kind visits"),
        ("Run", mirp.Run(), "parameters seed threads time_limit iterations initial"),
        ("Run", mirp.Run(), "elapsed remaining should_stop report"),
        ("study", study, "runs complete summary comparisons plot"),
        ("summary", study.summary[0], " ".join(vars(study.summary[0]))),
        ("comparison", study.comparisons[0], " ".join(vars(study.comparisons[0]))),
    ]:
        yield from attributes(owner, thing, listed)
    yield from shape("study run", study.runs[0])
    for formulation in ("plain", "strong"):
        model = mirp.models.build(instance, visits=2, formulation=formulation)
        for name in (name for name in COMPONENTS.split() if hasattr(model, name)):
            component = getattr(model, name)
            yield f"{formulation} model: {name} has {getattr(component, 'dimen', None) or component.dim()} indices"


def installed_methods():
    return {name: metadata.entry_points(group="mirp.methods")[name].load() for name in mirp.method_names()}


def methods(files):
    for name, method in installed_methods().items():
        yield f"{name}: exists"
        yield from fields(name, method.parameters)
        if method.takes_initial:
            yield f"{name}: starts from a plan"
        yield f"{name}: its time limit defaults to {method.default_time_limit and float(method.default_time_limit)}"


def commands(files):
    root = typer.main.get_command(app)
    for name, command in {"": root, **root.commands}.items():
        owner = f"mirp {name}".strip()
        arguments = [parameter for parameter in command.params if parameter.param_type_name == "argument"]
        yield f"{owner}: exists"
        for parameter in command.params:
            takes = "no value" if getattr(parameter, "is_flag", False) else "a value"
            for label in [f"argument {arguments.index(parameter) + 1}"] if parameter in arguments else parameter.opts:
                yield f"{owner}: {label} takes {takes}"
                yield f"{owner}: {label}" + (REQUIRED if parameter.required else f" defaults to {parameter.default!r}")
                if parameter.multiple or parameter.nargs == -1:
                    yield f"{owner}: {label} may be repeated"


def shape(owner, value, path=""):
    """The fields of a JSON value, and the type of each that is not null."""
    if path:
        yield f"{owner}: has {path}"
    if isinstance(value, dict):
        # The names that `list` gives are held by `names` and `methods`.
        by_name = path in (".methods", ".instances", ".methods.*.parameters")
        for key, item in value.items():
            yield from shape(owner, item, f"{path}.{'*' if by_name else key}")
    elif isinstance(value, list):
        for item in value:
            yield from shape(owner, item, f"{path}[]")
    elif value is not None:
        yield f"{owner}: {path} is " + {bool: "a flag", str: "text"}.get(type(value), "a number")


def run(line):
    """The exit code and the standard output of a command."""
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(io.StringIO()), warnings.catch_warnings():
        warnings.simplefilter("always", mirp.InputWarning)
        try:
            main(shlex.split(line))
        except SystemExit as stop:
            return stop.code, printed.getvalue()


def outcomes(lines, files):
    with contextlib.chdir(files):
        for line in lines:
            code, printed = run(line)
            yield f"{line}: exits with {code}"
            if "--json" in line:
                yield from shape(line, json.loads(printed))


def output(files):
    """`files` must be a copy, since the commands write there."""
    mirp.write(mirp.Plan(), Path(files, "idle.json"))
    families = ("stockout", "direct", "tanker", "producer", "islands", "islands-soft", "cement", "delivery")
    lines = [
        "--version",
        "list --json",
        "solve small.json --method milp --json",
        "solve impossible.json --method milp --json",
        "solve missing.json --json",
        "solve small.json --method milp --set visits=2 --rule full_loads=false -o out.xlsx --report out.html",
        "solve small.json --method milp --initial out.xlsx --time-limit 60 --iterations 99 --seed 1 --threads 1",
        "solve impossible.json --method milp --relax",
        "solve small.json --method nothing",
        "solve small.json --no-such-flag",
        "verify inventory.json inventory.plan.json --json",
        "verify inventory.json idle.json --json",
        "verify inventory.json delivery.plan.json",
        "verify cement cement",
        "check inventory.json --json",
        "check impossible.json --json",
        "check missing.json",
        "report inventory.json inventory.plan.json -o out.html",
        "report inventory.json idle.json -o out.html",
        "compare small.json --methods milp,milp:formulation=plain --runs 1 --jobs 1 -o out",
        "compare impossible.json --methods milp --runs 1 --jobs 1",
        "compare small.json --methods nothing",
        *(f"generate {family} --ports 3 --seed 1" for family in families),
        "generate nothing",
        "convert inventory.json converted.xlsx",
        "convert inventory.plan.json converted.csv --instance inventory.json",
        "template empty.xlsx",
        "export small.json -o out.lp",
        "export small.json -o out.mps",
        "schema",
        "schema instance",
        "schema plan",
    ]
    yield from outcomes(lines, files)


def details(files):
    """Apart from the other output, because these methods need compiling."""
    lines = [
        "solve cement --method mhpso --iterations 2 --json",
        "solve cement-delivery-v1 --method hpso --iterations 2 --json",
    ]
    for fact in outcomes(lines, files):
        if ".details" in fact:
            yield fact


PARTS = (names, documented_attributes, methods, commands, output, details)
