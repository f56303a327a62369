"""Working with a plan once it is being sailed."""
