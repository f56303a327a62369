"""The installed package's interface as one fact a line. A later release may add lines, and must lose none."""

import contextlib
import csv
import dataclasses
import inspect
import io
import json
import shlex
import warnings
from importlib import import_module, metadata
from pathlib import Path

import openpyxl
import pydantic
import typer

import mirp
from mirp.cli import app, main

REQUIRED = " is required"
COMPONENTS = "calls ship_used visits STOPS sails ARCS quantity stows call_start level lost costs cost"
# The instance, methods and options of each saved study. mhpso refuses orders, which leaves a failed run.
STUDIES = {
    "study": ("small.json", ["milp", "mhpso"], {"runs": 2, "iterations": 50}),
    "operations-study": ("operations.json", ["lns", "mhpso"], {"runs": 1, "iterations": 2000}),
    "mirplib-study": ("group1", ["milp"], {"runs": 1, "periods": 8}),
}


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
        yield from components(formulation, mirp.models.build(instance, visits=2, formulation=formulation), COMPONENTS)


def components(kind, model, names):
    for name in (name for name in names.split() if hasattr(model, name)):
        component = getattr(model, name)
        yield f"{kind} model: {name} has {getattr(component, 'dimen', None) or component.dim()} indices"


def installed_methods():
    return {name: metadata.entry_points(group="mirp.methods")[name].load() for name in mirp.method_names()}


def methods(files):
    for name, method in installed_methods().items():
        yield f"{name}: exists"
        yield from fields(name, method.parameters)
        if method.takes_initial:
            yield f"{name}: starts from a plan"
        yield from (f"{name}: {flag}" for flag in ("takes_change_price", "takes_mirplib") if getattr(method, flag))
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


def read_pair(files, name):
    return mirp.read(files / f"{name}.json"), mirp.read_plan(files / f"{name}.plan.json")


def answering(plan):
    """A method that gives this plan, so that no fact depends on a search."""
    flags = {"takes_initial": True, "takes_change_price": True, "takes_mirplib": True}
    return mirp.Method("A given plan", lambda instance, run: mirp.Outcome(plan), **flags)


def planning_attributes(files):
    instance, plan = read_pair(files, "operations")
    verdict, later = mirp.verify(instance, plan), mirp.advance(instance, plan, "2027-03-01 21:00", horizon=300)
    yield from (f"advance: has spent {cost:.2f} on {part}" for part, cost in later.spent.items())
    for formulation in ("plain", "strong"):
        model = mirp.models.build(instance, visits=2, formulation=formulation)
        yield from components(formulation, model, "delivered missing unsafe")

    dated, tight = read_pair(files, "dated")
    route = tight.routes[0]
    early = tight.replace(routes=[route.replace(calls=[route.calls[0].replace(start=25), route.calls[1]])])
    changed = mirp.solve(dated, answering(tight), initial=early, change_price=1)
    yield from shape("changes", changed.to_dict()["changes"])
    yield from (f"Change: is {change.kind} in {', '.join(change.differences)}" for change in changed.changes)
    # No ship can come early enough for this cover.
    reports = []
    cover = mirp.solve(dated, answering(tight), cover=60, progress=reports.append).cover
    simulation = mirp.simulate(dated, tight, sailing=0.2, handling=0.1, demand=0.1, runs=50, seed=1)
    mirp.write_report(files / "risks.html", simulation)
    spread = "planned mean deviation p5 median p95 worst"
    for owner, thing, listed in [
        ("Verdict", verdict, "orders"),
        ("Violation", mirp.verify(instance, mirp.Plan()).violations[0], "date"),
        ("stock", verdict.stocks[0], "safety_spans safety_demand safety_cost"),
        ("order", verdict.orders[0], "port product quantity earliest latest delivered missing cost"),
        ("Advance", later, "instance plan spent notes"),
        ("Result", changed, "changes cover"),
        ("Change", changed.changes[0], "ship kind differences before after"),
        ("Cover", cover, "asked cost_without extra_cost thin"),
        ("thin silo", cover.thin[0], "port product start cover"),
        ("Progress", reports[0], "seconds stage cost"),
        ("Run", mirp.Run(), "change_price"),
        ("Simulation", simulation, "instance plan runs seed noise chance_within_limits cost loss silos calls"),
        ("noise", simulation.noise, "sailing handling demand"),
        ("simulated cost", simulation.cost, spread),
        ("simulated loss", simulation.loss, spread),
        ("simulated silo", simulation.silos[0], "port product chance mean_loss"),
        ("simulated call", simulation.calls[0], "ship call port start chance added_loss mean_delay"),
    ]:
        yield from attributes(owner, thing, listed)


