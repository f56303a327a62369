"""The schedule and the voyage builder that every inventory heuristic works with."""
