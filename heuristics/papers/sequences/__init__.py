"""Searches over the order of some items. They know nothing of the fitness that they minimise."""
