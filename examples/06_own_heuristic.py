"""Lesson 6: a heuristic of your own, verified and compared like ours."""

import mirp


def shuttle(instance: mirp.Instance) -> mirp.Plan:
    """Send the first free ship to the silo that runs dry first. For one loading port and priced stock-outs."""
    source = instance.ports[0].name
    silos = {(port.name, silo.product): silo for port in instance.ports for silo in port.silos}
    dry_at = {key: silo.initial / silo.consumption for key, silo in silos.items()}
    ship_free = {ship.name: ship.start_time for ship in instance.ships}
    berth_free = dict.fromkeys((port.name for port in instance.ports), 0.0)
    calls: dict[str, list[mirp.Call]] = {name: [] for name in ship_free}
    while True:
        ship = instance.ship(min(ship_free, key=ship_free.__getitem__))
        port, product = key = min(dry_at, key=dry_at.__getitem__)
        silo, leaves, sailing = silos[key], ship_free[ship.name], instance.distance(source, port) / ship.speed
        # Loads must be full, so the ship takes this product in every compartment.
        cargo = [
            mirp.Transfer(compartment=c, product=product, quantity=hold.capacity)
            for c, hold in enumerate(ship.compartments, 1)
        ]
        pumping = ship.capacity / ship.handling_rate
        start = max(leaves + pumping + sailing, berth_free[port])
        if max(start, dry_at[key]) >= instance.horizon:
            return mirp.Plan(routes=[mirp.Route(ship=name, calls=own) for name, own in calls.items()])
        dry_at[key] = max(dry_at[key], start) + ship.capacity / silo.consumption
        # The ship lingers until its cargo fits.
        end = berth_free[port] = max(start + pumping, dry_at[key] - silo.capacity / silo.consumption)
        calls[ship.name].append(mirp.Call(port=source, start=leaves, end=leaves + pumping, transfers=cargo))
        calls[ship.name].append(mirp.Call(port=port, start=start, end=end, transfers=cargo))
        ship_free[ship.name] = end + sailing


instances = [mirp.generate("stockout", ports=3, seed=seed) for seed in range(3)]
print(mirp.compare(instances, [shuttle, "mhpso", "lns"], runs=2, time_limit=0.2))
