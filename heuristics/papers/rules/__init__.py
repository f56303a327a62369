"""Siswanto: a chromosome of rules for a series of ship assignments."""
