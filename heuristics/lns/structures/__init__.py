"""The structures engine, for small plans: change calls, ships and stowage, and solve the linear program."""
