"""The core of docs/node-visit.md is read as it is printed, built in Pyomo, and held against the code's model."""

import operator
import random
import re
from collections import defaultdict
from itertools import product
from pathlib import Path

import pyomo.environ as pyo
import pytest
from builders import coast, silo

import mirp

PAGE = (Path(__file__).parents[2] / "docs" / "node-visit.md").read_text("utf-8")
CORE = PAGE[PAGE.index("## The core model") : PAGE.index("## One linearisation")]
BLOCKS = re.findall(r"\\begin\{aligned\}\n(.*?)\n\\end\{aligned\}", CORE, re.DOTALL)
LINES = [line for block in BLOCKS for line in ([block] if "\\min" in block else block.split("\\\\\n"))]

INDEX = r"n\^-|n'|[vnck]"
SYMBOL = r"((?:\\bar |\\mathcal )?[A-Za-z](?:\^0)?|\\kappa\^\{\\mathrm\{\w+\}\})(?:_(?:\{([^}]*)\}|(\w)))?"
DOMAINS = {r"\lbrace 0,1\rbrace": pyo.Binary, r"\mathbb R_+": pyo.NonNegativeReals}
RELATIONS = {r"\le": operator.le, r"\ge": operator.ge, "=": operator.eq}


def figures_of(instance, visits):
    """The page's sets and parameters, from the instance's own fields."""
    ports, ships = {port.name: port for port in instance.ports}, {ship.name: ship for ship in instance.ships}
    calls = [(i, m) for i in ports for m in range(1, visits + 1)]
    loads = [n for n in calls if ports[n[0]].is_loading]
    single = [n for n in calls if not ports[n[0]].concurrent]
    arcs = [(n, to) for n, to in product(calls, calls) if n[0] != to[0] and not (n in loads and to in loads)]
    silos = {(n, s.product): s for n in calls for s in ports[n[0]].silos}

    def level(s, stock):
        return stock - s.minimum if s.consumption else s.capacity - stock

    def home(n):
        return min(instance.distance(n[0], i) for i, _ in loads)

    sets = {
        "L": lambda: loads,
        "D": lambda: [n for n in calls if n not in loads],
        "F": lambda: [n for n in calls if n[1] == 1],
        "R": lambda: [n for n in calls if n[1] > 1],
        "E": lambda: [n for n in calls if n[1] == visits],
        "B": lambda: single,
        "M": lambda: [n for n in calls if n not in single],
        "A": lambda: arcs,
        "I": lambda n: [origin for origin, to in arcs if to == n],
        "O": lambda n: [to for origin, to in arcs if origin == n],
        "X": lambda n: [k for k in instance.products if k not in ports[n[0]].products],
        "S": lambda n: [k for at, k in silos if at == n],
        "H": lambda n: [k for (at, k), s in silos.items() if at == n and s.loss_cost is None],
    }
    prices = {
        "fixed": lambda v: ships[v].fixed_cost,
        "leg": lambda v, n, to: ships[v].cost_per_distance * instance.distance(n[0], to[0]),
        "first": lambda v, n: ships[v].cost_per_distance * instance.distance(ships[v].start_port, n[0]),
        "home": lambda v, n: ships[v].cost_per_distance * home(n),
        "call": lambda v, n: ports[n[0]].call_cost,
        "idle": lambda v: ships[v].demurrage_cost,
        "freight": lambda v, n: ports[n[0]].freight_cost,
        "loss": lambda n, k: silos[n, k].loss_cost or 0,
    }

    def way(v, origin, n):
        return instance.distance(origin, n[0]) / ships[v].speed + ports[n[0]].setup_time

    return {
        **{rf"\mathcal {name}": members for name, members in sets.items()},
        **{rf"\kappa^{{\mathrm{{{name}}}}}": price for name, price in prices.items()},
        "all": lambda at: {
            "v": ships,
            "n": calls,
            "k": instance.products,
            "c": range(len(ships[at["v"]].compartments)) if "v" in at else None,
        },
        "H": lambda: instance.horizon,
        "M": lambda: 20 * instance.horizon,
        "C": lambda v, c: ships[v].compartments[c].capacity,
        "T": lambda v, n, to: way(v, n[0], to),
        "T^0": lambda v, n: ships[v].start_time + way(v, ships[v].start_port, n),
        "P": lambda v, n, k: 1 / ships[v].handling_rate,
        "R": lambda n, k: silos[n, k].consumption or silos[n, k].production,
        "S": lambda n, k: silos[n, k].capacity - silos[n, k].minimum,
        "I^0": lambda n, k: level(silos[n, k], silos[n, k].initial),
        "F": lambda n, k: level(silos[n, k], silos[n, k].final_minimum) if silos[n, k].final_minimum else 0,
    }


