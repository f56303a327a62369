"""Sizes past which input is refused. They lie well above real use."""

FILE_BYTES = 100 * 2**20
NESTING = 20
PORTS = 2_000
SHIPS = 1_000
PRODUCTS = 200
COMPARTMENTS = 60
WINDOWS = 10_000