def mirplib_attributes(files):
    for name in ("group1", "group2.json"):
        instance = mirp.read(files / name, periods=8)
        plan = mirp.read_plan(files / f"{instance.name}.plan.json", instance)
        verdict = mirp.solve(instance, answering(plan), initial=plan).verdict
        for owner, thing, listed in [
            ("MirplibInstance", instance, "distance can_sail sailing_periods sailing_cost spot_cap total_spot_cap"),
            ("Verdict", verdict, "valid cost costs violations warnings voyages stocks orders stays tanks"),
            ("stay", verdict.stays[0][0], "call load"),
            ("tank", verdict.tanks[0], "port stock spot cost"),
        ]:
            yield from attributes(owner, thing, listed)
        for owner, inner in [
            ("port", instance.ports[0]),
            ("class", instance.classes[0]),
            ("vessel", instance.vessels[0]),
            ("route", plan.routes[0]),
            ("call", plan.routes[0].calls[0]),
        ]:
            yield from fields(owner, type(inner))
        listed = "moves ARCS exits operates NODES quantity aboard stock spot costs cost"
        yield from components(instance.name, mirp.models.build(instance), listed)


def rule_numbers(files):
    """Each change to an instance makes its plan break a rule."""
    instance, plan = read_pair(files, "operations")
    delivery, rounds = mirp.read(files / "rounds.vrp"), files / "rounds.sol"
    third = plan.routes[1].replace(ship="V3")

    def changed(kind, name, **changes):
        items = [item.replace(**changes) if item.name == name else item for item in getattr(instance, kind)]
        return instance.replace(**{kind: items})

    cases = {
        "one loading": instance.with_rules(max_loads_per_voyage=1),
        "a later laycan": changed("ports", "D2", orders=[instance.port("D2").orders[0].replace(earliest=30)]),
        "a closure": changed("ports", "D2", closures=[[25, 30]]),
        "one berth": changed("ports", "L1", berths=1),
        "an outage": changed("ships", "V2", outages=[[20, 30]]),
        "an early end": changed("ships", "V2", end_time=30),
        "another commitment": changed("ships", "V2", committed=[{"port": "L1", "start": 0}]),
        "larger calls": instance.with_rules(min_call_quantity=150),
    }
    verdicts = {change: mirp.verify(case, plan) for change, case in cases.items()}
    verdicts["one voyage"] = mirp.verify(delivery.with_rules(max_voyages_per_ship=1), mirp.read_plan(rounds, delivery))
    crowded = instance.replace(ships=[*instance.ships, instance.ship("V2").replace(name="V3")])
    verdicts["a third ship"] = mirp.verify(crowded, plan.replace(routes=[*plan.routes, third]))
    # Later violations may only follow from the first.
    yield from (f"{change}: breaks rule {v.rule}" for change, found in verdicts.items() for v in found.violations[:1])


