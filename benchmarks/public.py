"""lns beside PyVRP on TSPLIB and CVRPLIB files, which are not distributed with mirp."""

from argparse import Namespace

import numpy as np
from harness import SEEDS, Lines, Target, by_seed, in_parallel, main, mean_cost, public_folder, solve, table, with_seeds

import mirp

SECONDS = 10
# Optimal tours from TSPLIB, best known routes from CVRPLIB, and best known split deliveries from DIMACS 2022.
TOURS = {
    "burma14": 3323,
    "ulysses16": 6859,
    "gr17": 2085,
    "ulysses22": 7013,
    "bays29": 2020,
    "att48": 10628,
    "eil51": 426,
    "berlin52": 7542,
    "brazil58": 25395,
    "st70": 675,
    "eil76": 538,
}
ROUTES = {
    "eil13": 247,
    "eil22": 375,
    "eil23": 569,
    "eil30": 534,
    "eil33": 835,
    "eil51": 521,
    "eilA76": 830,
    "eilB76": 1021,
    "eilA101": 815,
    "X-n101-k25": 27591,
    "X-n200-k36": 58578,
}
SPLITS = {
    "eil22": 375,
    "eil23": 569,
    "eil30": 503,
    "eil33": 835,
    "eil51": 521,
    "eilA76": 818,
    "eilB76": 1002,
    "eilA101": 814,
}


def pyvrp_cost(instance: mirp.Instance, seed: int) -> float:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    demands = [int(sum((port.demand or {}).values())) for port in instance.ports]
    capacity, matrix = int(instance.ships[0].capacity), np.array(instance.distances, int)
    vehicles = instance.rules.max_voyages_per_ship or len(demands)
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in demands],
        clients=[pyvrp.Client(location=n, delivery=[demand]) for n, demand in enumerate(demands) if n],
        depots=[pyvrp.Depot(location=0)],
        vehicle_types=[pyvrp.VehicleType(vehicles, capacity=[capacity])],
        distance_matrices=[matrix],
        duration_matrices=[np.zeros_like(matrix)],
    )
    return float(pyvrp.solve(data, MaxRuntime(SECONDS), seed=seed, display=False).cost())


def public(options: Namespace) -> Lines:
    folder = public_folder(options)
    files = {f"{name}.tsp": (mirp.read(folder / "tsplib" / f"{name}.tsp"), cost) for name, cost in TOURS.items()}
    files |= {f"{name}.vrp": (mirp.read(folder / "cvrp" / f"{name}.vrp"), cost) for name, cost in ROUTES.items()}
    # The published 247 belongs to these numbers read by rows, although the file says LOWER_COL.
    declared, by_rows = np.array(files["eil13.vrp"][0].distances), np.zeros((13, 13))
    by_rows[np.tril_indices(13, -1)] = declared[np.triu_indices(13, 1)]
    files["eil13.vrp read by rows"] = files["eil13.vrp"][0].replace(distances=by_rows + by_rows.T), ROUTES["eil13"]
    proven = solve(files["eil13.vrp"][0], "milp", 60)
    peers = np.mean(by_seed(in_parallel(pyvrp_cost, [(i, s) for i, _ in files.values() for s in SEEDS])), axis=1)
    files |= {
        f"{name}.vrp with splits": (files[f"{name}.vrp"][0].with_rules(split_deliveries=True), cost)
        for name, cost in SPLITS.items()
    }
    ours = [mean_cost(own) for own in with_seeds([instance for instance, _ in files.values()], "lns", SECONDS)]
    rows = [
        (
            name,
            f"{published:,}",
            f"{cost:,.1f}".removesuffix(".0"),
            f"{cost / published - 1:+z.2%}",
            f"{peers[n]:,.1f}".removesuffix(".0") if n < len(peers) else "",
        )
        for n, ((name, (_, published)), cost) in enumerate(zip(files.items(), ours, strict=True))
    ]
    over = [
        name
        for (name, (i, published)), cost in zip(files.items(), ours, strict=True)
        if len(i.ports) <= 101 and cost > 1.01 * published
    ]
    signs = np.sign(np.array(ours[: len(peers)]) - peers)
    return [
        table(["File", "Published", "lns", "Gap", "PyVRP"], rows),
        f"Against PyVRP, our mean is lower on {(signs < 0).sum()} files, equal on {(signs == 0).sum()} and higher on "
        f"{(signs > 0).sum()}.",
        f"For eil13.vrp as it declares itself, `milp` gives {proven.cost:g} with status {proven.status.value}.\n",
        Target(
            "within 1% of the published value on all files up to 101 nodes"
            + f" (not on {', '.join(over)})" * bool(over),
            not over,
        ),
    ]


if __name__ == "__main__":
    main(public)
