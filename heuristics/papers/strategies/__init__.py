"""HPSO: sequences of ports in a delivery problem, priced by three loading strategies."""
