"""The search for inventory problems."""
