"""`lns`: a search over the whole plan."""
