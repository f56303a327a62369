"""MHPSO: ships are dispatched one voyage at a time, each chosen by a sequence search."""
