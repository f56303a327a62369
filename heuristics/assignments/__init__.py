"""Papers 3, 4 and 5: a chromosome or sample stands for a whole series of ship assignments."""
