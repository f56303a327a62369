"""Paper 4: a chromosome of rules for a series of ship assignments."""
