"""A first plan in which each ship repeats a few tours, and has their ports to itself."""
