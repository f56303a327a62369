"""The services engine: each port belongs to one tour, which one ship repeats as often as its silos need."""
