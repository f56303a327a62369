"""Sizes past which input is refused. They lie well above real use."""

FILE_BYTES = 100 * 2**20
NESTING = 20
PORTS = 2_000
SHIPS = 1_000
PRODUCTS = 200
COMPARTMENTS = 60
WAYPOINTS = 10_000
UNPACKED_BYTES = 300 * 2**20
CELLS = 6_000_000
WINDOWS = 10_000
