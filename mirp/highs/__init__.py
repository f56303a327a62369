"""The one adapter to HiGHS, for the models, the bounds and the heuristics."""