def planning_output(files):
    mirp.write(mirp.Plan(), files / "idle.json")
    mirp.write(mirp.MirplibPlan(periods=8), files / "idle8.json")
    families = ("stockout", "direct", "tanker", "producer", "islands", "islands-soft", "tramp")
    lines = [
        "verify operations.xlsx operations.plan.xlsx --json",
        "verify operations idle.json --json",
        "verify operations.json operations.plan.csv --rule min_call_quantity=150",
        "verify operations.json operations.plan.csv --rule min_call_quantity=null",
        "verify rounds.vrp rounds.sol --unrounded",
        "verify rounds.vrp rounds.sol --rule max_voyages_per_ship=1",
        "verify coastal coastal",
        "check operations.json --json",
        "report operations.json operations.plan.json -o out.html",
        "export operations.json -o out.lp",
        "convert delivery.plan.json out.sol --instance delivery.json",
        "advance operations.json operations.plan.json --to 15",
        "advance operations.json operations.plan.json --to 2027-03-02 --horizon 2027-03-20 -o next --plan rest.csv",
        "verify next rest.csv",
        "advance operations.json operations.plan.json --to 999",
        "simulate dated.json dated.plan.json --sailing 20% --handling 10% --demand 10% --runs 50 --seed 1 --json",
        "simulate dated.json dated.plan.json --runs 1 --report risks.html",
        "simulate delivery.json delivery.plan.json --json",
        "solve dated.json --method milp --cover 2d --json",
        "solve dated.json --method milp --cover 12 --relax",
        "solve dated.json --method lns --change-price 1",
        "solve operations.json --method mhpso",
        "generate tramp --ports 3 --seed 1",
        *(f"generate {family} --ports 3 --seed 1 --operations" for family in families),
        "generate tramp --ports 3 --seed 2 --operations -o made.json --plan planted.json",
        "verify made.json planted.json",
        "solve group1 --periods 8 --method milp --initial group1.plan.json -o out.json --json",
        "verify group1 out.json --periods 8",
        "verify group2.json group2.plan.json --periods 8 --json",
        "verify group1 idle8.json --periods 8 --json",
        "verify group1 group1.plan.json --periods 7",
        "check group1 --periods 8 --json",
        "check group1",
        "report group2.json group2.plan.json --periods 8 -o out.html",
        "export group2.json --periods 8 -o out.mps",
        "solve group1 --periods 8 --method mhpso",
    ]
    yield from outcomes(lines, files)


def searches(files):
    """Only what holds whichever plan is found, and however it is found."""
    lines = [
        f"solve dated.json {options} --iterations 200 --threads 1 --json"
        for options in ("--cover 2d", "--method lns", "--method lns --initial dated.plan.json --change-price 500")
    ]
    free = (".details.", ".notes[]", ".changes[]", ".history[]", ".parameters.")
    yield from (fact for fact in outcomes(lines, files) if not any(path in fact for path in free))


def headings(path):
    """The first row of a CSV file, of each in a folder, or of each sheet."""
    if path.suffix == ".xlsx":
        with contextlib.closing(openpyxl.load_workbook(path, read_only=True)) as book:
            return {sheet.title: next(sheet.values, ()) for sheet in book}
    tables = sorted(path.glob("*.csv")) if path.is_dir() else [path]
    return {table.name: next(csv.reader(table.read_text("utf-8-sig").splitlines()), ()) for table in tables}


def written(files):
    """What other programs find in the files that mirp writes."""
    (out := files / "written").mkdir()
    for name in ("inventory", "delivery", "operations"):
        instance, plan = read_pair(files, name)
        for content, stem, endings in ((instance, name, (".xlsx", "")), (plan, f"{name}.plan", (".xlsx", ".csv"))):
            mirp.write(content, out / f"{stem}.json")
            yield from shape(f"{stem}.json", json.loads((out / f"{stem}.json").read_bytes()))
            for target in (f"{stem}{ending}" for ending in endings):
                mirp.write(content, out / target, instance)
                # Every instance has the same tables, so its name would only repeat the facts.
                owner = target.replace(name, "instance")
                for table, row in headings(out / target).items():
                    place = owner if table == target else f"{owner}, {table}"
                    yield from (f"{place}: has the column {heading}" for heading in row if heading)
    instance = mirp.read(files / "rounds.vrp")
    mirp.write(mirp.read_plan(files / "rounds.sol", instance), out / "rounds.sol", instance)
    yield from (f"rounds.sol: has the line {line}" for line in (out / "rounds.sol").read_text("utf-8").splitlines())


# A record has the parts that there were at its release, since a later part needs later files.
PARTS = (names, documented_attributes, methods, commands, output, details)
PARTS += (planning_attributes, mirplib_attributes, rule_numbers, planning_output, searches, written)