class Reader:
    """Sums, products and symbols, by recursive descent. `at` has the value of each index."""

    def __init__(self, figures):
        self.figures, self.model, self.variables = figures, pyo.ConcreteModel(), defaultdict(dict)
        self.model.rules = pyo.ConstraintList()

    def indices(self, match, at):
        names = re.findall(INDEX, match[2] or match[3] or "")
        return tuple((at["n"][0], at["n"][1] - 1) if name == "n^-" else at[name] for name in names)

    def value(self, match, at):
        index = self.indices(match, at)
        return self.figures[match[1]](*index) if match[1] in self.figures else self.variables[match[1]][index]

    def each(self, ranges, at):
        first, *rest = re.split(r",(?![^(]*\))", ranges.strip(), maxsplit=1)
        names, _, sets = first.partition(r"\in")
        members = [self.value(re.fullmatch(SYMBOL, name), at) for name in sets.split(r"\cap") if name]
        for member in members[0] if members else self.figures["all"](at)[names]:
            if all(member in others for others in members):
                bound = at | (dict(zip(("n", "n'"), member, strict=True)) if "(" in names else {names: member})
                yield from self.each(rest[0], bound) if rest else [bound]

    def sum(self, text, at):
        total = 0
        while text and text[0] != ")":
            term, rest = self.term(text.lstrip("+-"), at)
            total, text = total - term if text[0] == "-" else total + term, rest
        return total, text

    def term(self, text, at):
        term = 1
        while text and text[0] not in "+-)":
            if match := re.match(r"\\sum_\{(.*?)\}", text):
                body = end_of_term(text := text[match.end() :])
                factor, text = sum(self.term(text[:body], own)[0] for own in self.each(match[1], at)), text[body:]
            elif text[0] == "(":
                factor, text = self.sum(text[1:], at)
                text = text[1:]
            else:
                match = re.match(r"\d+", text) or re.match(SYMBOL, text)
                factor, text = int(match[0]) if match[0].isdigit() else self.value(match, at), text[match.end() :]
            term = term * factor
        return term, text

    def read(self, line):
        if line.startswith(r"\min"):
            self.model.cost = pyo.Objective(expr=self.sum(re.sub(r"\\min\\ |\\\\|[&\n]", "", line), {})[0])
            return
        statement, ranges = (part.strip("& ") for part in line.split(r"&&\forall"))
        names, _, domain = statement.rpartition(r"\in")
        for at in self.each(ranges, {}):
            if domain in DOMAINS:
                for match in re.finditer(SYMBOL, names):
                    variable = self.variables[match[1]][self.indices(match, at)] = pyo.Var(domain=DOMAINS[domain])
                    self.model.add_component(f"{match[1]}{self.indices(match, at)}", variable)
            else:
                left, relation, right = re.split(r"(\\le|\\ge|=) ?", statement)
                self.model.rules.add(RELATIONS[relation](self.sum(left, at)[0], self.sum(right, at)[0]))


def end_of_term(text):
    depth = 0
    for place, sign in enumerate(text):
        depth += (sign in "({") - (sign in ")}")
        if depth < 0 or (depth == 0 and sign in "+-"):
            return place
    return len(text)


def printed_optimum(instance, visits, lines=LINES):
    reader = Reader(figures_of(instance, visits))
    for line in lines:
        reader.read(line)
    found = mirp.models.solve(reader.model)
    assert found.proven
    return found.cost


def empty_ship_at_its_customer():
    """It sails to L, and makes two round trips."""
    customer = {"name": "D", "concurrent": True, "silos": [silo(capacity=600, consumption=8)]}
    ship = {"name": "V", "start_port": "D", "compartments": [700], "cost_per_distance": 25, "handling_rate": 100}
    ports = [{"name": "L", "supplies": ["A"], "concurrent": True}, customer]
    return mirp.Instance(horizon=200, products=["A"], ports=ports, ships=[ship], distances=[[0, 20], [20, 0]])


def drawn_case(seed):
    rng = random.Random(seed)

    def tank(product):
        initial, final = rng.choice((150, 300, 450)), rng.choice((None, 100))
        levels = {"initial": initial, "capacity": rng.choice((450, 800)), "minimum": 20, "final_minimum": final}
        return silo(product, loss_cost=rng.choice((None, 4, 30)), **levels)

    def port(**fields):
        return {"concurrent": rng.random() < 0.4, "call_cost": rng.choice((0, 50)), "setup_time": seed % 3} | fields

    def ship(holds):
        start = {"start_port": rng.choice(("L", "D1")), "start_time": rng.choice((0, 8))}
        return {"compartments": holds, "fixed_cost": rng.choice((0, 300)), "demurrage_cost": 5} | start

    producer = {"supplies": ["B"], "silos": [silo(consumption=None, production=7, loss_cost=3)]}
    return coast(
        L=port(**producer if seed % 2 else {}),
        D1=port(silos=[tank("A"), tank("B")], freight_cost=0.5),
        D2=port(silos=[tank("A")]),
        V1=ship([400, 250]),
        V2=ship([300]),
    )


def test_an_empty_ship_cannot_begin_by_discharging():
    assert printed_optimum(empty_ship_at_its_customer(), 4) == pytest.approx(2500)
    lenient = [line for line in LINES if not line.startswith("&b_{vn}=0")]
    assert printed_optimum(empty_ship_at_its_customer(), 4, lenient) < 2499


@pytest.mark.parametrize("seed", range(8))
def test_the_printed_core_has_the_optimum_of_the_code(seed):
    instance = drawn_case(seed)
    coded = mirp.models.solve(mirp.models.build(instance, visits=2))
    assert coded.proven and printed_optimum(instance, 2) == pytest.approx(coded.cost, rel=1e-5)


def test_every_equation_has_its_quantifier():
    blocks = re.findall(r"```math\n(.*?)\n```", PAGE, re.DOTALL)
    lines = [line for block in blocks if r"\min\ " not in block for line in block.splitlines()]
    assert [line for line in lines if r"\forall" not in line and "{aligned}" not in line] == []
