"""Rizkiani et al.: a chromosome of ports and quantities for a series of ship assignments."""
