"""The linear program in times and quantities that is left once calls, their order and stowage are chosen."""
