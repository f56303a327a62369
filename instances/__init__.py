"""Bundled instances, their best known plans, and `best-known.csv`."""
