"""Paper 3: a chromosome of ports and quantities for a series of ship assignments."""
